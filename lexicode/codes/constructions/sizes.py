"""The exact sizes of the constructions. An MRD code here is a Gabidulin code of rank distance δ = d/2."""

import functools
import itertools

from lexicode.algebra.counting import fast_integer, gaussian, series
from lexicode.codes.parameters import Case


def mrd_dimension(rows: int, columns: int, d: int) -> int:
    short, long = sorted((rows, columns))
    return long * max(short - d // 2 + 1, 0)


def mrd_size(case: Case, columns: int | None = None) -> int:
    """Of an MRD code of k rows, and by default of n - k columns: then it is also that of the lifted code."""
    dimension = mrd_dimension(case.k, case.n - case.k if columns is None else columns, case.d)
    return int(fast_integer(case.q, dimension) ** dimension)


@functools.lru_cache(maxsize=4096)
def low_rank_count(q: int, rows: int, columns: int, d: int, most: int) -> int:
    """How many matrices of an MRD code have rank at most `most`.

    Those whose span, along the shorter side, lies in a given j-space are an MRD code again, with j rows.
    Möbius inversion over the subspaces then gives an alternating sum, with a term for each j <= `most`.
    """
    short, long = sorted((rows, columns))
    if most >= short:
        return q ** mrd_dimension(rows, columns, d)
    if most < d // 2:
        return 1
    first = (-1) ** most * q ** (most * (most + 1) // 2) * gaussian(q, short - 1, most)
    ratios = [
        (
            -(q ** (short - j) - 1) * (q ** (most - j) - 1) * q ** (long * (j + 1 >= d // 2)),
            (q ** (j + 1) - 1) * (q ** (short - j - 1) - 1) * q ** (most - j),
        )
        for j in range(most)
    ]
    return series(first, ratios)


def longest_second(case: Case, first_length: int) -> int:
    """The most columns of the second code of a linkage; none if no two words can be so far apart."""
    return case.n - first_length + case.k - case.d // 2 if case.d <= 2 * case.k else 0


def most_rank(case: Case, first_length: int, second_length: int) -> int:
    """The rank that may stand left of a second word. Each column that the two codes share costs one."""
    return case.k - case.d // 2 - max(first_length + second_length - case.n, 0)


def linkage_size(case: Case, first: tuple[int, int], second: tuple[int, int]) -> int:
    """Each code is given as its length and its size."""
    (first_length, first_size), (second_length, second_size) = first, second
    rank = most_rank(case, first_length, second_length)
    lefts = low_rank_count(case.q, case.k, case.n - second_length, case.d, rank)
    return first_size * mrd_size(case, case.n - first_length) + second_size * lefts


def parallel_size(case: Case) -> int:
    """For d <= 2k <= n."""
    return linkage_size(case, (case.k, 1), (case.k, 1))


def repeated_linkage_size(case: Case) -> int:
    """Lifted MRD codes, each δ columns shorter than the last, down to a single word."""
    q, n, k, d = case
    dimensions = [*(mrd_dimension(k, columns, d) for columns in range(n - k, d // 2 - 1, -d // 2)), 0]
    total = fast_integer(1, case.space.index_bits)
    for larger, smaller in itertools.pairwise(dimensions):
        total = total * q ** (larger - smaller) + 1
    return int(total)
