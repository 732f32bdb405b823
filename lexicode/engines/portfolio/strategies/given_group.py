"""The only strategy under the user's group: searches from scratch take turns with going on from the best.

If the group probably has a Steiner system, those from scratch look for one.
"""

from lexicode.engines.packing.search import Effort
from lexicode.engines.portfolio import tuning
from lexicode.engines.portfolio.planning import Planning
from lexicode.engines.portfolio.strategies.exact_cover import ExactCover
from lexicode.engines.portfolio.tasks import Setting, Task


class GivenGroup(ExactCover):
    name = "given group"

    def applies(self, setting: Setting) -> bool:
        return bool(setting.prescribed)

    def propose(self, planning: Planning) -> Task | None:
        state, champion = planning.state, planning.state.champion
        start = champion if champion.size and state.planned % tuning.GIVEN_CYCLE == 0 else None
        work = planning.usual_work * (planning.random.choice(tuning.GIVEN_LENGTHS) if state.work else 1)
        return Task(
            self.name,
            state.planned,
            planning.side.beside_mrd,
            champion.symmetry,
            start,
            Effort(work),
            work,
            state.memory,
            "given",
        )
