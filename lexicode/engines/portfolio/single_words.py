"""The tasks that have no group, and so move single words."""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.randomness import Random
from lexicode.engines.jobs import Job
from lexicode.engines.orbits.costs import pool_work
from lexicode.engines.orbits.geometry import Census, census
from lexicode.engines.orbits.loose import loose_words
from lexicode.engines.orbits.orbit_code import TRIVIAL, OrbitCode
from lexicode.engines.packing.search import Effort, Solution, solve
from lexicode.engines.portfolio.tasks import Result, Setting, Task, continued

PART_ENTRIES = 2**24  # the most faces, word by word, in a pool beside frozen words
_COMPLETION_ENTRIES = 2**20
_COMPLETION_DEPTH = 20
_MOST_BLOCKERS = (2, 4)  # the range from which a task draws what counts as few
_SHORT_SHARE = 0.03  # a completion releases the shortest orbits, up to this share of the code


class _Repacked(NamedTuple):
    words: Indices
    found: Solution  # its work includes making the pool
    pool_size: int


def part_capacity(counts: Census) -> int:
    """Of a pool beside frozen words. Small pools gain fastest, unless the sieve has far to walk for each."""
    return min(max(counts.words // 10, PART_ENTRIES // 4), PART_ENTRIES) // counts.faces_per_word + 1


def _short_orbits(code: OrbitCode) -> Array:
    """For each word, whether its orbit is among the shortest. Those often stand in the way of many words."""
    if code.symmetry.is_trivial:
        return np.zeros(code.size, bool)
    ascending = np.sort(code.lengths)
    few = ascending.cumsum() <= _SHORT_SHARE * code.size + 1
    too_long = ascending[few.sum()] if not few.all() else np.inf
    return np.repeat(code.lengths < too_long, code.lengths)


def _repack(
    setting: Setting,
    beside_mrd: bool,
    words: Indices,
    is_released: Array,
    capacity: int,
    effort: Effort,
    random: Random,
) -> Job[_Repacked]:
    """Take the released words out of a code, and pack what then fits, under no group."""
    case, frozen, released = setting.case, words[~is_released], words[is_released]
    begin = random.randrange(case.space.size)
    pool = yield from setting.pool_maker(beside_mrd).make(frozen, released, begin, capacity)
    start = np.zeros(len(pool.indices), bool)
    start[np.searchsorted(pool.indices, released)] = True
    found = yield from solve(pool.problem, start, effort, random)
    words = np.concatenate([frozen, pool.indices[found.sets]])
    words.sort(kind="stable")
    work = pool_work(case, census(case, beside_mrd), len(frozen), len(pool.indices)) + 100 * len(words)
    return _Repacked(words, found._replace(work=work + found.work), len(pool.indices))


def _loosen(
    setting: Setting,
    beside_mrd: bool,
    code: OrbitCode,
    share: float,
    capacity: int,
    effort: Effort,
    random: Random,
) -> Job[Result]:
    """Repack a random share of a code, and its short orbits."""
    words = code.words(setting.case)
    is_released = (random.lots(len(words)) < share) | _short_orbits(code)
    words, found, pool_size = yield from _repack(
        setting, beside_mrd, words, is_released, capacity, effort, random
    )
    step = "local search without a group" if share else "completion"
    loosened = OrbitCode(TRIVIAL, words, continued(code.story, step))
    next_share = min(share * (0.85 if pool_size >= capacity else 1.15), 1.0)
    return Result([loosened], found.work, found.moves, found.depth, released=next_share)


def _repack_loose_words(setting: Setting, task: Task, random: Random) -> Job[Result]:
    assert task.start
    case, counts = setting.case, census(setting.case, task.beside_mrd)
    words, capacity = task.start.words(case), part_capacity(counts)
    most_blockers = random.randint(*_MOST_BLOCKERS)
    maker = setting.pool_maker(task.beside_mrd)
    loose = yield from loose_words(maker, words, most_blockers, capacity, random)
    finding = sum(2 * pool_work(case, counts, len(words), size) for size in loose.pool_sizes)
    words, found, _ = yield from _repack(
        setting, task.beside_mrd, words, loose.is_loose, capacity, task.effort, random
    )
    code = OrbitCode(TRIVIAL, words, continued(task.start.story, "local search among its loose words"))
    return Result([code], finding + found.work, found.moves, released=task.released)


def _polish(setting: Setting, task: Task, random: Random) -> Job[Result]:
    """The whole code at once, or else one random part after another."""
    assert task.start
    counts = census(setting.case, task.beside_mrd)
    if task.released == 1:
        return (
            yield from _loosen(setting, task.beside_mrd, task.start, 1, counts.words, task.effort, random)
        )
    capacity = part_capacity(counts)
    code, share, work, moves = task.start, task.released, 0, 0
    while not work or work < task.effort.work:
        share = min(share, capacity / (4 * code.size + 1))
        effort = Effort(max(task.effort.work, 100 * PART_ENTRIES), task.effort.depth)
        part = yield from _loosen(setting, task.beside_mrd, code, share, capacity, effort, random)
        code, share, work, moves = part.codes[0], part.released, work + part.work, moves + part.moves
    return Result([code], work, moves, released=share)


def without_group(setting: Setting, task: Task, random: Random) -> Job[Result]:
    return (yield from (_repack_loose_words if task.only_loose else _polish)(setting, task, random))


def complete(setting: Setting, beside_mrd: bool, code: OrbitCode, work: int, random: Random) -> Job[Result]:
    """Release the short orbits of a group's code, and add the single words that then fit."""
    capacity = _COMPLETION_ENTRIES // census(setting.case, beside_mrd).faces_per_word + 1
    effort = Effort(work, _COMPLETION_DEPTH)
    return (yield from _loosen(setting, beside_mrd, code, 0, capacity, effort, random))
