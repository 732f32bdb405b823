"""Arithmetic in the GF(q^m) of our Gabidulin codes. An element is a row of m entries. Stacks broadcast."""

import numpy as np

from lexicode.algebra.field import finite_field, matrix_product
from lexicode.base.arrays import Matrices
from lexicode.codes.constructions.gabidulin import extension_field, powers


class FieldRows:
    def __init__(self, q: int, degree: int) -> None:
        self._q, self._degree, self._field = q, degree, finite_field(q)
        self.units = np.eye(degree, dtype=np.uint8)

    def conjugate(self, x: Matrices) -> Matrices:
        """x**q"""
        return matrix_product(x, extension_field(self._q, self._degree)[1], self._field)

    def product(self, x: Matrices, y: Matrices) -> Matrices:
        x, y = np.broadcast_arrays(x, y)
        multiples = powers(x, extension_field(self._q, self._degree)[0], self._degree, self._field)
        return matrix_product(y[..., None, :], np.moveaxis(multiples, 0, -2), self._field)[..., 0, :]

    def bracket(self, c: Matrices, x: Matrices) -> Matrices:
        """f(c, x) = c x**q - c**q x, which is zero exactly if c and x are dependent over GF(q)."""
        return self._field.subtract[self.product(c, self.conjugate(x)), self.product(self.conjugate(c), x)]

    def inverse(self, x: Matrices) -> Matrices:
        """The product of the other conjugates, over the norm."""
        others = conjugate = self.conjugate(x)
        for _ in range(self._degree - 2):
            conjugate = self.conjugate(conjugate)
            others = self.product(others, conjugate)
        return self._field.multiply[self._field.inverse[self.product(x, others)[..., :1]], others]

    def traces(self) -> Matrices:
        """Of the unit vectors, as elements of GF(q)."""
        total = conjugate = self.units
        for _ in range(self._degree - 1):
            conjugate = self.conjugate(conjugate)
            total = self._field.add[total, conjugate]
        return total[:, 0]
