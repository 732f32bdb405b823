"""A hunt as a run. The engine works with k <= n/2, so for a larger k everything goes through the dual."""

import dataclasses
import math

import numpy as np

from lexicode.algebra.groups.group import Group
from lexicode.base.arrays import Indices
from lexicode.codes.duality import mirrored_complements
from lexicode.codes.mrd import lifted_mrd
from lexicode.codes.orbits import orbit_firsts
from lexicode.codes.parameters import Case
from lexicode.codes.record import FOUND, Record
from lexicode.codes.size_bounds import bounds
from lexicode.codes.verifier.invariance import permutations
from lexicode.codes.words import Words
from lexicode.engines.orbits.costs import takes_groups
from lexicode.engines.orbits.orbit_code import TRIVIAL, OrbitCode
from lexicode.engines.portfolio import starts
from lexicode.engines.portfolio.engine import Portfolio
from lexicode.engines.portfolio.state import State
from lexicode.engines.portfolio.stored import from_stored, to_stored
from lexicode.engines.portfolio.tasks import Setting
from lexicode.runs.existing import differences, run_output, same_run
from lexicode.runs.hunt_settings import HuntSettings
from lexicode.runs.loop import Controls, Outcome, Run, drive
from lexicode.runs.verifying import verified
from lexicode.storage.code import Code, contents
from lexicode.storage.output import Output, PathLike

_VERIFIED_AFTER_A_SIGNAL = 200_000  # words; a larger code would keep the user waiting


def _as_orbits(case: Case, words: Words) -> OrbitCode:
    """A given code as the root of a lineage, with its group if it has one that a search can use."""
    indices = words.rows[:]
    if not words.group or not takes_groups(case):
        return OrbitCode(TRIVIAL, indices, ())
    firsts, lengths = orbit_firsts(permutations(words, words.group), len(words))
    return OrbitCode(starts.symmetry_of(case, words.group), indices[firsts], (), lengths)


class HuntRun(Run):
    """The code's first `seed_size` words are an MRD code. If the settings name a group, it is the code's."""

    unit, engine_name = "steps", Portfolio.name

    def __init__(self, code: Code, threads: int) -> None:
        words, self.record = contents(code)
        assert words.d
        settings = HuntSettings.from_plain(self.record.settings)
        self.total = settings.steps
        self.budget = math.inf if settings.time_limit is None else settings.time_limit
        self._asked = asked = Case.of(words.space, words.d)
        self._case = asked if 2 * asked.k <= asked.n else asked.dual()
        self._upper = bounds(*asked).proved_upper
        self._target = min(settings.target or self._upper, self._upper)
        self._prescribed = words.group if self.record.settings.get("group") else None
        self._held, movable = np.split(words.rows[:], [self.record.seed_size])
        start = self._across(dataclasses.replace(words, rows=movable))

        setting, state = (
            Setting(self._case, settings.random_seed),
            from_stored(self.record.state, self.record.schedule),
        )
        if self._prescribed is not None:
            state = self._prescribe(setting, start, state)
        elif state is None and self.record.method == FOUND and not len(words):
            state = starts.from_nothing(self._case)
        elif state is None:
            state = starts.from_code(_as_orbits(self._case, start), len(self._held))
        state.steps = max(state.steps, self.record.position)
        self._state, self._engine = state, None
        if state.size < self._upper:
            self._engine = Portfolio(setting, asked, state, threads)

    def _across(self, words: Words) -> Words:
        """From the space that was asked for to the engine's, or back."""
        return words if self._case == self._asked else mirrored_complements(words)

    def _prescribe(self, setting: Setting, start: Words, state: State | None) -> State:
        assert start.group is not None
        symmetry, held = starts.symmetry_of(self._case, start.group), len(self._held)
        setting.prescribed = starts.prescribed_problem(self._case, symmetry, held > 0)
        if state is None:
            state = starts.under_group(self._case, symmetry, setting.prescribed, start.rows[:], held)
        return state

    def advance(self) -> None:
        if self._engine:
            self._engine.advance()

    def can_end(self) -> bool:
        return not self._engine or self._engine.can_end

    def remark(self) -> str:
        return "" if self._prescribed is not None else f", {self._state.groups} groups"

    def status(self) -> tuple[int, int, bool]:
        steps, size = min(self._state.steps, self.total or math.inf), self._state.size
        is_spent = self.can_end() and (steps == self.total or size >= self._target)
        return int(steps), size, not self._engine or self._engine.is_stuck or is_spent or size >= self._upper

    def _mrd_words(self) -> Indices:
        """Words beside one lifted MRD code are beside every other, so `find` makes one only when needed."""
        if not len(self._held):
            self._held = lifted_mrd(self._asked.space.order(), self._asked.d)
        return self._held

    def snapshot(self, record: Record) -> tuple[Words, Record]:
        case, state, best = self._case, self._state, self._state.champion
        is_symmetric = not best.symmetry.is_trivial and not state.champion_held
        group = Group.from_maps(case.q, case.n, best.symmetry.generators) if is_symmetric else None
        words = self._across(Words(case.space, case.d, best.words(case), case.space.order(), group))
        held = self._mrd_words() if state.champion_held else self._held[:0]
        rows = np.concatenate([held, np.sort(words.rows[:])])
        words = dataclasses.replace(
            words, rows=rows, group=words.group if self._prescribed is None else self._prescribed
        )
        arrays, schedule = ({}, {}) if record.complete else to_stored(state)
        about = {"seed_size": len(held), "story": ", then ".join(best.story), "groups_tried": state.groups}
        return words, dataclasses.replace(record, state=arrays, schedule=schedule, **about)  # type: ignore[arg-type]


def continue_hunt(code: Code, output: Output | None, controls: Controls, threads: int) -> Outcome:
    """Do what is left of a hunt, and verify its code."""
    if code.complete:  # the file may be one that cannot be written
        return Outcome(verified(code, None, threads))
    outcome = drive(HuntRun(code, threads), output, controls)
    if outcome.signal and len(outcome.code) > _VERIFIED_AFTER_A_SIGNAL:
        return outcome
    return outcome._replace(code=verified(outcome.code, output if outcome.code.complete else None, threads))


def run_hunt(fresh: Code, controls: Controls, threads: int, path: PathLike | None, force: bool) -> Outcome:
    """Start the hunt, or continue it if `path` holds it."""
    wanted = contents(fresh)[1]

    def differences_from(stored: Code) -> list[str]:
        if stored.method != wanted.method:
            run = "a run of find" if wanted.method == FOUND else "an improvement"
            return [f"its method is {stored.method}, not {run}"]
        return differences({"space": stored.space}, {"space": fresh.space}) or differences(
            contents(stored)[1].settings, wanted.settings
        )

    with run_output(path) as output:
        stored = same_run(output, differences_from, force)
        return continue_hunt(fresh if stored is None else stored, output, controls, threads)
