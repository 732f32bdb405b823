"""Repacking only the loose words of a code, which make a small problem that can be searched deeply."""

from lexicode.base.randomness import Random
from lexicode.engines.jobs import Job
from lexicode.engines.orbits.geometry import census
from lexicode.engines.orbits.orbit_code import TRIVIAL, OrbitCode
from lexicode.engines.packing.search import Effort
from lexicode.engines.pools.costs import pool_bytes, pool_work
from lexicode.engines.pools.loose import ROUNDS, loose_words
from lexicode.engines.portfolio import tuning
from lexicode.engines.portfolio.planning import Planning
from lexicode.engines.portfolio.state import Lineage
from lexicode.engines.portfolio.strategies.single_words import SingleWords, part_capacity, repack
from lexicode.engines.portfolio.tasks import Result, Setting, Task, continued


class LooseWords(SingleWords):
    name = "loose words"

    def propose(self, planning: Planning) -> Task | None:
        case, state, side = planning.case, planning.state, planning.side

        def descend(lineage: Lineage) -> Task | None:
            """From the best code, or from the root, whose core may differ."""
            finding = 2 * ROUNDS * pool_work(case, planning.counts, lineage.best.size, lineage.best.size // 2)
            if finding > planning.ceiling or pool_bytes(case, planning.counts, 0) > state.memory:
                return None
            start = planning.random.choice([lineage.root, lineage.best])
            length = planning.random.choice(tuning.LOOSE_LENGTHS) if lineage.work[self.name] else 1
            effort = Effort(max(planning.usual_work * length, finding), tuning.LOOSE_DEPTH)
            return Task(
                *(self.name, state.planned, side.beside_mrd, TRIVIAL, start),
                *(effort, finding + effort.work, state.memory, lineage.name),
                released=side.released,
            )

        return planning.for_a_hopeful_lineage(self.name, descend)

    def perform(self, setting: Setting, task: Task, random: Random) -> Job[Result]:
        assert task.start
        case, counts = setting.case, census(setting.case, task.beside_mrd)
        words, capacity = task.start.words(case), part_capacity(counts)
        maker, most_blockers = setting.pool_maker(task.beside_mrd), random.randint(*tuning.MOST_BLOCKERS)
        loose = yield from loose_words(maker, words, most_blockers, capacity, random)
        finding = sum(2 * pool_work(case, counts, len(words), size) for size in loose.pool_sizes)
        words, found, _ = yield from repack(
            setting, task.beside_mrd, words, loose.is_loose, capacity, task.effort, random
        )
        code = OrbitCode(TRIVIAL, words, continued(task.start.story, "local search among its loose words"))
        return Result([code], finding + found.work, found.moves, released=task.released)
