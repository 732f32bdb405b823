"""The swap engine: enlarging a code by local search, one attempt after another.

An attempt makes batches of moves, with ever fewer kicks. Each batch depends only on the random seed, the
schedule and the chosen words, which are all in `SwapState`. So a resumed run repeats an unbroken one.
"""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.engines.orbits.cycles import Orbits, find_orbits
from lexicode.engines.orbits.pool import Job, Pool, PoolMaker, batches
from lexicode.engines.orbits.symmetry import Symmetry, permutation, random_symmetry
from lexicode.engines.packing.tabu import choose, chosen, make_moves, new_packing, restart
from lexicode.engines.portfolio.schedule import NO_SYMMETRY, Attempt, Schedule
from lexicode.grassmannian.order import Order

# Effort is counted in updates of a gain, about 10^8 a second.
_UPDATES_PER_BATCH = 2**23
_UPDATES_PER_ENTRY = 4  # the effort at level 0, for each entry of the pool's table
_KICK_RATES = (1e-2, 1e-3)  # kicks per move, at the start and the end of an attempt
_POLISH_KICK_RATES = (1e-3, 1e-5)
_REDRAWS = 40  # when this many draws give no new kind of symmetry, the kinds are tried afresh

_FOR_SYMMETRY, _FOR_FREEZING, _FOR_POOL, _FOR_MOVES = range(4)  # streams of random numbers


@dataclass
class SwapState:
    """The arrays are ascending indices, and leave out an MRD code that is held fixed."""

    best: Indices
    frozen: Indices  # the words that this attempt leaves alone
    current: Indices  # the other words
    peak: Indices  # the most that `current` has been in this attempt
    released: Indices  # what `current` was at the start, if the pool is partial
    schedule: Schedule
    steps: int = 0

    @classmethod
    def starting_from(cls, words: Indices) -> "SwapState":
        words = np.sort(words)
        return cls(words, words[:0], words, words, words[:0], Schedule())

    def to_stored(self) -> tuple[dict[str, Indices], dict[str, Any]]:
        """All but `best` and `steps`, as arrays and plain data."""
        arrays = {name: getattr(self, name) for name in ("frozen", "current", "peak", "released")}
        return arrays, dataclasses.asdict(self.schedule)

    @classmethod
    def from_stored(
        cls, best: Indices, arrays: dict[str, Indices], plain: dict[str, Any], steps: int
    ) -> "SwapState":
        schedule = Schedule(**plain)
        schedule.attempt = Attempt(**plain["attempt"])
        return cls(best, **arrays, schedule=schedule, steps=steps)


def _members(orbits: Orbits, which: Array) -> Array:
    sizes = orbits.start[which + 1] - orbits.start[which]
    return orbits.members[
        np.repeat(orbits.start[which] - sizes.cumsum() + sizes, sizes) + np.arange(sizes.sum())
    ]


