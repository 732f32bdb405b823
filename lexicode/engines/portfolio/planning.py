"""What a strategy knows when it proposes a task for one side."""

import math
from collections.abc import Callable

from lexicode.engines.orbits.costs import is_affordable, least_labelling_work
from lexicode.engines.orbits.geometry import census
from lexicode.engines.orbits.orbit_code import Symmetry
from lexicode.engines.portfolio import tuning
from lexicode.engines.portfolio.archive import places
from lexicode.engines.portfolio.shares import by_need
from lexicode.engines.portfolio.state import Lineage, Side, State
from lexicode.engines.portfolio.tasks import Setting, Task


class Planning:
    """Nothing here depends on the budget, so a longer run repeats a shorter one and goes on."""

    def __init__(self, setting: Setting, state: State, side: Side) -> None:
        self.setting, self.case, self.state, self.side = setting, setting.case, state, side
        self.random = setting.random(f"plan {side.name}", state.planned)
        self.counts = census(self.case, side.beside_mrd)
        # The work of an ordinary search grows as the root of the run's, so a long run has many tasks pending.
        self.usual_work = tuning.FIRST_TASK_WORK + math.isqrt(state.work * tuning.MILLISECOND // 2)
        labellings = tuning.CEILING_LABELLINGS * least_labelling_work(self.case, side.beside_mrd)
        early = min(labellings, tuning.EARLY_CEILING_SHARE * state.work)
        self.ceiling = int(tuning.FIRST_CEILING + early + tuning.CEILING_SHARE * state.work)

    def can_afford(self, symmetry: Symmetry) -> bool:
        return is_affordable(self.case, symmetry, self.side.beside_mrd, self.ceiling, self.state.memory)

    def live_lineages(self) -> list[Lineage]:
        """Beside a large MRD code every total is near the best, so only the other words are compared."""
        least = tuning.WORTH_WORK * (self.side.best - self.side.held)
        return [it for it in self.side.lineages if it.best.size >= least]

    def for_a_hopeful_lineage(self, kind: str, propose: Callable[[Lineage], Task | None]) -> Task | None:
        """The first task that any gives. The better a lineage, the more of this kind's work it gets."""
        side, place = self.side, places(self.side.lineages, lambda lineage: lineage.best.size)
        hopeful = {
            it.name: it
            for it in self.live_lineages()
            if side.held + it.best.size >= tuning.HOPEFUL * side.best
        }
        shares = {name: 1 / (place[name] * math.sqrt(place[name])) for name in hopeful}
        names = by_need({name: it.work[kind] for name, it in hopeful.items()}, shares)
        return next(filter(None, (propose(hopeful[name]) for name in names)), None)
