"""How a group permutes the words of a code, if it does."""

import numpy as np

from lexicode.algebra.field import Field, finite_field
from lexicode.algebra.groups.group import Group
from lexicode.base.arrays import Array, Indices, Matrices
from lexicode.codes.verifier.elimination import reduce_words
from lexicode.codes.words import Words

ABSENT = -1


def _names(matrices: Matrices, field: Field) -> Array:
    """Each word's RREF as one string of bytes. The input is overwritten."""
    entries = reduce_words(matrices, field)[0].reshape(len(matrices), -1)
    entries = np.packbits(entries, axis=1) if field.q == 2 else entries
    padded = np.pad(entries, ((0, 0), (0, 1)), constant_values=1)  # numpy drops a string's last zeros
    return padded.view(f"S{padded.shape[1]}").ravel()


def permutations(words: Words, group: Group, onto: Words | None = None) -> list[Indices]:
    """For each generator, the place of each word's image, or ABSENT. The words must be of full rank.

    The places are among the same words, or among those of `onto`.
    """
    field, places = finite_field(words.space.q), [np.empty(len(words), np.int64) for _ in group.generators]
    if not len(words):
        return places
    onto = onto or words
    names = np.concatenate([_names(onto.as_given(part), field) for part in onto.parts()])
    ascending = names.argsort()
    names = names[ascending]
    for part in words.parts():
        matrices = words.as_given(part)
        for generator, place in enumerate(places):
            images = _names(group.moved(matrices, generator), field)
            nearest = np.searchsorted(names, images).clip(max=len(names) - 1)
            place[part] = np.where(names[nearest] == images, ascending[nearest], ABSENT)
    return places


def first_escape(places: list[Indices]) -> tuple[str, int] | None:
    """A word whose image is not in the code: the fault in one line, and the word's place."""
    for generator, place in enumerate(places):
        for word in np.flatnonzero(place == ABSENT)[:1].tolist():
            return (
                f"generator {generator + 1} maps word {word + 1} to a subspace that is not in the code",
                word,
            )
    return None
