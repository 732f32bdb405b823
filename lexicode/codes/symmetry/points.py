"""The numbered points of a projective space, and the semilinear map behind a permutation of them."""

import numpy as np

from lexicode.algebra.echelon import null_spaces, row_reduce
from lexicode.algebra.field import field_degree, finite_field, matrix_product
from lexicode.algebra.groups.group import Group
from lexicode.base.arrays import Array, Matrices

_ENTRIES_AT_ONCE = 2**21


def _monic_vectors(q: int, n: int) -> Matrices:
    """Those whose first nonzero entry is one."""
    numbers = np.concatenate([np.arange(0), *(np.arange(q**place, 2 * q**place) for place in range(n))])
    return (numbers[:, None] // q ** np.arange(n)[::-1] % q).astype(np.uint8)


class Points:
    def __init__(self, q: int, n: int) -> None:
        self.q, self.n, self._field = q, n, finite_field(q)
        self.vectors, self._worth = _monic_vectors(q, n), q ** np.arange(n)[::-1]
        self._number = np.full(q**n, -1, np.int32)
        for scalar in range(1, q):
            self._number[self._field.multiply[scalar][self.vectors] @ self._worth] = np.arange(len(self))

    def __len__(self) -> int:
        return len(self.vectors)

    def numbers(self, vectors: Matrices) -> Array:
        return self._number[vectors @ self._worth]

    def in_subspaces(self, bases: Matrices) -> Array:
        """[subspace, place]: the points of each."""
        combinations = _monic_vectors(self.q, bases.shape[1])
        found = np.empty((len(bases), len(combinations)), np.int32)
        step = _ENTRIES_AT_ONCE // (len(combinations) * self.n + 1) + 1
        for at in range(0, len(bases), step):
            found[at : at + step] = self.numbers(
                matrix_product(combinations, bases[at : at + step], self._field)
            )
        return found

    def in_hyperplanes(self) -> Array:
        return self.in_subspaces(null_spaces(self.vectors[:, None], self.q))

    def collineation(self, images: Array) -> Group | None:
        """The semilinear map that takes point i to point `images[i]`, if there is one."""
        q, n = self.q, self.n
        # The images of the unit points give the rows up to scalars, and the image of their sum gives those.
        rows = self.vectors[images[self.numbers(np.eye(n, dtype=np.uint8))]]
        total = self.vectors[images[self.numbers(np.ones((1, n), np.uint8))]]
        solved = row_reduce(np.hstack([rows.T, total.T]), q)[0]
        scalars = solved[:, n]
        if not (solved.diagonal().all() and scalars.all()):
            return None
        matrix = self._field.multiply[scalars[:, None], rows]
        for power in range(field_degree(q)):
            candidate = Group(q, matrix[None], (power,))
            if np.array_equal(self.numbers(candidate.moved(self.vectors, 0)), images):
                return candidate
        return None
