"""The section `threads` of the benchmark: what a second thread gains, and what more cores would."""

import ctypes
import functools
import heapq
import statistics
import time
import types
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple
from unittest import mock

import numba
import numpy as np
from benchmark_tools import Case, row, timed

import lexicode
from lexicode.engines.cover import engine as cover_engine
from lexicode.engines.cover.schedule import NONE, Schedule, new_schedule

_MANY_CORES = 32


def _compare(case: Case, engine: str) -> None:
    """Two separate searches at once show what the machine's second core is worth when nothing is shared."""
    search = functools.partial(lexicode.search, *case, engine=engine, progress=False)

    def two_searches() -> None:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda _: search(threads=1), range(2)))

    trials = (functools.partial(search, threads=1), functools.partial(search, threads=2), two_searches)
    rounds = [[timed(trial, runs=1)[0] for trial in trials] for _ in range(5)]
    one, two, separate = (statistics.median(times) for times in zip(*rounds, strict=True))
    row(f"{case} {engine}", one, two, f"{one / two:.2f}x", f"{2 * one / separate:.2f}x")


class _Claim(NamedTuple):
    """What a thread takes at one time: a chunk, or a piece of a shared one."""

    chunk: int
    ahead: float  # the seconds before it needs its turn
    in_turn: float


class _LoneTeam:
    """Stands in for the engine's threads. One thread does each batch, and times each claim."""

    def __init__(self) -> None:
        self.batches: list[tuple[Schedule, list[_Claim]]] = []
        self.note = ctypes.CFUNCTYPE(None, ctypes.c_long, ctypes.c_long)(self._note)

    def _note(self, chunk: int, has_ended: int) -> None:
        now = time.perf_counter()
        if has_ended:
            self.batches[-1][1].append(_Claim(chunk, self._turn - self._last, now - self._turn))
            self._last = now
        self._turn = now

    def schedule(self, *arguments: Any, **options: Any) -> Schedule:
        self.batches.append((new_schedule(*arguments, **options), []))
        return self.batches[-1][0]

    def run(self, work: Callable[[int], None], members: int) -> None:
        self._last = time.perf_counter()
        work(0)

    def close(self) -> None:
        """There are no threads to stop."""


def _replayed(schedule: Schedule, claims: list[_Claim], cores: int) -> float:
    """The seconds of a batch, if each claim took as long as it did on one thread."""
    needs, free_at = schedule.needs, [0.0] * min(cores, len(claims) + 1)
    ends, run_ends = (
        np.zeros(len(schedule.chunks) + 1),
        np.zeros(len(needs.run_length)),
    )  # ends[NONE] stays zero
    for chunk, ahead, in_turn in claims:
        run = needs.run[chunk]
        pivots, others = needs.run_pivots[run], needs.run_pivots[:run]
        is_near = (np.minimum(pivots, others) == NONE) | (np.bitwise_count(pivots ^ others) < needs.d)
        ready = max(
            ends[chunk], run_ends[:run][is_near].max(initial=0), ends[needs.earlier[chunk]].max(initial=0)
        )
        ends[chunk] = max(heapq.heappop(free_at) + ahead, ready) + in_turn
        run_ends[run] = max(run_ends[run], ends[chunk])
        heapq.heappush(free_at, ends[chunk])
    return max(free_at)


def _with_noted_turns(kernel: Any, note: Any) -> Any:
    """A copy of a kernel that calls `note` where it would wait for a turn, and where it ends one."""

    @numba.njit(_nrt=False)
    def begin(schedule: Schedule, row: int, start: int) -> None:
        note(row, 0)

    @numba.njit(_nrt=False)
    def end(schedule: Schedule, row: int, stop: int) -> None:
        note(row, 1)

    source = kernel.py_func
    copy = types.FunctionType(source.__code__, source.__globals__ | {"wait_for_turn": begin, "end_turn": end})
    return numba.njit(copy, _nrt=False, error_model="numpy")


def _predict(cases: list[tuple[Case, str]]) -> None:
    """The serial share is the time that would be left with any number of cores."""
    team = _LoneTeam()
    kernels = {
        it: _with_noted_turns(getattr(cover_engine, it), team.note) for it in ("decide_chunks", "mark_chunks")
    }
    search = functools.partial(lexicode.search, threads=_MANY_CORES, progress=False)
    with mock.patch.multiple(cover_engine, Team=lambda threads: team, new_schedule=team.schedule, **kernels):
        search(2, 11, 5, 4)  # compiles both kernels
        for case, order in cases:
            team.batches.clear()
            whole, _ = timed(functools.partial(search, *case, order), runs=1)
            one, *more, endless = (
                sum(_replayed(*batch, cores) for batch in team.batches)
                for cores in (1, 2, 8, _MANY_CORES, 2**30)
            )
            gains = (whole / (whole - one + seconds) for seconds in more)
            row(f"{case} {order}", f"{(whole - one + endless) / whole:.0%}", *(f"{it:.1f}x" for it in gains))


def threads(quick: bool) -> None:
    row("threads", "one, s", "two, s", "ratio", "two searches")
    _compare((2, 10, 5, 4) if quick else (2, 11, 5, 4), "cover")
    _compare((2, 8, 4, 4) if quick else (2, 9, 3, 4), "rank")
    row("predicted from one thread", "serial share", "2 cores", "8 cores", f"{_MANY_CORES} cores")
    larger = [((2, 11, 5, 4), "ferrers"), ((2, 11, 5, 6), "ferrers"), ((2, 14, 3, 4), "ferrers")]
    _predict([((2, 10, 5, 4), "extended"), *([] if quick else larger)])
