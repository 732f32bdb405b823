"""An improvement as a run: its settings, and starting or continuing it."""

import dataclasses
import hashlib
import math
from typing import Any

import numpy as np

from lexicode.base.errors import InputError, whole_number
from lexicode.base.machine import usable_memory
from lexicode.base.units import Duration, format_bytes, parse_duration
from lexicode.codes.mrd import mrd_members
from lexicode.codes.parameters import diameter
from lexicode.codes.record import IMPROVED, Record
from lexicode.codes.size_bounds import bounds
from lexicode.codes.verifier.check import check
from lexicode.codes.words import Words
from lexicode.engines.orbits.pool import PoolMaker
from lexicode.engines.portfolio.swaps import SwapEngine, SwapState
from lexicode.grassmannian.order import Order
from lexicode.grassmannian.shape import require_int64
from lexicode.runs.existing import differences, run_output, same_run
from lexicode.runs.loop import Controls, Outcome, Run, drive
from lexicode.storage.code import Code, contents
from lexicode.storage.output import PathLike

DEFAULT_SECONDS = 60.0


def improvement_settings(
    time_limit: Duration | None = None,
    steps: int | None = None,
    random_seed: int = 0,
    free_seed: bool = False,
) -> dict[str, Any]:
    """All that decides an improvement, besides the code that it starts from."""
    if steps is not None and time_limit is not None:
        raise InputError("an improvement has one budget: give steps or a time limit, not both")
    if steps is None:
        time_limit = DEFAULT_SECONDS if time_limit is None else parse_duration(time_limit, "time_limit")
    elif (steps := whole_number("steps", steps, 1)) >= 2**63:
        raise InputError("steps must be less than 2^63")
    if (random_seed := whole_number("random_seed", random_seed, 0)) >= 2**64:
        raise InputError("random_seed must be less than 2^64")
    return {
        "time_limit": time_limit,
        "steps": steps,
        "random_seed": random_seed,
        "free_seed": bool(free_seed),
    }


def improvement_bytes(order: Order, d: int, holds_mrd: bool, size: int) -> int:
    """The peak memory, for a code of this size."""
    return PoolMaker.table_bytes(order, d, holds_mrd) + 48 * size


def _describe(words: Words, record: Record) -> str:
    if record.is_search:
        seed = f", seeded with {record.source}" if record.source else ""
        return f"the {len(words)} words of a greedy search in {words.order}{seed}"
    origin = "an earlier improvement" if record.method == IMPROVED else record.source or "a given code"
    return f"the {len(words)} words of {origin}"


def _fresh_code(given: Code, settings: dict[str, Any]) -> Code:
    """The start of the run: an MRD code that is held, if there is one, and then the other words."""
    words, record = contents(given)
    require_int64(words.space, "an improvement")
    verdict = check(words)
    if verdict.violation:
        raise InputError(f"this is not a code that can be improved: {verdict.violation}")
    d, order = words.d or verdict.minimum_distance, words.space.order()
    if d is None:
        raise InputError("d is missing: the file does not state it; give it with -d")
    indices = np.sort(words.indices_in(order)) if len(words) else np.zeros(1, np.int64)
    held = 0 if settings["free_seed"] else int(mrd_members(order, d, indices).sum())  # its cell comes first
    digest = hashlib.sha256(indices.data).hexdigest()[:16]
    arrays, schedule = SwapState.starting_from(indices[held:]).to_stored()
    start = Record(IMPROVED, _describe(words, record), held, complete=False, state=arrays, schedule=schedule)
    settings = settings | {"d": d, "start_size": len(words), "start_digest": digest}
    return Code(Words(words.space, d, indices, order), dataclasses.replace(start, settings=settings))


class ImprovementRun(Run):
    unit, engine_name = "steps", SwapEngine.name

    def __init__(self, code: Code) -> None:
        self._words, self.record = words, record = contents(code)
        assert words.order
        assert words.d
        self.total, seconds = record.settings["steps"], record.settings["time_limit"]
        self.budget = math.inf if seconds is None else seconds
        self._held, movable = np.split(words.rows[:], [record.seed_size])
        self._state = SwapState.from_stored(movable, record.state, record.schedule, record.position)
        self._upper = bounds(code.q, code.n, code.k, words.d).upper
        self._engine = None
        if words.d <= diameter(words.space) and len(words) < self._upper:
            held = record.seed_size > 0
            need, memory = improvement_bytes(words.order, words.d, held, len(words)), usable_memory()
            if need > memory:
                raise InputError(
                    f"this improvement is past the memory limit: it needs {format_bytes(need)}, "
                    f"and this process may use {format_bytes(memory)}"
                )
            self._engine = SwapEngine(
                words.order, words.d, self._state, held, record.settings["random_seed"], self.total
            )

    def advance(self) -> None:
        if self._engine:
            self._engine.advance()

    def status(self) -> tuple[int, int, bool]:
        size = len(self._held) + len(self._state.best)
        return self._state.steps, size, not self._engine or self._engine.finished or size >= self._upper

    def snapshot(self, record: Record) -> tuple[Words, Record]:
        arrays, schedule = ({}, {}) if record.complete else self._state.to_stored()
        words = dataclasses.replace(self._words, rows=np.concatenate([self._held, self._state.best]))
        return words, dataclasses.replace(record, state=arrays, schedule=schedule)


def run_improvement(
    given: Code, settings: dict[str, Any], controls: Controls, path: PathLike | None, force: bool = False
) -> Outcome:
    """Start the improvement, or continue it if `path` holds it."""

    def differences_from(stored: Code) -> list[str]:
        if stored.method != IMPROVED:
            return [f"its method is {stored.method}, not an improvement"]
        return differences({"space": stored.space}, {"space": fresh.space}) or differences(
            contents(stored)[1].settings, contents(fresh)[1].settings
        )

    with run_output(path) as output:
        fresh = _fresh_code(given, settings)
        code = same_run(output, differences_from, force)
        if code is not None and code.complete:
            return Outcome(code)
        return drive(ImprovementRun(fresh if code is None else code), output, controls)
