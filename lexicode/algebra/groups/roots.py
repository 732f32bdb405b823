"""GF(q^n) as the user defines it: by the powers of a root of their own primitive polynomial."""

from collections.abc import Sequence

import numpy as np

from lexicode.algebra.counting import divisors
from lexicode.algebra.field import finite_field, matrix_product
from lexicode.algebra.groups.group import Group
from lexicode.base.arrays import Matrices
from lexicode.base.errors import InputError

MAX_FIELD_BITS = 40  # the test of primitivity finds the divisors of q^n - 1 by trial


class PrimitiveRoot:
    """A root x. A vector holds the coefficients of an element, from x**(n-1) down to 1."""

    def __init__(self, q: int, polynomial: Sequence[int]) -> None:
        """The polynomial has its constant term first."""
        self._field, self.n = finite_field(q), len(polynomial) - 1
        if self.n < 1 or polynomial[-1] != 1:
            raise InputError("it must be monic, and of degree n")
        if q**self.n > 2**MAX_FIELD_BITS:
            raise InputError(f"q^n is past the limit of 2^{MAX_FIELD_BITS}")
        self.units = q**self.n - 1
        times_x = np.eye(self.n, k=-1, dtype=np.uint8)
        times_x[0] = self._field.subtract[0, list(polynomial[-2::-1])]
        self._squares = [times_x]  # [i]: multiplication by x**(2**i)
        while len(self._squares) < self.units.bit_length():
            self._squares.append(matrix_product(self._squares[-1], self._squares[-1], self._field))
        order = next((it for it in divisors(self.units) if (self.power(it) == self.power(0)).all()), None)
        if order != self.units:
            raise InputError(
                f"it is not primitive over GF({q}), so its root's powers are not all the vectors"
            )

    def power(self, exponent: int) -> Matrices:
        """The exponent is at most `units`."""
        vector = np.eye(1, self.n, self.n - 1, np.uint8)
        for bit, matrix in enumerate(self._squares):
            if exponent >> bit & 1:
                vector = matrix_product(vector, matrix, self._field)
        return vector[0]

    def singer(self, with_frobenius: bool) -> Group:
        """Multiplication by x and, if asked for, raising to the power q."""
        q = self._field.q
        to_the_q = np.array([self.power(q * it % self.units) for it in reversed(range(self.n))])
        return Group.checked(q, self.n, [self._squares[0], to_the_q][: 1 + with_frobenius])
