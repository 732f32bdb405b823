"""The engine of `find` and `improve`. It is called a *portfolio*, as it divides its work between activities:

- the *builds*, which make constructions and lexicodes (builds.py);
- the *tasks*, each of which builds and solves one packing problem (planner.py);
- the two *parts*, which search for the shorter codes of a linkage (links.py). Each is a portfolio itself.

The activities take turns, according to the work that each has had.
"""

from lexicode.codes.bounds.table import bounds
from lexicode.codes.parameters import Case
from lexicode.engines.orbits.geometry import census
from lexicode.engines.pools.costs import listing_work, pool_work
from lexicode.engines.portfolio import tuning
from lexicode.engines.portfolio.builds import LINK, Builder, build_work
from lexicode.engines.portfolio.links import best_link
from lexicode.engines.portfolio.searcher import Searcher
from lexicode.engines.portfolio.starts import from_nothing
from lexicode.engines.portfolio.state import Build, State, Turn
from lexicode.engines.portfolio.tasks import Setting
from lexicode.engines.portfolio.workers import Compute

_BUILDS, _TASKS = "builds", "tasks"  # the other activities are named "part 0" and "part 1"


class Portfolio:
    """Between calls of `advance`, the state can be stored. Its best code changes only when its steps do."""

    name = "swaps"

    def __init__(self, asked: Case, setting: Setting, state: State, compute: Compute) -> None:
        self._setting, self._case, self._state, self._compute = setting, asked.working(), state, compute
        self._upper = bounds(*asked).proved_upper
        self.is_stuck = False  # true once no activity is left that fits the memory
        self._builder = Builder(asked, state, compute.threads)
        self._searcher = Searcher(setting, state, compute)
        self._link = best_link(self._case) if state.is_from_nothing else None
        self._parts: dict[str, Portfolio] = {}
        if not state.is_from_nothing and not self.is_finished:
            self._searcher.threads_that_fit()  # raises now, before any work, if the memory is too small

    @property
    def can_end(self) -> bool:
        """Whether there is a first code to show. No budget ends a run before that."""
        return self._state.size > 0 and not any(build.is_required for build in self._state.builds)

    @property
    def is_finished(self) -> bool:
        return self.is_stuck or self._state.size >= self._upper

    def _hopeful_parts(self) -> dict[str, "Portfolio"]:
        """The unfinished parts, made on first use. There are none if the linkage cannot hope to be best."""
        state = self._state
        if not self._link or self._link.hope <= state.size:
            return {}
        state.parts = state.parts or [from_nothing(part) for part in self._link.parts]
        for number, (part, its_state) in enumerate(zip(self._link.parts, state.parts, strict=True)):
            if f"part {number}" not in self._parts:
                setting = Setting(part.working(), self._setting.random_seed)
                self._parts[f"part {number}"] = Portfolio(part, setting, its_state, self._compute)
        return {name: part for name, part in self._parts.items() if not part.is_finished}

    def _next_turn(self) -> Turn | None:
        """The activity that would be least ahead of its share after its next piece of work."""
        state, spent = self._state, self._state.turns
        if not self.can_end and state.builds:
            return Turn(_BUILDS, 0)
        ahead: dict[str, float] = {}
        if state.builds:
            is_link = state.builds[0].seed == LINK and not state.builds[0].order
            cost = build_work(self._case, state, state.builds[0])
            ahead[_BUILDS] = (
                -tuning.SHORTEST_TURN if is_link else spent[_BUILDS] + cost - tuning.SHORTEST_TURN
            )
        if self._searcher.can_run():
            least = min(pool_work(self._case, census(self._case, it.beside_mrd), 0, 0) for it in state.sides)
            ahead[_TASKS] = spent[_TASKS] + least + listing_work(state.size)
        ahead |= {
            name: (spent[name] + tuning.SHORTEST_TURN) / tuning.LINK_SHARE for name in self._hopeful_parts()
        }
        if not ahead:
            return None
        activity = min(ahead, key=ahead.__getitem__)
        if list(ahead) == [_TASKS]:  # no other activity is waiting, so the turn need never end
            return Turn(activity, 2**62)
        length = max(tuning.SHORTEST_TURN, spent[activity] // 2)
        return Turn(activity, spent[activity] + length)

    def _advance_part(self, turn: Turn) -> bool:
        """Tell whether the turn is over. At its end, queue the linkage if that would beat the best code."""
        state = self._state
        part = self._parts.get(turn.activity) or self._hopeful_parts()[turn.activity]
        steps, work = part.advance()
        state.steps += steps
        state.turns[turn.activity] += work
        if not part.is_finished and (state.turns[turn.activity] < turn.until or not part.can_end):
            return False
        part.close()
        for other in self._parts.values():  # linkage needs a first code of every part
            while not other._state.size:
                other.advance()
        if self._link and self._link.size([it.size for it in state.parts]) > state.size:
            others = [build for build in state.builds if build.seed != LINK]
            state.builds = [Build(LINK, None), Build(LINK, "ferrers"), *others]
        return True

    def _advance_turn(self, turn: Turn) -> bool:
        """Tell whether the turn is over."""
        state = self._state
        if turn.activity == _BUILDS:
            cost = build_work(self._case, state, state.builds[0])
            size, is_over = state.size, self._builder.advance()
            state.turns[_BUILDS] += cost * is_over * (1 if state.size > size else tuning.FRUITLESS_BUILD)
            return is_over
        if turn.activity != _TASKS:
            return self._advance_part(turn)
        self._searcher.advance()
        state.turns[_TASKS] = state.work
        if state.work >= turn.until:
            self._searcher.close()
        return state.work >= turn.until

    def advance(self) -> tuple[int, int]:
        """Do one batch of work, or wait for one: a small fraction of a second. Give its steps and work."""
        state = self._state
        steps, work = state.steps, state.turns.total()
        state.turn = state.turn or self._next_turn()
        self.is_stuck = state.turn is None
        if state.turn and self._advance_turn(state.turn):
            state.turn = None
        return state.steps - steps, state.turns.total() - work

    def close(self) -> None:
        """Stop all threads. The next `advance` starts them again."""
        self._builder.close()
        self._searcher.close()
        for part in self._parts.values():
            part.close()
