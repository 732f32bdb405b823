"""Gaussian coefficients, and the partitions in a box that their terms count."""

import functools
import math

import numpy as np

from lexicode.base.arrays import Array
from lexicode.base.errors import whole_number


def gaussian(q: int, n: int, k: int) -> int:
    """The number of k-dimensional subspaces of GF(q)^n; zero unless 0 <= k <= n.

    >>> gaussian(q=2, n=8, k=4)
    200787
    """
    q, n, k = whole_number("q", q, 2), whole_number("n", n), whole_number("k", k)
    count = int(0 <= k <= n)
    for i in range(min(k, n - k)):
        count = count * (q ** (n - i) - 1) // (q ** (i + 1) - 1)
    return count


@functools.lru_cache(maxsize=1024)
def divisors(number: int) -> list[int]:
    """In ascending order.

    >>> divisors(12)
    [1, 2, 3, 4, 6, 12]
    """
    small = [divisor for divisor in range(1, math.isqrt(number) + 1) if number % divisor == 0]
    return sorted({*small, *(number // divisor for divisor in small)})


class Box:
    """Counts the Ferrers diagrams in a box by their size, while the box changes.

    The counts are the coefficients of the Gaussian polynomial, which changes by one factor
    `(1 - x**a) / (1 - x**b)` when a row or a column comes or goes. Only the terms up to `x**degree` are
    kept. The polynomial is a palindrome, so they also count the diagrams that lack at most `degree` dots.
    """

    def __init__(self, rows: int, columns: int, degree: int) -> None:
        self.rows, self.columns = rows, columns
        self._terms: Array = np.zeros(degree + 1, object)
        self._terms[0] = 1
        for i in range(1, min(rows, columns, degree) + 1):
            self._scale(max(rows, columns) + i, i)

    @classmethod
    def for_size(cls, size: int, rows: int, columns: int) -> "Box":
        """A box with enough terms to count the diagrams of this size, and their parts."""
        return cls(rows, columns, max(0, min(size, rows * columns - size)))

    def _scale(self, a: int, b: int) -> None:
        terms, length = self._terms, len(self._terms)
        if a < length:
            terms[a:] = terms[a:] - terms[:-a]
        if b < length:
            padded = np.concatenate([terms, np.zeros(-length % b, object)])
            self._terms = padded.reshape(-1, b).cumsum(axis=0).ravel()[:length]

    def count(self, size: int) -> int:
        """How many diagrams in the box have `size` dots."""
        degree = min(size, self.rows * self.columns - size)
        return self._terms[degree] if degree >= 0 else 0

    def resize(self, rows: int, columns: int) -> None:
        """Add or drop rows, then drop columns."""
        while self.rows < rows:
            self.rows += 1
            self._scale(self.rows + self.columns, self.rows)
        while self.rows > rows:
            self._scale(self.rows, self.rows + self.columns)
            self.rows -= 1
        while self.columns > columns:
            self._scale(self.columns, self.rows + self.columns)
            self.columns -= 1


def partitions_in_box(m: int, k: int, eta: int) -> int:
    """p(m, k, eta): the number of Ferrers diagrams of m dots that fit in a k x eta box.

    >>> partitions_in_box(21, 21, 21)
    792
    """
    m, k, eta = whole_number("m", m), whole_number("k", k, 0), whole_number("eta", eta, 0)
    return Box.for_size(m, k, eta).count(m)


def alphas(n: int, k: int) -> list[int]:
    """The coefficients of the Gaussian polynomial: `gaussian(q, n, k) == sum(alphas[i] * q**i)`.

    >>> alphas(n=4, k=2)
    [1, 1, 2, 1, 1]
    """
    k = whole_number("k", k, 0)
    eta = whole_number("n", n, k) - k
    box = Box(k, eta, k * eta // 2)
    return [box.count(size) for size in range(k * eta + 1)]
