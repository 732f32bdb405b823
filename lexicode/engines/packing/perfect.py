"""Looking for a *perfect* packing, one that uses every item: an exact cover.

Tabu search misses these. When nearly all the items are used, a move has nowhere to go, and a packing that
lacks one set is no nearer to a perfect one than any other. So we try many short exhaustive searches instead.

A *dive* chooses disjoint sets at random until few items and few sets are left: the *core*. A depth-first
search then goes through the whole core. A set is *live* while it meets no chosen set. At each step a dive
tries several sets, and takes the one that leaves most live: a few more give many more covers.
"""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.hashing import draw_below
from lexicode.base.jit import inline, kernel, subroutine, unsigned
from lexicode.base.randomness import Random
from lexicode.base.simd import count_ones, lowest_one, short_loop
from lexicode.engines.jobs import Job
from lexicode.engines.packing.problem import Problem, items_of

MOST_ITEMS = 256  # with more, a dive hardly ever ends in a core that has a cover
_CORE_ITEMS, _CORE_SETS = 63, 512  # so the items of a core are the bits of one word
_CORES_PER_DIVE = 24  # they differ in its last step only, so more would mostly hold the same covers
_CHOICES, _LAST_CHOICES = 48, 8  # the sets that one step tries; the last step is made far more often
_WORK_PER_NODE, _WORK_PER_BATCH = 50, 3 * 10**7


class _Dive(NamedTuple):
    users: Indices  # [item]: the bitmap of the sets that have it
    live: Indices  # [depth]: a bitmap of sets
    chosen: Indices  # [depth]; the sets of a cover of the core come after those of the dive
    core_item: Indices  # [item]: its bit in the core, or -1 if a chosen set has it
    work: Indices  # one entry


class _Core(NamedTuple):
    """Here a set is one word, with a bit for each of its items."""

    number: Indices  # [place in `live[0]`]: the set's number in the problem
    live: Indices  # [depth, place]: the live sets
    length: Indices  # [depth]: how many they are
    uncovered: Indices  # [depth]: a bit for each item
    item: Indices  # [depth]: the bit of the item that is to be covered next
    place: Indices  # [depth]: of the live set that covers it now


def may_be_perfect(problem: Problem) -> bool:
    """Whether a search for a perfect packing makes sense."""
    users = np.diff(problem.users_start)
    return 0 < len(users) <= MOST_ITEMS and bool(users.all())


@subroutine
def _choose(problem: Problem, dive: _Dive, depth: int, s: int) -> int:
    """Make s the set at this depth. Return how many sets stay live."""
    before, after = dive.live[depth], dive.live[depth + 1]
    dive.chosen[depth] = s
    for word in range(len(after)):
        after[word] = before[word]
    for at in items_of(problem, s):
        users = dive.users[problem.items[at]]
        for word in range(len(after)):
            after[word] &= ~users[word]
    count = 0
    for word in range(len(after)):
        count += count_ones(after[word])
    dive.work[0] += 2 * len(after)
    return count


@inline
def _random_member(bitmap: Indices, draw: int) -> int:
    """A set bit: the first from a random place on. There must be one."""
    word, turn = draw_below(draw, len(bitmap)), draw_below(draw + 1, 64)
    while not bitmap[word]:
        word = word + 1 if word + 1 < len(bitmap) else 0
    later = bitmap[word] & -1 << turn
    return 64 * word + lowest_one(later if later else bitmap[word])


@subroutine
def _step(problem: Problem, dive: _Dive, depth: int, choices: int, key: int) -> int:
    """Choose the best of several live sets. Return how many sets stay live."""
    best, most = 0, -1
    for _ in range(choices):
        s = _random_member(dive.live[depth], key + dive.work[0])
        count = _choose(problem, dive, depth, s)
        if count > most:
            best, most = s, count
    return _choose(problem, dive, depth, best)


@subroutine
def _number_free_items(problem: Problem, dive: _Dive, depth: int) -> int:
    """Fill `core_item` for the sets before this depth. Return how many items they leave."""
    dive.core_item[:] = 0
    for s in dive.chosen[:depth]:
        for at in items_of(problem, s):
            dive.core_item[problem.items[at]] = -1
    count = 0
    for item in range(len(dive.core_item)):
        if dive.core_item[item] == 0:
            dive.core_item[item] = count
            count += 1
    return count


@subroutine
def _fill_core(problem: Problem, dive: _Dive, depth: int, free_items: int, core: _Core) -> None:
    count = 0
    for word in range(dive.live.shape[1]):
        bits = dive.live[depth, word]
        while bits:
            s, items = 64 * word + lowest_one(bits), 0
            for at in items_of(problem, s):
                short_loop()
                items |= 1 << dive.core_item[unsigned(problem.items[at])]
            core.number[count], core.live[0, count] = s, items
            bits, count = bits & bits - 1, count + 1
    core.uncovered[0], core.length[0] = (1 << free_items) - 1, count


