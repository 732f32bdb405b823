"""Giving a newly drawn group a brief first try."""

import dataclasses

from lexicode.codes.parameters import Case
from lexicode.engines.portfolio import tuning
from lexicode.engines.portfolio.planning import Planning
from lexicode.engines.portfolio.scouting import Scout, band_of, note_try
from lexicode.engines.portfolio.state import Lineage, Side
from lexicode.engines.portfolio.strategies.under_group import UnderGroup
from lexicode.engines.portfolio.tasks import Result, Task


class NewGroups(UnderGroup):
    name = "new groups"

    def propose(self, planning: Planning) -> Task | None:
        scale = max(planning.usual_work / tuning.LONG_TASK, 1)
        scout = Scout(planning, planning.side.strategies[self.name])
        if not (drawn := scout.next_group(tuning.DRAW_SHARE / scale)):
            return None
        depth = scale * planning.random.choice(tuning.FIRST_TRY_DEPTHS)
        task = self.task(planning, drawn.symmetry, None, depth, tuning.FIRST_TRY_SEARCH)
        return dataclasses.replace(task, source=drawn.source, band=band_of(drawn.symmetry))

    def take_in(self, case: Case, side: Side, lineage: Lineage, task: Task, result: Result) -> None:
        super().take_in(case, side, lineage, task, result)
        note_try(case, side, task.symmetry, result.fingerprint, result.codes[0].size)
