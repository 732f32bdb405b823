"""Numbered sets of matrices: a linear space, and the matrices of low rank in a Gabidulin code."""

import functools
import itertools
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from lexicode.algebra.counting import gaussian
from lexicode.algebra.echelon import null_spaces, rank, row_reduce, vanishing_combinations
from lexicode.algebra.field import Field, finite_field, matrix_product
from lexicode.base.arrays import Indices, Matrices
from lexicode.base.errors import InputError
from lexicode.base.jit import kernel
from lexicode.codes.constructions.gabidulin import gabidulin_basis
from lexicode.codes.constructions.sizes import low_rank_count, mrd_dimension
from lexicode.codes.recipes.numbering import Members, Numbered, Numbers, in_ranges, no_holes, split
from lexicode.grassmannian.space import Grassmannian

_MOST_LISTED_ENTRIES = 2**26  # so few matrices of low rank are listed once, and then have no holes
_SLOTS_PER_BATCH = 2**15


@kernel
def _add_combinations(numbers: Indices, basis: Matrices, field: Field, sums: Matrices) -> None:
    """The base-q digits of each number, lowest first, are its coefficients."""
    for at in range(len(numbers)):
        number, total, term = numbers[at], sums[at], 0
        while number:
            digit, number = (
                (number & 1, number >> 1) if field.q == 2 else (number % field.q, number // field.q)
            )
            row, term = basis[term], term + 1
            if digit == 1 and field.p == 2:
                for entry in range(len(total)):
                    total[entry] ^= row[entry]
            elif digit:
                for entry in range(len(total)):
                    total[entry] = field.add[total[entry], field.multiply[digit, row[entry]]]


class MatrixSpace(Numbered):
    """The span of a basis, which is made when it is first needed."""

    def __init__(self, q: int, dimension: int, make_basis: Callable[[], Matrices]) -> None:
        self._q, self._dimension, self._make_basis = q, dimension, make_basis

    @classmethod
    def gabidulin(cls, q: int, rows: int, columns: int, d: int) -> "MatrixSpace":
        return cls(q, mrd_dimension(rows, columns, d), lambda: gabidulin_basis(q, rows, columns, d))

    @property
    def size(self) -> int:
        return self._q**self._dimension

    @cached_property
    def _flat(self) -> tuple[Matrices, tuple[int, ...]]:
        basis = self._make_basis()
        return basis.reshape(len(basis), math.prod(basis.shape[1:])).copy(), basis.shape[1:]

    def at(self, slots: Numbers) -> Members:
        (basis, shape), digits = self._flat, 62 // self._q.bit_length()
        sums = np.zeros((len(slots), basis.shape[1]), np.uint8)
        for first in range(0, len(basis), digits):
            slots, low = split(slots, self._q**digits)
            _add_combinations(low, basis[first : first + digits], finite_field(self._q), sums)
        return no_holes(sums.reshape(len(sums), *shape))

    @cached_property
    def _solver(self) -> Matrices:
        return row_reduce(np.hstack([self._flat[0], np.eye(self._dimension, dtype=np.uint8)]), self._q)[0]

    def place_of(self, matrix: Matrices) -> int | None:
        """None if it is not in the space."""
        entries = matrix.ravel()
        if not self._dimension:
            return None if entries.any() else 0
        pivots = (self._solver[:, : len(entries)] != 0).argmax(axis=1)
        nearest = matrix_product(entries[None, pivots], self._solver, finite_field(self._q))[0]
        if not np.array_equal(nearest[: len(entries)], entries):
            return None
        return sum(digit * self._q**at for at, digit in enumerate(nearest[len(entries) :].tolist()))


def subspaces_at(space: Grassmannian, indices: Numbers) -> Matrices:
    """In Ferrers order."""
    order = space.order()
    if space.fits_int64:
        return order.decode_many(indices)
    return np.array([order.decode(it) for it in indices.tolist()], np.uint8).reshape(-1, space.k, space.n)


class LowRank(Numbered):
    """The matrices of rank at most `most` in a Gabidulin code.

    The zero matrix comes first. Then, for each rank r and each r-space along the shorter side, the code's
    matrices within that space have a slot each. Those whose rank is less than r are holes.
    """

    def __init__(self, q: int, rows: int, columns: int, d: int, most: int) -> None:
        self._q, self._shape, self._d, self._most = q, (rows, columns), d, most
        self._short, self._long = sorted(self._shape)
        self._ranks = range(d // 2, min(most, self._short) + 1)
        self._whole = MatrixSpace.gabidulin(q, rows, columns, d)
        self._within = functools.lru_cache(maxsize=16)(self._make_within)

    @property
    def size(self) -> int:
        return low_rank_count(self._q, *self._shape, self._d, self._most)

    def _per_subspace(self, r: int) -> int:
        return self._q ** mrd_dimension(r, self._long, self._d)

    @cached_property
    def _starts(self) -> list[int]:
        counts = (gaussian(self._q, self._short, r) * self._per_subspace(r) for r in self._ranks)
        return list(itertools.accumulate([0, 1, *counts]))

    @property
    def _is_whole(self) -> bool:
        return self._most >= self._short and self.size * math.prod(self._shape) > _MOST_LISTED_ENTRIES

    @property
    def _has_holes(self) -> bool:
        return not self._is_whole and self._starts[-1] * math.prod(self._shape) > _MOST_LISTED_ENTRIES

    @property
    def slots(self) -> int:
        return self._starts[-1] if self._has_holes else self.size

    def slot_of(self, place: int) -> int:
        if place and self._has_holes:
            raise InputError(
                "this word is among matrices of low rank, which are too many to number; "
                "go through the code in order, or sample it"
            )
        return place

    def _make_within(self, r: int, index: int) -> MatrixSpace:
        q, basis = self._q, gabidulin_basis(self._q, self._short, self._long, self._d)
        subspace = Grassmannian(q, self._short, r).order().decode(index)
        checks = matrix_product(null_spaces(subspace[None], q), basis, finite_field(q))
        inside = vanishing_combinations(checks, basis, q)
        return MatrixSpace(q, len(inside), lambda: inside if self._shape[0] == self._short else inside.mT)

    def _with_holes(self, slots: Numbers) -> Members:
        matrices, ranks = np.zeros((len(slots), *self._shape), np.uint8), np.zeros(len(slots), np.int64)
        for which, chosen, offsets in in_ranges(slots, self._starts):
            if which:
                ranks[chosen] = r = self._ranks[which - 1]
                (indices, inner), places = (
                    split(offsets, self._per_subspace(r)),
                    np.arange(len(slots))[chosen],
                )
                for index in dict.fromkeys(indices.tolist()):
                    matrices[places[indices == index]] = self._within(r, index).at(inner[indices == index])[0]
        return matrices, rank(matrices, self._q) == ranks

    @cached_property
    def _listed(self) -> Matrices:
        count = self._starts[-1]
        batches = (
            np.arange(at, min(at + _SLOTS_PER_BATCH, count)) for at in range(0, count, _SLOTS_PER_BATCH)
        )
        return np.concatenate([matrices[is_kept] for matrices, is_kept in map(self._with_holes, batches)])

    def at(self, slots: Numbers) -> Members:
        if self._is_whole:
            return self._whole.at(slots)
        return self._with_holes(slots) if self._has_holes else no_holes(self._listed[slots])

    def __contains__(self, matrix: Matrices) -> bool:
        if not matrix.any():
            return True
        return rank(matrix, self._q) <= self._most and self._whole.place_of(matrix) is not None
