"""Finding two words that share an s-dimensional subspace, in time near linear in the number of words.

Every s-subspace of every word gets a 64-bit key from its RREF. Equal subspaces have equal keys, so none is
missed; equal keys are only a lead, which the caller checks by rank. To bound the memory, the keys are split
by value over several passes.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from lexicode.algebra.field import Field
from lexicode.base.arrays import Array, Indices, Matrices
from lexicode.base.jit import inline, kernel, unsigned

_KEYS_PER_PASS = 2**25  # or four for each word, if that is more, so the passes do not grow with the code
_KEYS_PER_CALL = 2**20

# Applies a function to the RREF words in order, to at most so many at a time.
Scan = Callable[[Callable[[Matrices], Array], int], Iterator[Array]]


class Recipe(NamedTuple):
    """The rows of all s x k RREF matrices. Each is a multiple of a unit vector, or a sum of earlier ones."""

    unit: Indices  # [vector]
    multiple: Indices  # 0 for a sum
    summands: Indices  # [vector, 2]
    subspaces: Indices  # [subspace, row]: a vector


def _recipe(q: int, k: int, s: int) -> Recipe:
    number: dict[tuple[tuple[int, int], ...], int] = {}
    steps: list[tuple[int, ...]] = []

    def vector(terms: tuple[tuple[int, int], ...]) -> int:
        if terms not in number:
            is_sum = len(terms) > 1
            steps.append((0, 0, vector(terms[:-1]), vector(terms[-1:])) if is_sum else (*terms[0], 0, 0))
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
    table = np.array(steps)
    return Recipe(table[:, 0].copy(), table[:, 1].copy(), table[:, 2:].copy(), np.array(subspaces))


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
        for v in range(len(vectors)):
            a, b = unsigned(recipe.summands[v, 0]), unsigned(recipe.summands[v, 1])
            if recipe.multiple[v]:
                row, times = words[i, recipe.unit[v]], field.multiply[recipe.multiple[v]]
                for c in range(len(row)):
                    vectors[v, c] = times[row[c]]
            elif field.p == 2:  # addition is XOR, on eight entries at once
                for c in range(chunks.shape[1]):
                    chunks[v, c] = chunks[a, c] ^ chunks[b, c]
            else:
                for c in range(words.shape[2]):
                    vectors[v, c] = field.add[vectors[a, c], vectors[b, c]]
        for v in range(len(vectors)):
            value = unsigned(1)
            for chunk in chunks[v]:
                value = _scramble(value + chunk)
            hashes[v] = value
        for subspace in range(len(recipe.subspaces)):
            key = unsigned(0)
            for v in recipe.subspaces[subspace]:
                key += hashes[unsigned(v)]
            keys[i, subspace] = key


def _keys(words: Matrices, recipe: Recipe, field: Field) -> Array:
    """[word, subspace]"""
    vectors = np.zeros((len(recipe.unit), -(-words.shape[2] // 8) * 8), np.uint8)
    keys = np.empty((len(words), len(recipe.subspaces)), np.uint64)
    _fill_keys(words, recipe, field, vectors, np.empty(len(vectors), np.uint64), keys)
    return keys


def suspects(scan: Scan, count: int, k: int, s: int, field: Field) -> Iterator[list[int]]:
    """Groups of words with a key in common. Any two words that share an s-subspace are in some group."""
    recipe = _recipe(field.q, k, s)
    total, longest = count * len(recipe.subspaces), _KEYS_PER_CALL // len(recipe.subspaces) + 1
    passes = -(-total // max(_KEYS_PER_PASS, 4 * count))

    def keys_in(low: int, high: int, words: Matrices) -> Array:
        keys = _keys(words, recipe, field).ravel()
        return keys.compress((keys >= low) & (keys <= high - 1))

    def has_key(key: int, words: Matrices) -> Array:
        return (_keys(words, recipe, field) == key).any(axis=1)

    kept = np.empty(total // passes * 21 // 20 + _KEYS_PER_CALL, np.uint64)
    for low, high in itertools.pairwise(2**64 * i // passes for i in range(passes + 1)):
        filled = 0
        for keys in scan(partial(keys_in, low, high), longest):
            if filled + len(keys) > len(kept):  # many words share a subspace
                kept = np.concatenate([kept, np.empty(len(kept) // 2 + len(keys), np.uint64)])
            kept[filled : filled + len(keys)] = keys
            filled += len(keys)
        ordered = kept[:filled]
        ordered.sort()
        for repeated in ordered[1:][ordered[1:] == ordered[:-1]]:
            yield np.concatenate(list(scan(partial(has_key, repeated), longest))).nonzero()[0].tolist()
