"""Linkage alone, from nothing: a lifted MRD code, linked to such a code of a shorter case."""

import functools

from lexicode.codes.constructions.sizes import longest_second, parallel_size, repeated_linkage_size
from lexicode.codes.parameters import Case
from lexicode.codes.recipes.dual import Dual
from lexicode.codes.recipes.listed import single_word
from lexicode.codes.recipes.node import MAX_LENGTH, Recipe
from lexicode.codes.recipes.union import link


def second_lengths(case: Case, first_length: int) -> list[int]:
    """The lengths that are most worth trying for the second code of a linkage.

    They are the shortest, the longest that shares no column with the first code, and the longest of all.
    """
    longest = longest_second(case, first_length)
    return sorted(
        {length for length in (case.k, case.n - first_length, longest) if 0 < case.k <= length <= longest}
    )


@functools.lru_cache(maxsize=4096)
def repeated_linkage(case: Case) -> Recipe:
    if case.d > 2 * case.working().k:
        return single_word(case)
    if case != case.working():
        return Dual(repeated_linkage(case.working()), mirrored=True)
    seconds = (repeated_linkage(case._replace(n=length)) for length in second_lengths(case, case.k))
    first = single_word(case._replace(n=case.k))
    return max((link(case, first, second) for second in seconds), key=lambda it: it.size)


def parallel_code(case: Case) -> Recipe:
    if case.d > 2 * case.working().k:
        return single_word(case)
    if case != case.working():
        return Dual(parallel_code(case.working()), mirrored=True)
    return link(case, *[single_word(case._replace(n=case.k))] * 2)


def linkage_bound(case: Case) -> int:
    """The size of `repeated_linkage`, for a working case with more than one word.

    Past the length of recipes, only two constructions are compared: the parallel one, and repeated linkage
    of lifted MRD codes.
    """
    if case.n <= MAX_LENGTH:
        return repeated_linkage(case).size
    return max(parallel_size(case), repeated_linkage_size(case))
