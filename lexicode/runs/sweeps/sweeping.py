"""Carrying out a sweep: all the searches, and each case's improvements once its searches are done."""

import dataclasses
import logging
from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import Protocol

from lexicode.base.errors import InputError, import_extra
from lexicode.base.machine import usable_cores
from lexicode.runs.loop.driving import Controls
from lexicode.runs.searching import EngineSettings
from lexicode.runs.sweeps.grid import Plan
from lexicode.runs.sweeps.local import LocalWorkers
from lexicode.runs.sweeps.tasks import Result, Shared, Task

Results = list[tuple[Task, Result]]


class Workers(Protocol):
    def submit(self, task: Task, shared: Shared) -> None: ...

    def next_result(self) -> tuple[Task, Result]: ...

    def close(self) -> None: ...


def _connect(scheduler: str | None) -> Workers:
    if scheduler is None:
        return LocalWorkers()
    import_extra("distributed", "cluster")
    from lexicode.runs.sweeps.cluster import DaskWorkers

    return DaskWorkers(scheduler)


class _Sweep:
    def __init__(self, plan: Plan, shared: Shared, workers: Workers) -> None:
        self._plan, self._shared, self._workers = plan, shared, workers
        self._searches_left = Counter(task.case for task in plan.searches.values())
        self._total = len(plan.searches) + sum(len(plan.improvements[case]) for case in self._searches_left)
        self.results: Results = []

    def run(self) -> None:
        for task in self._plan.searches.values():
            self._submit(task)
        while len(self.results) < self._total:
            self._finish(*self._workers.next_result())

    def _submit(self, task: Task) -> None:
        try:
            task.search()  # checks its parameters
            self._workers.submit(task, self._shared)
        except InputError as error:
            self._finish(task, Result(error=str(error)))

    def _finish(self, task: Task, result: Result) -> None:
        self.results.append((task, result))
        if result.error:
            outcome = f"FAILED: {result.error}"
        elif result.worked:
            outcome = f"{result.size} words"
        else:
            outcome = f"{result.size} words, done before"
        logging.getLogger("lexicode").info(f"[{len(self.results)}/{self._total}] {task.name}: {outcome}")
        if not task.improvement:
            self._searches_left[task.case] -= 1
            if not self._searches_left[task.case]:
                self._improve_best(task)

    def _improve_best(self, last: Task) -> None:
        """Submit the improvements of a case's largest code, now that its `last` search has ended.

        Of equally large codes the first in the config is taken, so a rerun picks the same search.
        """
        sizes = {task.name: result.size for task, result in self.results if task.case == last.case}
        searches = [task for name, task in self._plan.searches.items() if name in sizes]
        best = max(searches, key=lambda task: sizes[task.name] or 0)
        for settings in self._plan.improvements[last.case]:
            task = dataclasses.replace(best, improvement=settings)
            if sizes[best.name]:
                self._submit(task)
            else:
                self._finish(task, Result(error="no search of its case gave a code to start from"))


def run_sweep(plan: Plan, folder: Path, scheduler: str | None, force: bool) -> Results:
    """Every run's result, sorted by case and name."""
    settings = EngineSettings(plan.shared.get("engine", "auto"), plan.shared.get("threads", 1))
    interval = Controls(plan.shared.get("checkpoint_every")).interval
    with closing(_connect(scheduler)) as workers:
        threads = settings.threads
        if "threads" not in plan.shared and scheduler is None and not any(plan.improvements.values()):
            threads = max(usable_cores() // len(plan.searches), 1)  # a few searches share all the cores
        sweep = _Sweep(
            plan,
            Shared(folder.resolve(), settings.engine, threads, interval, force),
            workers,
        )
        sweep.run()
    return sorted(sweep.results, key=lambda pair: (pair[0].case, pair[0].name))
