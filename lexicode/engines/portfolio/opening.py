"""The opening of a search from nothing: the lexicodes that are seeded with a lifted MRD code."""

from typing import NamedTuple

import numpy as np

from lexicode.base.machine import usable_memory
from lexicode.codes.duality import mirrored_complements
from lexicode.codes.mrd import lifted_mrd, mrd_size
from lexicode.codes.parameters import Case
from lexicode.codes.size_bounds import bounds
from lexicode.codes.words import Words
from lexicode.engines.choice import Choice, choose_engine
from lexicode.engines.cover.engine import CoverEngine
from lexicode.engines.greedy import Greedy, Start
from lexicode.engines.orbits.orbit_code import TRIVIAL, OrbitCode
from lexicode.engines.portfolio.lineages import add_root, crown
from lexicode.engines.portfolio.state import State

_MOST_BYTES_ABOVE_HALF = 2**30  # for k > n/2 the cover can be vastly larger than the dual's


class _Lexicode(NamedTuple):
    case: Case
    order: str


def _choice(case: Case, threads: int) -> Choice:
    words = mrd_size(case.space, case.d), bounds(*case).upper
    return choose_engine("auto", case, threads, words, usable_memory())


class Opening:
    """Builds the lexicodes one after another. `case` has k <= n/2, and `asked` is that or its dual."""

    def __init__(self, case: Case, asked: Case, state: State, threads: int) -> None:
        self._case, self._state, self._threads = case, state, threads
        self._engine: Greedy | None = None
        self._lexicodes = [_Lexicode(case, "ferrers")]
        if asked != case and CoverEngine.table_bytes(asked, 1) <= _MOST_BYTES_ABOVE_HALF:
            self._lexicodes.append(_Lexicode(asked, "ferrers"))
        self._required = len(self._lexicodes)
        self._lexicodes += [_Lexicode(case, "extended"), _Lexicode(case, "combined")]
        if not self.finished:
            _choice(case, threads)  # refuses at once what cannot fit

    @property
    def finished(self) -> bool:
        return self._state.opening is None or self._state.opening.done == len(self._lexicodes)

    @property
    def can_end(self) -> bool:
        """Whether the code is as large as the one that `search` seeds with an MRD code."""
        return self._state.opening is None or self._state.opening.done >= self._required

    def advance(self) -> None:
        state, progress = self._state, self._state.opening
        assert progress
        lexicode, side = self._lexicodes[progress.done], state.side(beside_mrd=True)
        order = lexicode.case.space.order(lexicode.order)
        if not self._engine:
            words = np.concatenate([lifted_mrd(order, lexicode.case.d), progress.words])
            start = Start(order, lexicode.case.d, words, side.held, progress.position)
            self._engine = _choice(lexicode.case, self._threads).engine(start, self._threads)
        self._engine.advance()
        progress.words, progress.position = self._engine.words[side.held :], self._engine.position
        story = (f"the lexicode in {lexicode.order} order",)
        if self._engine.finished:
            found = Words(lexicode.case.space, None, progress.words.copy(), order)
            found = found if lexicode.case == self._case else mirrored_complements(found)
            words = np.sort(found.indices_in(self._case.space.order()))
            if not progress.done:
                state.champion = OrbitCode(TRIVIAL, words, story)  # no longer a view of the engine's array
            add_root(state, side, f"lexicode {progress.done}", OrbitCode(TRIVIAL, words, story))
            progress.done, progress.words, progress.position = progress.done + 1, np.zeros(0, np.int64), 0
            state.steps += 1
            self.close()
        elif not progress.done:
            crown(state, side, OrbitCode(TRIVIAL, progress.words, story))

    def close(self) -> None:
        if self._engine:
            self._engine.close()
        self._engine = None
