"""The packing solver: rounds of tabu search, each of which starts hot and ends cold.

Good packings often appear as crystals do: suddenly, and only in a narrow band of heat that differs from one
problem to the next. So each round draws its own heat and length, and lingers near its start before it cools.

*Work* is counted, never timed, so that results repeat. Its unit is about a nanosecond.
"""

import math
from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array
from lexicode.base.randomness import Random
from lexicode.engines.jobs import Job
from lexicode.engines.packing.gains import new_gains, update_work
from lexicode.engines.packing.perfect import perfect_packing
from lexicode.engines.packing.problem import Problem
from lexicode.engines.packing.tabu import (
    MOVES,
    PEAK,
    UPDATES,
    Heat,
    Packing,
    make_moves,
    new_packing,
    peak_sets,
    start_from,
)

_WORK_PER_BATCH = 3 * 10**7
_WORK_PER_ROUND = 50_000  # outside the kernels
_PERFECT_SHARE = 0.95
_COOLING = (1, 1.4, 2, 4, 16, 128)  # the calm in each stage of a round, as a multiple of the first
_TENURES = (2, 24)  # a packing of few sets does better with the short ones
_FIRST_CALM = (15, 60)  # hotter rounds never set, and colder ones stick in a glass
_FIRST_CALM_TO_POLISH = (20, 3000)
_UPDATES_PER_SET_CHOSEN = (300, 6000)  # the length of a round
_COOLING_TIME = 6000  # a round with fewer updates for each set chosen has to start colder


class Effort(NamedTuple):
    """The search ends at whichever limit comes first."""

    work: int
    depth: float = math.inf  # updates for each set of the problem


class Solution(NamedTuple):
    sets: Array
    weight: int
    moves: int
    work: int
    depth: float  # the updates that were made, for each set of the problem


def usual_update_work(sets: int) -> int:
    """A guess from before the problem is built."""
    return 100 + min(sets // 16, 1000)


def _between(bounds: tuple[int, int], random: Random) -> float:
    """Uniform on a logarithmic scale. Only arithmetic that every machine rounds alike."""
    low, high = bounds
    while (value := low * (1 + random.random()) * 2 ** random.randrange((high // low).bit_length())) > high:
        pass
    return value


def _cool(
    problem: Problem, packing: Packing, first: Heat, updates: int, batch: int, random: Random
) -> Job[None]:
    key, per_stage = random.getrandbits(62), updates // len(_COOLING) + 1
    for factor in _COOLING:
        heat = Heat(first.tenure, min(int(first.calm * factor), 2**30))
        for done in range(0, per_stage, batch):
            make_moves(problem, packing, heat, key, min(batch, per_stage - done))
            yield


def solve(problem: Problem, start: Array | None, effort: Effort, random: Random) -> Job[Solution]:
    """A heavy packing. With `start`, a truth value for each set, it *polishes* that one and is no lighter."""
    sets = len(problem.weight)
    if not sets:
        return Solution(np.zeros(0, np.int32), 0, 0, 0, math.inf)
    packing = new_packing(problem, new_gains(problem))
    counters, cost = packing.counters, update_work(problem, packing.gains)
    batch, budget = _WORK_PER_BATCH // cost + 1, int(min(effort.work // cost, effort.depth * sets)) + 1
    wanted = np.zeros(sets, bool) if start is None else start.copy()
    # At most about so many sets are chosen at once.
    capacity = min(sets, (len(problem.users_start) - 1) * sets // len(problem.items) + 1)
    best, best_weight = np.zeros(0, np.int32), -1
    while budget > 0:
        while not start_from(problem, packing, wanted, batch):
            yield
        updates = int(capacity * _between(_UPDATES_PER_SET_CHOSEN, random))
        updates = budget if budget < 1.5 * updates else updates
        calm = _between(_FIRST_CALM if start is None else _FIRST_CALM_TO_POLISH, random)
        tenure = _between((_TENURES[0], min(max(capacity // 2, 6), _TENURES[1])), random)
        heat = Heat(int(tenure), int(max(calm, _COOLING_TIME * capacity / updates)))
        yield from _cool(problem, packing, heat, updates, batch, random)
        if counters[PEAK] >= best_weight:  # an equal one too, so that polishing drifts along a plateau
            best, best_weight = peak_sets(packing), int(counters[PEAK])
            if start is not None:
                wanted[:] = False
                wanted[best] = True
        budget -= updates + _WORK_PER_ROUND // cost
    updates = int(counters[UPDATES])
    return Solution(np.sort(best), best_weight, int(counters[MOVES]), updates * cost, updates / sets)


def solve_perfectly(problem: Problem, effort: Effort, random: Random) -> Job[Solution]:
    """Spend most of the work in search of a perfect packing. If none is found, tabu search has the rest."""
    sets, work = yield from perfect_packing(problem, int(_PERFECT_SHARE * effort.work), random)
    if len(sets):
        return Solution(sets, int(problem.weight[sets].sum()), 0, work, 0.0)
    rest = effort._replace(work=effort.work - work, depth=(1 - _PERFECT_SHARE) * effort.depth)
    found = yield from solve(problem, None, rest, random)
    return found._replace(work=found.work + work)
