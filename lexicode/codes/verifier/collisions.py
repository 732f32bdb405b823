"""Finding two words that share an s-dimensional subspace, in time near linear in the number of words.

Every s-subspace of every word gets a 64-bit key from its RREF. Equal subspaces have equal keys, so none is
missed; equal keys are only a lead, which the caller checks by rank. To bound the memory, the keys are split
by value over several passes.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lexicode.algebra.field import Field
from lexicode.base.arrays import Array, Indices, Matrices
from lexicode.base.jit import inline, kernel, unsigned

_KEYS_PER_PASS = 2**24  # or four for each word, if that is more, so the passes do not grow with the code
_KEYS_PER_CALL = 2**21

Batches = Callable[[], Iterator[Matrices]]


class Recipe(NamedTuple):
    """The rows of all s x k RREF matrices. Each is an earlier one plus a multiple of a unit vector."""

    earlier: Indices  # [vector]; vector 0 is zero
    unit: Indices
    multiple: Indices
    subspaces: Indices  # [subspace, row]: a vector


def _recipe(q: int, k: int, s: int) -> Recipe:
    number: dict[tuple[tuple[int, int], ...], int] = {(): 0}
    steps = [(0, 0, 0)]

    def vector(terms: tuple[tuple[int, int], ...]) -> int:
        if terms not in number:
            steps.append((vector(terms[:-1]), *terms[-1]))
            number[terms] = len(steps) - 1
        return number[terms]

    def rows(pivot: int, pivots: tuple[int, ...]) -> Iterator[int]:
        free = [column for column in range(pivot, k) if column not in pivots]
        for entries in itertools.product(range(q), repeat=len(free)):
            yield vector(((pivot, 1), *(term for term in zip(free, entries, strict=True) if term[1])))

    subspaces = [
        subspace
        for pivots in itertools.combinations(range(k), s)
        for subspace in itertools.product(*(rows(pivot, pivots) for pivot in pivots))
    ]
    earlier, unit, multiple = np.array(steps).T.copy()
    return Recipe(earlier, unit, multiple, np.array(subspaces))


@inline
def _scramble(x: int) -> int:
    x = (x ^ x >> unsigned(32)) * unsigned(0xD6E8FEB86659FD93)
    x = (x ^ x >> unsigned(32)) * unsigned(0xD6E8FEB86659FD93)
    return x ^ x >> unsigned(32)


@kernel
def _fill_keys(
    words: Matrices, recipe: Recipe, field: Field, vectors: Matrices, hashes: Array, keys: Array
) -> None:
    """A product of RREF matrices is in RREF, so the sum of its rows' hashes is the subspace's own."""
    chunks = vectors.view(np.uint64)
    for i in range(len(words)):
        for v in range(1, len(vectors)):
            row, start = words[i, recipe.unit[v]], vectors[recipe.earlier[v]]
            times = field.multiply[recipe.multiple[v]]
            for c in range(len(row)):
                vectors[v, c] = field.add[start[c], times[row[c]]]
        for v in range(1, len(vectors)):
            value = unsigned(1)
            for chunk in chunks[v]:
                value = _scramble(value + chunk)
            hashes[v] = value
        for subspace in range(len(recipe.subspaces)):
            key = unsigned(0)
            for v in recipe.subspaces[subspace]:
                key += hashes[unsigned(v)]
            keys[i, subspace] = key


def _keys(batches: Batches, recipe: Recipe, field: Field) -> Iterator[tuple[int, Array]]:
    """The keys [word, subspace] of some words at a time, with the number of the first."""
    first, step = 0, _KEYS_PER_CALL // len(recipe.subspaces) + 1
    for batch in batches():
        vectors = np.zeros((len(recipe.unit), -(-batch.shape[2] // 8) * 8), np.uint8)
        for words in (batch[start : start + step] for start in range(0, len(batch), step)):
            keys = np.empty((len(words), len(recipe.subspaces)), np.uint64)
            _fill_keys(words, recipe, field, vectors, np.empty(len(vectors), np.uint64), keys)
            yield first, keys
            first += len(words)


def suspects(batches: Batches, count: int, k: int, s: int, field: Field) -> Iterator[list[int]]:
    """Groups of words with a key in common. Any two words that share an s-subspace are in some group."""
    recipe = _recipe(field.q, k, s)
    total = count * len(recipe.subspaces)
    passes = -(-total // max(_KEYS_PER_PASS, 4 * count))
    kept = np.empty(total // passes * 21 // 20 + _KEYS_PER_CALL, np.uint64)
    for low, high in itertools.pairwise(2**64 * i // passes for i in range(passes + 1)):
        filled = 0
        for _, keys in _keys(batches, recipe, field):
            keys = keys.ravel()
            keys = keys.compress((keys >= low) & (keys <= high - 1))
            if filled + len(keys) > len(kept):  # many words share a subspace
                kept = np.concatenate([kept, np.empty(len(kept) // 2 + len(keys), np.uint64)])
            kept[filled : filled + len(keys)] = keys
            filled += len(keys)
        ordered = kept[:filled]
        ordered.sort()
        for repeated in ordered[1:][ordered[1:] == ordered[:-1]]:
            holders = (
                first + (keys == repeated).any(axis=1).nonzero()[0]
                for first, keys in _keys(batches, recipe, field)
            )
            yield np.concatenate(list(holders)).tolist()
