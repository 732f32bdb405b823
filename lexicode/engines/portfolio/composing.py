"""The engine of `find` for a code that is too large to list. It looks for better parts of its recipe.

Its activities are a portfolio for each shorter case that could raise the code, and a search for each skeleton
that the first recipe uses. They take turns by their work. Within each kind, the shares halve down the list.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from lexicode.base.randomness import Random
from lexicode.codes.bounds.table import bounds
from lexicode.codes.diagrams.skeletons import Skeleton, search_skeleton
from lexicode.codes.parameters import Case
from lexicode.codes.recipes.best import Catalogue, SkeletonPlace, skeleton_places, usual_skeleton
from lexicode.codes.recipes.listed import Listed
from lexicode.codes.recipes.node import Recipe
from lexicode.engines.portfolio.champion import champion_words
from lexicode.engines.portfolio.engine import SHORTEST_TURN, Portfolio
from lexicode.engines.portfolio.prospects import promising_parts
from lexicode.engines.portfolio.starts import from_nothing
from lexicode.engines.portfolio.state import State
from lexicode.engines.portfolio.tasks import Setting
from lexicode.engines.portfolio.workers import Compute

_SKELETON_SHARE = 1 / 4  # of the first skeleton, where the first part has 1
_SKELETON_TURN = SHORTEST_TURN // 8
_EFFORT = 1  # of one more search for a skeleton, where `construct` uses 1
_WORK_PER_SEARCH = 2 * 10**7  # besides its comparisons


@dataclass
class Composition:
    """All that a resumed run needs to go on like an unbroken one. Activities are numbered, parts first."""

    parts: list[Case]
    places: list[SkeletonPlace]
    size: int  # of the best recipe at the end of the last turn
    states: dict[int, State] = field(default_factory=dict)  # of the parts that have had a turn
    skeletons: dict[int, Skeleton] = field(default_factory=dict)  # those that are better than the usual one
    work: Counter[int] = field(default_factory=Counter)
    ended: list[int] = field(default_factory=list)  # parts that are optimal, or do not fit the memory
    turn: tuple[int, int] | None = None  # an activity, and the work at which its turn ends
    steps: int = 1  # the first is the best construction

    @classmethod
    def starting_from(cls, best: Recipe, given: Sequence[Recipe]) -> "Composition":
        return cls(promising_parts(best.case.working(), given), skeleton_places(best), best.size)


class Composer:
    name = "recipes"

    def __init__(
        self, best: Recipe, given: Sequence[Recipe], state: Composition, random_seed: int, compute: Compute
    ) -> None:
        self._best, self._given, self._state = best, given, state
        self._random_seed, self._compute = random_seed, compute
        self._first, self._upper = Catalogue(given), bounds(*best.case).proved_upper
        self._portfolios: dict[int, Portfolio] = {}
        self._leaves: dict[int, Recipe] = {}
        self._has_news = True

    def _shares(self) -> dict[int, float]:
        state = self._state
        shares = [2.0**-at for at in range(len(state.parts))]
        shares += [_SKELETON_SHARE * 2.0**-at for at in range(len(state.places))]
        return {activity: share for activity, share in enumerate(shares) if activity not in state.ended}

    @property
    def is_finished(self) -> bool:
        return self._state.size >= self._upper or not self._shares()

    def _leaf(self, activity: int) -> Recipe:
        """The best code of a part."""
        case, state = self._state.parts[activity], self._state.states[activity]
        if state.size <= self._first.best(case).size:
            return self._first.best(case)
        if activity not in self._leaves or self._leaves[activity].size != state.size:
            self._leaves[activity] = Listed(champion_words(case, state), "a search")
        return self._leaves[activity]

    def best(self) -> Recipe:
        """The best recipe with all that has been found so far."""
        if self._has_news:
            state = self._state
            skeletons = {state.places[at - len(state.parts)]: it for at, it in state.skeletons.items()}
            found = Catalogue([*self._given, *map(self._leaf, sorted(state.states))], skeletons).best(
                self._best.case
            )
            self._best, self._has_news = max(found, self._best, key=lambda it: it.size), False
        return self._best

    def _advance_part(self, activity: int) -> None:
        state, case = self._state, self._state.parts[activity]
        if activity not in state.states:
            state.states[activity] = from_nothing(case, self._first.best(case))
        if activity not in self._portfolios:
            setting = Setting(case, self._random_seed)
            self._portfolios[activity] = Portfolio(case, setting, state.states[activity], self._compute)
        portfolio, size = self._portfolios[activity], state.states[activity].size
        steps, work = portfolio.advance()
        state.steps += steps
        state.work[activity] += work
        state.ended += [activity] * portfolio.is_finished
        self._has_news |= state.states[activity].size > size

    def _try_skeleton(self, activity: int) -> None:
        state, random = self._state, Random(f"{self._random_seed} skeleton {self._state.steps}")
        case, after = state.places[activity - len(state.parts)]
        present = state.skeletons.get(activity) or usual_skeleton(case, after)
        found, work = search_skeleton(case, after, _EFFORT, random, present)
        if found.size(case.q) > present.size(case.q):
            state.skeletons[activity], self._has_news = found, True
        state.steps += 1
        state.work[activity] += work + _WORK_PER_SEARCH

    def advance(self) -> None:
        state = self._state
        if not state.turn:
            shares = self._shares()
            ends = {
                it: state.work[it] + (SHORTEST_TURN if it < len(state.parts) else _SKELETON_TURN)
                for it in shares
            }
            activity = min(shares, key=lambda it: ends[it] / shares[it])
            state.turn = activity, ends[activity]
        activity, until = state.turn
        (self._advance_part if activity < len(state.parts) else self._try_skeleton)(activity)
        if state.work[activity] >= until or activity in state.ended:
            self.close()
            state.turn, state.size = None, self.best().size

    def close(self) -> None:
        for portfolio in self._portfolios.values():
            portfolio.close()