class SwapEngine:
    """Makes up to `step_limit` moves in all. The best code never shrinks."""

    name = "swaps"

    def __init__(
        self,
        order: Order,
        d: int,
        state: SwapState,
        beside_mrd: bool,
        random_seed: int,
        step_limit: int | None,
    ) -> None:
        self.state = state
        self._order, self._seed, self._step_limit = order, random_seed, step_limit or math.inf
        self._maker = PoolMaker(order, d, beside_mrd)
        self._job = self._run_whole() if self._maker.whole else self._run_parts()
        self._exhausted = False

    @property
    def finished(self) -> bool:
        return self._exhausted or self.state.steps >= self._step_limit

    def advance(self) -> None:
        """Do one batch of work: a small fraction of a second."""
        try:
            next(self._job)
        except StopIteration:
            self._exhausted = True

    def _random(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, *purpose])

    def _symmetry(self, draw: int) -> Symmetry:
        return random_symmetry(self._order.space, self._random(_FOR_SYMMETRY, draw))

    def _new_symmetry(self) -> int:
        schedule = self.state.schedule
        for _ in range(_REDRAWS):
            schedule.draws += 1
            kind = self._symmetry(schedule.draws).kind
            if kind not in schedule.kinds:
                break
        else:
            schedule.kinds.clear()
        schedule.kinds.append(kind)
        return schedule.draws

    def _run_whole(self) -> Job[None]:
        """Every candidate is in the pool, so attempts can also start afresh, under a symmetry."""
        state, schedule, nothing = self.state, self.state.schedule, self.state.best[:0]
        self._symmetry(1)  # compiles now, where an interruption leaves the state whole
        pool = yield from self._maker.make(nothing, nothing, 0)
        singles = yield from find_orbits(pool, None)
        while len(state.best) < len(pool.indices):
            attempt, orbits = schedule.attempt, singles
            if attempt.symmetry != NO_SYMMETRY and not attempt.polish:
                successor = yield from permutation(self._order, pool, self._symmetry(attempt.symmetry))
                orbits = yield from find_orbits(pool, successor)
            yield from self._attempt(pool, orbits)
            if not attempt.polish:
                schedule.record(len(state.peak))
            promising = attempt.level > 0 or len(state.peak) == len(state.best)
            if promising and attempt.symmetry != NO_SYMMETRY and not attempt.polish:
                schedule.attempt = Attempt(attempt.number + 1, level=attempt.level, polish=True)
            else:
                symmetry, level = schedule.promotion() or (self._new_symmetry(), 0)
                schedule.attempt = Attempt(attempt.number + 1, symmetry, level)
                state.peak = state.best if symmetry == NO_SYMMETRY else nothing
            state.current = state.peak

    def _run_parts(self) -> Job[None]:
        """Each attempt releases another random part of the best code, as large as its pool allows."""
        state, schedule = self.state, self.state.schedule
        while True:
            number, frozen, released = schedule.attempt.number, state.frozen, state.released
            if not schedule.attempt.batch:
                words = np.sort(np.concatenate([state.frozen, state.peak]), kind="stable")
                share = min(schedule.released, self._maker.capacity / (4 * len(words) + 1))
                moves = self._random(_FOR_FREEZING, number).random(len(words)) < share
                frozen, released = words[~moves], words[moves]
            begin = int(self._random(_FOR_POOL, number).integers(self._order.space.size))
            pool = yield from self._maker.make(frozen, released, begin)
            orbits = yield from find_orbits(pool, None)
            if not schedule.attempt.batch:
                state.frozen, state.released = frozen, released
                state.current = state.peak = released
                schedule.attempt = Attempt(number, polish=True, batch=1)
            yield from self._attempt(pool, orbits)
            full = len(pool.indices) >= self._maker.capacity
            schedule.released = min(schedule.released * (0.85 if full else 1.15), 1.0)
            schedule.attempt = Attempt(number + 1)

    def _attempt(self, pool: Pool, orbits: Orbits) -> Job[None]:
        """Make the remaining batches of the current attempt."""
        state, attempt, width = self.state, self.state.schedule.attempt, pool.faces.shape[1]
        if len(orbits.start) == 1:
            return
        packing, largest = new_packing(orbits), int(np.diff(orbits.start).max())
        users = np.diff(orbits.users_start).astype(float)
        updates_per_toggle = int(users @ users / len(orbits.users) * width) + 4 * width * largest
        in_code = np.zeros(len(pool.indices), bool)
        in_code[np.searchsorted(pool.indices, state.current)] = True
        start_with = in_code[orbits.members[orbits.start[:-1]]].nonzero()[0].astype(np.int32)
        for begin, end in batches(len(start_with), updates_per_toggle):
            choose(orbits, packing, start_with[begin:end])
            yield

        per_batch = max(_UPDATES_PER_BATCH, 4 * len(packing.moved))
        effort = _UPDATES_PER_ENTRY * pool.faces.size * 4**attempt.level
        if attempt.polish and self._maker.whole:
            effort //= 4
        total = max(effort // per_batch, 2)
        per_batch = min(per_batch, effort // 2)
        first, last = _POLISH_KICK_RATES if attempt.polish else _KICK_RATES
        while attempt.batch < total:
            moves = int(min(per_batch // (2 * updates_per_toggle) + 64, self._step_limit - state.steps))
            key = int(self._random(_FOR_MOVES, attempt.number, attempt.batch).integers(2**63))
            kick_rate = first * (last / first) ** (attempt.batch / (total - 1))
            restart(packing)
            if make_moves(orbits, packing, key, moves, kick_rate, largest, len(state.peak)) > len(state.peak):
                state.peak = np.sort(pool.indices[_members(orbits, chosen(packing, at_peak=True))])
                if len(state.frozen) + len(state.peak) > len(state.best):
                    state.best = np.sort(np.concatenate([state.frozen, state.peak]), kind="stable")
            state.current = np.sort(pool.indices[_members(orbits, chosen(packing))])
            state.steps += moves
            attempt.batch += 1
            yield
