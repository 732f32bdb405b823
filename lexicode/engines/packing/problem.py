"""Weighted set packing: given sets of *items*, choose disjoint sets of the greatest total weight."""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array
from lexicode.base.jit import inline, kernel, unsigned
from lexicode.engines.jobs import Job, batches

MAX_ENTRIES = 2**31 - 1
MAX_WEIGHT = 2**29  # of any packing


class Problem(NamedTuple):
    """Every array is int32. No set is empty, and none lists an item twice."""

    weight: Array  # [set]
    items: Array  # set by set
    start: Array  # [set]: its first place in `items`; one more entry closes the last
    users: Array  # item by item: the sets that have it
    users_start: Array  # [item]: its first place in `users`; one more entry closes the last


@inline
def items_of(problem: Problem, s: int) -> range:
    """Their places in `problem.items`."""
    return range(unsigned(problem.start[unsigned(s)]), unsigned(problem.start[unsigned(s + 1)]))


@inline
def users_of(problem: Problem, item: int) -> range:
    """Their places in `problem.users`."""
    start = problem.users_start
    return range(unsigned(start[unsigned(item)]), unsigned(start[unsigned(item + 1)]))


@kernel
def _file_users(problem: Problem, begin: int, end: int, counting: bool) -> None:
    """One of the two passes of a counting sort: count each item's users, or put them in from the back."""
    for s in range(begin, end):
        for item in problem.items[problem.start[s] : problem.start[s + 1]]:
            problem.users_start[unsigned(item)] += 1 if counting else -1
            if not counting:
                problem.users[unsigned(problem.users_start[unsigned(item)])] = s


def new_problem(weight: Array, items: Array, start: Array, item_count: int) -> Job[Problem]:
    """The problem with these sets, of the items 0 to `item_count` - 1."""
    problem = Problem(
        weight, items, start, np.empty(len(items), np.int32), np.zeros(item_count + 1, np.int32)
    )
    for counting in (True, False):
        for begin, end in batches(len(weight), len(items) // max(len(weight), 1) + 1):
            _file_users(problem, begin, end, counting)
            yield
        if counting:
            problem.users_start.cumsum(out=problem.users_start)
    return problem