@inline
def _scarcest_item(sets: Indices, items: int) -> int:
    """The bit of one of these items that the fewest sets have, or zero if no set has it."""
    ones = twos = fours = eights = more = 0  # the binary digits of every item's count, side by side
    for carry in sets:
        ones, carry = ones ^ carry, ones & carry
        twos, carry = twos ^ carry, twos & carry
        fours, carry = fours ^ carry, fours & carry
        eights, more = eights ^ carry, more | eights & carry
    if items & ~(ones | twos | fours | eights | more):
        return 0
    for digit in (more, eights, fours, twos, ones):
        items = items & ~digit if items & ~digit else items
    return items & -items


@inline
def _go_down(core: _Core, depth: int, chosen: int) -> None:
    """Fill in the next depth, for a chosen set."""
    here, below, kept = unsigned(depth), unsigned(depth + 1), 0
    for place in range(unsigned(core.length[here])):
        other = core.live[here, place]
        core.live[below, unsigned(kept)] = other
        kept += other & chosen == 0
    core.length[below], core.uncovered[below] = kept, core.uncovered[here] & ~chosen


@subroutine
def _search_core(core: _Core, work: Indices, stop_work: int) -> int:
    """Return the number of sets in an exact cover, which `core.place` then names; -1 if none was found."""
    depth, is_new = 0, True
    while depth >= 0 and work[0] < stop_work:
        at = unsigned(depth)
        sets = core.live[at, : core.length[at]]
        if is_new:
            if not core.uncovered[at]:
                return depth
            core.item[at], core.place[at] = _scarcest_item(sets, core.uncovered[at]), -1
            work[0] += _WORK_PER_NODE
        place = core.place[at] + 1 if core.item[at] else len(sets)
        while place < len(sets) and not sets[unsigned(place)] & core.item[at]:
            place += 1
        core.place[at], is_new = place, place < len(sets)
        if is_new:
            _go_down(core, depth, sets[unsigned(place)])
        depth += 1 if is_new else -1
    return -1


@subroutine
def _name_cover(core: _Core, numbers: Indices) -> None:
    """Give the sets of the core's cover by their numbers in the problem."""
    for depth in range(len(numbers)):
        for place in range(core.length[0]):
            if core.live[0, place] == core.live[depth, core.place[depth]]:
                numbers[depth] = core.number[place]


@kernel
def _dive_and_search(problem: Problem, dive: _Dive, core: _Core, key: int, stop_work: int) -> int:
    """Return the number of sets in `dive.chosen` that make a perfect packing; zero if none was found."""
    depth = cores = 0
    while dive.work[0] < stop_work:
        live = _step(problem, dive, depth, _LAST_CHOICES if cores else _CHOICES, key)
        steps = depth + 1
        free_items = _number_free_items(problem, dive, steps)
        if free_items > _CORE_ITEMS or live > _CORE_SETS:
            depth, cores = steps if live else 0, 0
            continue
        _fill_core(problem, dive, steps, free_items, core)
        more = _search_core(core, dive.work, stop_work)
        if more >= 0:
            _name_cover(core, dive.chosen[steps : steps + more])
            return steps + more
        cores = (cores + 1) % _CORES_PER_DIVE
        depth = depth if cores else 0
    return 0


def perfect_packing(problem: Problem, work: int, random: Random) -> Job[tuple[Array, int]]:
    """The sets of a perfect packing, or none if so much work found none; and the work that was done."""
    sets, items = len(problem.weight), len(problem.users_start) - 1
    has_item = np.zeros((items + 1, -(-sets // 64) * 64), bool)  # the last row is for all the sets
    set_of_entry = np.repeat(np.arange(sets), np.diff(problem.start))
    has_item[problem.items, set_of_entry] = has_item[items, :sets] = True
    bitmaps = np.packbits(has_item, axis=1, bitorder="little").view(np.int64)
    live = np.repeat(bitmaps[items:], items + 1, axis=0)
    dive = _Dive(bitmaps[:items], live, *(np.zeros(it, np.int64) for it in (items + 1, items, 1)))
    depths = _CORE_ITEMS + 1
    shapes = (_CORE_SETS, (depths, _CORE_SETS), depths, depths, depths, depths)
    core, key, found = _Core(*(np.zeros(it, np.int64) for it in shapes)), random.getrandbits(61), 0
    while not found and dive.work[0] < work:
        found = _dive_and_search(problem, dive, core, key, min(int(dive.work[0]) + _WORK_PER_BATCH, work))
        yield
    return np.sort(dive.chosen[:found]), int(dive.work[0])
