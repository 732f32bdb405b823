"""Codewords in pages, and comparing a candidate with a whole page by rank.

A page holds up to PAGE words of one cell. For q = 2 a row is one integer, with bit c for column c, and the
words of a page lie side by side, so that elimination runs on all of them at once.
"""

from typing import NamedTuple

import numpy as np

from lexicode.algebra.field import Field
from lexicode.base.arrays import Array, Indices, Matrices
from lexicode.base.jit import inline, signed, subroutine, unsigned
from lexicode.base.simd import lowest_one
from lexicode.grassmannian.shape import Shape

PAGE = 64


class Pages(NamedTuple):
    """Only one of `packed` and `matrices` has any rows."""

    packed: Array  # [page, row, word]
    matrices: Matrices  # [page, word, row, column]
    filled: Indices  # [page]: its number of words
    older: Indices  # [page]: the page before it in its cell, or -1
    suspects: Indices  # [page]: a bit for each word that may block a candidate of the run below
    run: Indices  # [page]: the run of candidates that `suspects` is for, or 0


class Candidate(NamedTuple):
    """A subspace in RREF, with room to reduce words by it."""

    matrix: Matrices
    packed: Array  # [row]
    pivot_bit: Array  # [row]
    packed_rests: Array  # [row, word]; one more row counts the ranks
    rests: Matrices  # [row, j]: the independent rows so far, in the free columns only
    lead: Indices  # [row]: a nonzero column of each


def _row_type(space: Shape) -> np.dtype:
    return np.min_scalar_type(max(2**space.n - 1, 256))


def word_bytes(space: Shape) -> int:
    return space.k * (_row_type(space).itemsize if space.q == 2 else space.n)


def new_pages(space: Shape, count: int) -> Pages:
    packed_rows = space.k if space.q == 2 else 0
    return Pages(
        np.zeros((count, packed_rows, PAGE), _row_type(space)),
        np.zeros((count, PAGE, space.k - packed_rows, space.n), np.uint8),
        *np.zeros((4, count), np.int64),
    )


def new_candidate(space: Shape) -> Candidate:
    n, k, row = space.n, space.k, _row_type(space)
    packed = (np.zeros(k, row), np.zeros(k, row), np.zeros((k + 1, PAGE), row))
    return Candidate(
        np.zeros((k, n), np.uint8), *packed, np.zeros((k, n - k), np.uint8), np.zeros(k, np.int64)
    )


@inline
def pack_candidate(x: Candidate) -> None:
    for r in range(len(x.packed)):
        bits = 0
        for c in range(x.matrix.shape[1]):
            bits |= signed(x.matrix[r, c]) << c
        x.packed[r], x.pivot_bit[r] = bits, bits & -bits


@inline
def store_candidate(pages: Pages, page: int, x: Candidate) -> None:
    word = pages.filled[page]
    pages.filled[page], pages.run[page] = word + 1, 0
    for r in range(pages.packed.shape[1]):
        pages.packed[page, r, word] = x.packed[r]
    for r in range(pages.matrices.shape[2]):
        for c in range(pages.matrices.shape[3]):
            pages.matrices[page, word, r, c] = x.matrix[r, c]


@subroutine
def close_to_packed(x: Candidate, page: Array, filled: int, half: int) -> bool:
    """Whether some word of a binary page has rank below `half` modulo x."""
    k, narrow = len(x.packed), x.packed.dtype.type
    ranks = x.packed_rests[k]
    ranks[:] = 0
    for r in range(k):
        rest, rows = x.packed_rests[r], page[r]
        for w in range(PAGE):
            rest[w] = rows[w]
        for i in range(k):
            bit, row = x.pivot_bit[i], x.packed[i]
            for w in range(PAGE):
                rest[w] ^= row if rest[w] & bit else narrow(0)
        for i in range(r):  # the smaller of a and a ^ b lacks the top bit of b
            earlier = x.packed_rests[i]
            for w in range(PAGE):
                rest[w] = min(rest[w], narrow(rest[w] ^ earlier[w]))
        for w in range(PAGE):
            ranks[w] += narrow(rest[w] != 0)
    least = narrow(k)
    for w in range(filled):
        least = min(least, ranks[w])
    return least < half


@inline
def _rank_modulo(x: Candidate, pivots: Indices, free: Indices, y: Matrices, half: int, field: Field) -> int:
    """The rank of y modulo x, counted up to `half`."""
    rank = 0
    for r in range(len(y)):
        rest, lead = x.rests[unsigned(rank)], -1
        for j in range(len(free)):
            column = unsigned(free[j])
            entry = y[r, column]
            for i in range(len(pivots)):
                entry = field.subtract[entry, field.multiply[y[r, unsigned(pivots[i])], x.matrix[i, column]]]
            rest[j] = entry
        for i in range(rank):
            at = unsigned(x.lead[i])
            factor = field.multiply[rest[at], field.inverse[x.rests[i, at]]]
            for j in range(len(free)):
                rest[j] = field.subtract[rest[j], field.multiply[factor, x.rests[i, j]]]
        for j in range(len(free)):
            lead = j if rest[j] else lead
        x.lead[unsigned(rank)] = lead
        rank += lead >= 0
        if rank == half:
            break
    return rank


@subroutine
def close_to_matrices(
    x: Candidate, pivots: Indices, free: Indices, run: int, pages: Pages, page: int, half: int, field: Field
) -> bool:
    """`close_to_packed` for any field, a word at a time.

    A *run* of candidates differs only in the last free column. A word that has enough rank in the other
    columns blocks none of them, and is looked at once for the whole run.
    """
    if pages.run[page] != run:
        pages.run[page], pages.suspects[page] = run, 0
        for w in range(pages.filled[page]):
            pages.suspects[page] |= (
                _rank_modulo(x, pivots, free[:-1], pages.matrices[page, w], half, field) < half
            ) << w
    suspects = pages.suspects[page]
    while suspects:
        if _rank_modulo(x, pivots, free, pages.matrices[page, lowest_one(suspects)], half, field) < half:
            return True
        suspects &= suspects - 1
    return False
