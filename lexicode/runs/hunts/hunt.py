"""What every *hunt*, a run of `find` or `improve`, has in common: its budget and its target."""

import math
from abc import abstractmethod

from lexicode.codes.parameters import Case
from lexicode.engines.portfolio.workers import Compute
from lexicode.runs.hunts.settings import HuntSettings
from lexicode.runs.loop.driving import Run
from lexicode.storage.code import Code, contents


class Hunt(Run):
    unit = "steps"

    def __init__(self, code: Code, compute: Compute) -> None:
        assert code.d
        self.record, self._compute, self._asked = contents(code)[1], compute, Case.of(code.space, code.d)
        self._settings = settings = HuntSettings.from_plain(self.record.settings)
        self.total = settings.steps
        self.budget = math.inf if settings.time_limit is None else settings.time_limit

    def idle_seconds(self) -> float:
        return self._compute.idle_seconds()

    @abstractmethod
    def has_not_searched(self) -> bool:
        """Whether the run would have gone on, and yet has not had the result of a single task."""

    def _status(self, steps: int, size: int, is_finished: bool) -> tuple[int, int, bool]:
        steps = min(steps, self.total or steps)
        is_spent = self.can_end() and (steps == self.total or size >= (self._settings.target or math.inf))
        return steps, size, is_finished or is_spent
