"""Which task comes next.

The work is shared out between the two sides, and on each between three purposes: to *scout* new groups,
to *retry* the best groups from scratch, and to *descend* from the best codes to subgroups. Nothing depends
on the budget, so a longer run repeats a shorter one and goes on.

Each share has an *account*, named like "free/scout", of the work that it has had. The next task goes to the
account that is furthest behind. The *depth* of a search is its number of updates for each set of the problem.

Tasks are planned some way ahead, and their results are taken in in the order of planning. How far ahead
depends only on counted work, so the threads change nothing but the speed.
"""

import math
from collections.abc import Callable

from lexicode.engines.orbits.costs import labelling_work, orbit_work, pool_bytes, pool_work
from lexicode.engines.orbits.geometry import census
from lexicode.engines.orbits.orbit_code import TRIVIAL, OrbitCode, Symmetry
from lexicode.engines.packing.search import Effort
from lexicode.engines.portfolio.lineages import places
from lexicode.engines.portfolio.scouting import Scout
from lexicode.engines.portfolio.state import Lineage, Side, State
from lexicode.engines.portfolio.tasks import PART_ENTRIES, Setting, Task, part_capacity

_MILLISECOND = 10**6  # of work
_PURPOSES = {"descend": 0.24, "scout": 0.46, "retry": 0.3}
_DESCENTS = {"polish": 1.0, "subgroup": 2.0, "same group": 0.3, "drop the group": 1.0}
_SCOUT_DEPTH = 20
_DRAW_SHARE = 0.15  # of the work of scouting
_LONG_RUN = 300 * _MILLISECOND  # as `usual_work` has it
_DESCENT_DEPTH = 400
_RETRY_DEPTH, _DRY_DEPTH = 500, 10_000
_FEWEST_PENDING, _MOST_PENDING = 4, 256
_CHEAP_COMPLETION, _COSTLY_COMPLETION = 0.88, 0.995  # of the best size: from where each is worth it


