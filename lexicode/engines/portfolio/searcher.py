"""The search by tasks: plan them, hand them to threads, and take in their results."""

import logging

from lexicode.base.errors import InputError
from lexicode.base.interruption import uninterrupted
from lexicode.base.machine import usable_memory
from lexicode.base.units import format_bytes
from lexicode.engines.orbits.costs import may_go_through_points
from lexicode.engines.portfolio.planner import plan, take_in
from lexicode.engines.portfolio.rehearsal import rehearse_tasks
from lexicode.engines.portfolio.state import State
from lexicode.engines.portfolio.strategies.single_words import task_bytes
from lexicode.engines.portfolio.tasks import Result, Setting
from lexicode.engines.portfolio.workers import Compute, Threads, Workers

_PATIENCE_SECONDS = 0.1
_LEAST_STEP, _MOST_STEP = 2**12, 2**16  # in units of work


def _steps(result: Result) -> int:
    """A step is a move. Very cheap moves are counted several to a step, and building counts too."""
    return 1 + min(max(result.moves, result.work // _MOST_STEP), result.work // _LEAST_STEP)


class Searcher:
    def __init__(self, setting: Setting, state: State, compute: Compute) -> None:
        self._setting, self._state = setting, state
        self._threads, self._remote = compute.threads, compute.remote
        self._workers: Workers | None = None
        self._has_warned = False

    def threads_that_fit(self) -> int:
        if self._setting.prescribed or self._remote:
            return self._threads
        case, state, memory = self._setting.case, self._state, usable_memory()
        need = max(
            task_bytes(case, side.beside_mrd, state.champion.size, state.memory) for side in state.sides
        )
        if need > memory:
            raise InputError(
                f"local search is past the memory limit: it needs {format_bytes(need)}, "
                f"and this process may use {format_bytes(memory)}"
            )
        return min(self._threads, memory // need)

    def can_run(self) -> bool:
        """Whether the memory allows it. A search that has begun elsewhere is not dropped, but refused."""
        try:
            return bool(self._state.planned or self.threads_that_fit())
        except InputError as error:
            if not self._has_warned:
                logging.getLogger("lexicode").warning(f"{error}; the run goes on without it")
            self._has_warned = True
            return False

    def advance(self) -> None:
        state = self._state
        if not self._workers:
            threads = self.threads_that_fit()
            rehearse_tasks(may_go_through_points(self._setting.case, False))
            if not state.pending:
                with uninterrupted():
                    plan(self._setting, state)
            self._workers = self._remote(self._setting) if self._remote else Threads(self._setting, threads)
        elif result := self._workers.first_result(state.pending, _PATIENCE_SECONDS):
            with uninterrupted():
                state.steps += _steps(result)
                take_in(self._setting.case, state, state.pending.pop(0), result)
                plan(self._setting, state)

    def close(self) -> None:
        if self._workers:
            self._workers.close()
        self._workers = None
