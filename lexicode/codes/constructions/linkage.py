"""Linkage: a long code from two shorter ones. Its words are

    [U | A]  for each word U of the first code, and each A in an MRD code;
    [B | V]  for each word V of the second code, and each B of low rank in an MRD code.

The first columns of [U | A] have rank k, and the same columns of [B | V] have rank at most k - d/2, which
keeps the two kinds apart. The longest second code leaves only B = 0: that is the improved linkage of
Heinlein and Kurz. With the single word I as both codes, it is the parallel construction.
"""

import functools

import numpy as np

from lexicode.base.arrays import Indices, Matrices
from lexicode.codes.constructions.gabidulin import MatrixSpace, gabidulin_basis, low_rank_matrices
from lexicode.codes.constructions.sizes import linkage_size, most_rank, mrd_size
from lexicode.codes.parameters import Case
from lexicode.codes.words import MadeOnDemand, Words


def single_word(case: Case) -> Words:
    """The code of the one word [I | 0]."""
    return Words(case.space, case.d, np.eye(case.k, case.n, dtype=np.uint8)[None])


def _repeated(words: Words, places: Indices) -> Matrices:
    """The words at ascending places."""
    return words.reduced(slice(int(places[0]), int(places[-1]) + 1))[places - places[0]]


def link(case: Case, first: Words, second: Words | None) -> Words:
    """The words are made as they are read. The second code must be no longer than `longest_second`."""
    q, n, k, d = case
    first_length, second_length = first.space.n, second.space.n if second else n
    per_first = mrd_size(case, n - first_length)
    of_first = size = len(first) * per_first
    if second:
        size = linkage_size(case, (first_length, len(first)), (second_length, len(second)))

    @functools.cache
    def rights() -> MatrixSpace:
        return MatrixSpace(gabidulin_basis(q, k, n - first_length, d), q)

    @functools.cache
    def lefts() -> Matrices:
        return low_rank_matrices(q, k, n - second_length, d, most_rank(case, first_length, second_length))

    def make(part: slice) -> Matrices:
        kinds = [np.zeros((0, k, n), np.uint8)]
        if len(numbers := np.arange(part.start, min(part.stop, of_first))):
            word, right = np.divmod(numbers, per_first)
            kinds.append(np.concatenate([_repeated(first, word), rights().at(right)], axis=2))
        if second and len(numbers := np.arange(max(part.start, of_first), part.stop)):
            word, left = np.divmod(numbers - of_first, len(lefts()))
            kinds.append(np.concatenate([lefts()[left], _repeated(second, word)], axis=2))
        return np.concatenate(kinds)

    return Words(case.space, d, MadeOnDemand(size, make))