def usual_work(state: State) -> int:
    """The effort of one search. It grows more slowly than the run, so a long run has many tasks in hand."""
    return 20 * _MILLISECOND + math.isqrt(state.work * _MILLISECOND // 2)


class _Planner:
    """Plans one task for one side."""

    def __init__(self, setting: Setting, state: State, side: Side) -> None:
        self._setting, self._case, self._state, self._side = setting, setting.case, state, side
        self._random = setting.random(f"plan {side.name}", state.planned)
        self._counts, self._usual = census(self._case, side.beside_mrd), usual_work(state)
        # On the work of building a problem. Labelling the faces is the least that any group costs.
        labelling = min(3 * labelling_work(self._counts, 1), state.work // 8)
        self._ceiling = 40 * _MILLISECOND + labelling + state.work // 80
        # In a long run each scout goes deeper, which leaves the planner less to do for the same work.
        self._scout_scale = max(self._usual / _LONG_RUN, 1)
        self._scout = Scout(self._case, state, side, self._ceiling, self._random)

    def _group_task(
        self,
        symmetry: Symmetry,
        start: OrbitCode | None,
        depth: float,
        accounts: list[str],
        lineage: str = "",
    ) -> Task:
        side, sets = self._side, self._counts.words // symmetry.order + 1
        building = orbit_work(self._counts, len(symmetry.generators), symmetry.order)
        # The search must be worth the building: most of all in a retry, and least in a first try.
        worth = building // 3 if not lineage else (2 if start else 5) * building
        effort = Effort(max(self._usual, worth), depth)
        work_per_update = 100 + min(sets // 16, 1000)
        estimate = building + int(min(effort.work, depth * sets * work_per_update))
        return Task(
            self._state.planned,
            side.beside_mrd,
            symmetry,
            start,
            effort,
            estimate,
            tuple(accounts),
            self._state.memory,
            lineage,
            complete_from=self._worth_completing(estimate),
        )

    def _worth_completing(self, task_work: int) -> float:
        """From which size a group's code is completed. The bar is higher if that costs more than the task."""
        if pool_bytes(self._case, self._counts, 0) > self._state.memory:
            return math.inf
        best = max(self._state.size - self._side.held, 1)
        is_costly = pool_work(self._case, self._counts, best, 0) + 200 * best > task_work
        return max(_CHEAP_COMPLETION * best, _COSTLY_COMPLETION * self._side.best_under_group * is_costly)

    def _pool_task(self, lineage: Lineage, start: OrbitCode, accounts: list[str]) -> Task:
        """A code that keeps gaining gets longer tasks, because they can only follow one another."""
        state, counts = self._state, self._counts
        building = pool_work(self._case, counts, 0, counts.words)
        fits = counts.words * counts.faces_per_word <= PART_ENTRIES or (
            building <= self._ceiling and pool_bytes(self._case, counts, counts.words) <= state.memory
        )
        if not fits:
            building = pool_work(self._case, counts, start.size, part_capacity(counts))
        streak = lineage.streak if start.symmetry.is_trivial else 0
        depth = _DESCENT_DEPTH if fits else 1 if streak else self._random.choice([1, 4])
        work = max(min(self._usual << min(streak, 20), state.work // 16), self._usual, 2 * building)
        return Task(
            state.planned,
            self._side.beside_mrd,
            TRIVIAL,
            start,
            Effort(work, depth),
            building + work,
            tuple(accounts),
            state.memory,
            lineage.name,
            released=1.0 if fits else self._side.released,
        )

    def scout(self, accounts: list[str]) -> Task | None:
        if not (drawn := self._scout.next_group(_DRAW_SHARE / self._scout_scale)):
            return None
        symmetry, band = drawn
        depth = _SCOUT_DEPTH * self._scout_scale * self._random.choice([1, 1, 2, 4])
        return self._group_task(symmetry, None, depth, [*accounts, band])

    def retry(self, accounts: list[str]) -> Task | None:
        """The best roots get most. A problem that has been searched very deeply has probably run dry."""
        drawn = [lineage for lineage in self._side.lineages if lineage.root.symmetry.family and lineage.depth]
        # Of equal codes, the one with the smallest problem comes first.
        drawn.sort(key=lambda lineage: -lineage.root.symmetry.order)
        place = places(drawn, lambda lineage: lineage.root.size)
        offers = []
        for lineage in drawn:
            account = f"{self._side.name}/{lineage.name}/retry"
            depth = min(max(4 * lineage.depth, _RETRY_DEPTH), _DRY_DEPTH)
            task = self._group_task(lineage.root.symmetry, None, depth, [*accounts, account], lineage.name)
            share = 1 / (place[lineage.name] ** 2 * (1 + lineage.depth / _DRY_DEPTH))
            offers.append(((self._state.accounts[account] + task.estimate) / share, task))
        return min(offers, key=lambda offer: offer[0])[1] if offers else None

    def _descent(self, lineage: Lineage, way: str, accounts: list[str]) -> Task | None:
        codes = sorted([lineage.root, *lineage.descendants], key=lambda code: -code.size)
        if way == "polish":
            is_busy = any(task.accounts[-1] == accounts[-1] for task in self._state.pending)
            loose = [code for code in codes if code.symmetry.is_trivial]
            return self._pool_task(lineage, loose[0], accounts) if loose and not is_busy else None
        symmetric = [code for code in codes if not code.symmetry.is_trivial]
        if not symmetric:
            return None
        start = symmetric[min(self._random.randrange(len(symmetric)) for _ in range(2))]
        if way == "drop the group":
            return self._pool_task(lineage, start, accounts)
        for _ in range(4):
            symmetry = self._scout.subgroup(start.symmetry) if way == "subgroup" else start.symmetry
            is_proper = 1 < symmetry.order < start.symmetry.order
            if (is_proper or way == "same group") and self._scout.can_afford(symmetry):
                return self._group_task(symmetry, start, _DESCENT_DEPTH, accounts, lineage.name)
        # Charging for the failure keeps a group with no subgroup to offer from being asked every time.
        self._state.accounts[accounts[-1]] += self._usual
        return None

    def go_on_polishing(self) -> Task | None:
        """While the best code gains by polishing, that never waits: its tasks can only follow one another."""
        side = self._side
        for lineage in side.lineages[:1]:
            if lineage.streak and side.held + lineage.best.size == self._state.size:
                return self._descent(
                    lineage, "polish", [side.name, f"{side.name}/{lineage.name}/descend polish"]
                )
        return None

    def descend(self, accounts: list[str]) -> Task | None:
        side = self._side
        place = places(side.lineages, lambda lineage: lineage.best.size)
        # A code far behind the best will not catch up by polishing.
        hopeful = [it for it in side.lineages if side.held + it.best.size >= 0.85 * side.best]
        lineages = {f"{side.name}/{lineage.name}/descend": lineage for lineage in hopeful}
        weights = {
            account: 1 / place[it.name] / math.sqrt(place[it.name]) for account, it in lineages.items()
        }
        for account in self._state.by_need(weights)[:4]:
            ways = {f"{account} {way}": way for way in _DESCENTS}
            for of_way in self._state.by_need({it: _DESCENTS[way] for it, way in ways.items()}):
                if task := self._descent(lineages[account], ways[of_way], [*accounts, account, of_way]):
                    return task
        return None


def _prescribed_task(setting: Setting, state: State) -> Task:
    """Under the user's group, searches from scratch take turns with polishing the best code."""
    random, champion = setting.random("plan", state.planned), state.champion
    start = champion if champion.size and state.planned % 3 == 0 else None
    work = usual_work(state) * random.choice([1, 1, 2, 4, 8]) if state.work else usual_work(state)
    return Task(
        state.planned,
        state.sides[0].beside_mrd,
        champion.symmetry,
        start,
        Effort(work),
        work,
        (),
        state.memory,
        "given",
    )


def _side_weight(state: State, side: Side) -> float:
    """The free side is worth most when it is near the best size. The other soon stalls."""
    if not side.beside_mrd:
        return 1 if side.best >= 0.85 * state.size else 0.15
    freshness = min(max(4 * side.work_at_gain / (state.accounts[side.name] + 1), 0.1), 1)
    return freshness * (1 if side.best == state.size else 0.2)


def _next_task(setting: Setting, state: State) -> Task | None:
    if setting.prescribed:
        return _prescribed_task(setting, state)
    sides = {side.name: side for side in state.sides if side.lineages or not side.beside_mrd}
    weights = {name: _side_weight(state, side) for name, side in sides.items()}
    planners = {name: _Planner(setting, state, side) for name, side in sides.items()}
    for planner in planners.values():
        if task := planner.go_on_polishing():
            return task
    for name in state.by_need(weights):
        planner = planners[name]
        plans: dict[str, Callable[[list[str]], Task | None]] = {
            f"{name}/{purpose}": getattr(planner, purpose) for purpose in _PURPOSES
        }
        by_need = state.by_need(dict(zip(plans, _PURPOSES.values(), strict=True)))
        for account in by_need if state.planned else plans:  # the very first task polishes the given code
            if task := plans[account]([name, account]):
                return task
    return None


def _has_room(state: State) -> bool:
    """There must be enough in hand to keep a thread busy beside the longest task, and more in a long run."""
    estimates = [task.estimate for task in state.pending]
    if len(estimates) < _FEWEST_PENDING:
        return True
    return len(estimates) < _MOST_PENDING and sum(estimates) < max(2.5 * max(estimates), state.work // 32)


def plan(setting: Setting, state: State) -> None:
    """Add to the pending tasks. It must be called once at the start, and once after each result."""
    while _has_room(state) and (task := _next_task(setting, state)):
        state.pending.append(task)
        state.planned += 1
        state.accounts.update(dict.fromkeys(task.accounts, task.estimate))
