"""Tabu search. A *move* puts one set in, and takes out the chosen sets that meet it.

The set is one of the largest gain, even if that is a loss, among those not taken out lately. Now and then
it is a random one instead, a *kick*.
"""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.hashing import draw_below
from lexicode.base.jit import inline, kernel, signed, subroutine, unsigned
from lexicode.engines.packing.gains import BAR, Gains, best_set, change_gain, update_gains
from lexicode.engines.packing.problem import Problem, items_of

_WHEEL = 256  # more than twice any tenure
_NONE = -1
# The counters. The *peak* is the latest of the heaviest packings since the last `start_from`.
WEIGHT, PEAK, MOVES, UPDATES, _CHOSEN, _PEAK_SETS = range(6)


class Heat(NamedTuple):
    """How far the search strays from good packings."""

    tenure: int  # a set that is taken out stays out for this many moves, or up to twice as many
    calm: int  # one move in so many is a kick


class Packing(NamedTuple):
    gains: Gains
    owner: Array  # [item]: the chosen set that has it
    chosen: Array  # in no order
    peak: Array  # the sets of the peak, once the search has left it
    link: (
        Array  # [set]: its place in `chosen` or, while it must stay out, the next set in its slot of `wheel`
    )
    wheel: Array  # [move % _WHEEL]: the first of the sets that may come back at that move
    evicted: Array  # room for the sets that one move takes out
    counters: Indices


def new_packing(problem: Problem, gains: Gains) -> Packing:
    """Nothing chosen."""
    sets, items = len(problem.weight), len(problem.users_start) - 1

    def nothing(length: int) -> Array:
        return np.full(length, _NONE, np.int32)

    return Packing(
        gains,
        owner=nothing(items),
        chosen=nothing(min(sets, items)),
        peak=nothing(min(sets, items)),
        link=nothing(sets),
        wheel=nothing(_WHEEL),
        evicted=nothing(np.diff(problem.start).max()),
        counters=np.zeros(6, np.int64),
    )


def peak_sets(packing: Packing) -> Array:
    return packing.peak[: packing.counters[_PEAK_SETS]].copy()


@subroutine
def _update(problem: Problem, packing: Packing, s: int, change: int) -> None:
    update_gains(problem, packing.gains, s, change)
    packing.counters[WEIGHT] -= change
    packing.counters[UPDATES] += 1


@inline
def _unlist(problem: Problem, packing: Packing, s: int) -> None:
    for at in items_of(problem, s):
        packing.owner[unsigned(problem.items[at])] = _NONE
    packing.counters[_CHOSEN] -= 1
    last, place = packing.chosen[unsigned(packing.counters[_CHOSEN])], packing.link[unsigned(s)]
    packing.chosen[unsigned(place)], packing.link[unsigned(last)] = last, place


@inline
def _put_in(problem: Problem, packing: Packing, s: int) -> None:
    for at in items_of(problem, s):
        packing.owner[unsigned(problem.items[at])] = s
    place = packing.counters[_CHOSEN]
    packing.chosen[unsigned(place)], packing.link[unsigned(s)] = s, place
    packing.counters[_CHOSEN] += 1
    change_gain(packing.gains, s, BAR)
    _update(problem, packing, s, -signed(problem.weight[unsigned(s)]))


@inline
def _let_back(packing: Packing, slot: int) -> None:
    s, packing.wheel[unsigned(slot)] = packing.wheel[unsigned(slot)], _NONE
    while s != _NONE:
        change_gain(packing.gains, s, -BAR)
        s = packing.link[unsigned(s)]


@inline
def _note_peak(packing: Packing) -> None:
    counters = packing.counters
    if counters[WEIGHT] >= counters[PEAK]:
        counters[PEAK], counters[_PEAK_SETS] = counters[WEIGHT], counters[_CHOSEN]
        for i in range(counters[_CHOSEN]):
            packing.peak[i] = packing.chosen[i]


@kernel
def start_from(problem: Problem, packing: Packing, wanted: Array, budget: int) -> bool:
    """Go towards the packing of the `wanted` sets, by at most `budget` updates. Tell if it is reached."""
    stop = packing.counters[UPDATES] + budget
    for slot in range(_WHEEL):
        _let_back(packing, slot)
    for place in range(packing.counters[_CHOSEN] - 1, -1, -1):
        s = signed(packing.chosen[place])
        if not wanted[s]:
            if packing.counters[UPDATES] == stop:
                return False
            _unlist(problem, packing, s)
            change_gain(packing.gains, s, -BAR)
            _update(problem, packing, s, signed(problem.weight[s]))
    for s in range(len(wanted)):
        if wanted[s] and packing.gains.gain[s] > BAR // 2:
            if packing.counters[UPDATES] == stop:
                return False
            _put_in(problem, packing, s)
    packing.counters[PEAK] = -1
    _note_peak(packing)
    return True


@kernel
def make_moves(problem: Problem, packing: Packing, heat: Heat, key: int, budget: int) -> None:
    """Make moves until they have cost `budget` updates. The random numbers depend on `key` and the move."""
    counters, gain, sets = packing.counters, packing.gains.gain, len(problem.weight)
    stop = counters[UPDATES] + budget
    while counters[UPDATES] < stop:
        counters[MOVES] += 1
        move = counters[MOVES]
        draw = key + (move << 16)
        _let_back(packing, move % _WHEEL)
        is_kick = draw_below(draw, heat.calm) == 0
        s = draw_below(draw + 1, sets) if is_kick else best_set(packing.gains, draw + 1)
        if gain[unsigned(s)] < BAR // 2:
            counters[UPDATES] += 1
            continue
        if gain[unsigned(s)] < 0:
            _note_peak(packing)
        blockers = 0
        for at in items_of(problem, s):
            blocker = signed(packing.owner[unsigned(problem.items[at])])
            if blocker != _NONE:
                _unlist(problem, packing, blocker)
                packing.evicted[blockers] = blocker
                blockers += 1
        # Gains go down first and up afterwards, so no ceiling is raised in passing.
        _put_in(problem, packing, s)
        for i in range(blockers):
            blocker = signed(packing.evicted[i])
            _update(problem, packing, blocker, signed(problem.weight[unsigned(blocker)]))
            slot = unsigned((move + 1 + heat.tenure + draw_below(draw + 2 + i, heat.tenure + 1)) % _WHEEL)
            packing.link[unsigned(blocker)], packing.wheel[slot] = packing.wheel[slot], blocker
    _note_peak(packing)
