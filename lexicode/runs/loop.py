"""The one loop that advances an engine, shows progress, saves and stops."""

import dataclasses
import logging
import math
import time
from abc import ABC, abstractmethod
from contextlib import closing
from typing import NamedTuple

from lexicode.base.errors import InputError
from lexicode.base.units import Duration, parse_duration
from lexicode.codes.record import Record
from lexicode.codes.words import Words
from lexicode.runs.progress import History, progress_bar
from lexicode.runs.signals import CompilationInterrupted, DeferredSignals
from lexicode.storage.code import Code
from lexicode.storage.exchange import HDF5, write_words
from lexicode.storage.output import Output, WriteError

_DEFAULT_INTERVAL = 30.0  # seconds between saves, or as many times the last save's length as below
_WORK_PER_SAVE = 50
_GRACE = 1.5  # seconds past a time limit in which a run that has not moved yet may still do so


class Run(ABC):
    """An engine, with what it takes to describe its code."""

    record: Record  # as at the start of this process's share
    engine_name: str
    unit: str  # of `position`
    total: int | None  # the last position, or None if the run ends after `budget` seconds
    budget = math.inf

    @abstractmethod
    def advance(self) -> None: ...

    @abstractmethod
    def status(self) -> tuple[int, int, bool]:
        """The position, the number of words, and whether the engine has finished."""

    @abstractmethod
    def snapshot(self, record: Record) -> tuple[Words, Record]:
        """The code so far, and the record with anything else that resuming needs."""

    def close(self) -> None:  # noqa: B027
        """Stop any threads."""


class Controls:
    """Settings that never change a run's result."""

    def __init__(
        self,
        checkpoint_every: Duration | None = None,
        time_limit: Duration | None = None,
        progress: bool | None = None,
    ) -> None:
        self.interval = (
            None if checkpoint_every is None else parse_duration(checkpoint_every, "checkpoint_every")
        )
        self.limit = math.inf if time_limit is None else parse_duration(time_limit, "time_limit")
        self.progress = progress


class Outcome(NamedTuple):
    code: Code
    engine: str | None = None  # None if there was nothing left to do
    signal: int | None = None  # the signal that stopped the run


def drive(run: Run, output: Output | None, controls: Controls) -> Outcome:
    """Advance a run until it ends, is signalled or reaches its time limit. Save it first and last."""
    began, history = time.monotonic(), History(run.record.history)
    interval, limit, first_position = controls.interval, controls.limit, run.status()[0]

    def look() -> tuple[float, int, int, bool]:
        position, size, finished = run.status()
        seconds = run.record.seconds + time.monotonic() - began
        history.note(seconds, position, size)
        return seconds, position, size, finished or seconds >= run.budget

    def save() -> Code:
        seconds, position, _, complete = look()
        now = dataclasses.replace(run.record, seconds=seconds, position=position, complete=complete)
        words, record = run.snapshot(dataclasses.replace(now, history=history.to_array()))
        if output:
            write_words(output, HDF5, words, record, overwrite=True)
        return Code(words, record)

    def timed_save(must_work: bool) -> float:
        """Returns when the next one is due."""
        before = time.monotonic()
        try:
            save()
        except WriteError as error:
            if must_work:
                raise
            logging.getLogger("lexicode").warning(f"{error}; the last checkpoint stands, and the run goes on")
        now = time.monotonic()
        return now + (
            max(_DEFAULT_INTERVAL, _WORK_PER_SAVE * (now - before)) if interval is None else interval
        )

    bar = (run.total, first_position, run.unit) if run.total else (run.budget, run.record.seconds, "s")
    with DeferredSignals() as signals, closing(run):
        due = timed_save(must_work=True) if output else math.inf
        try:
            with progress_bar(controls.progress, *bar) as show:
                while True:
                    seconds, position, size, complete = look()
                    show(position if run.total else seconds, size)
                    late = seconds - run.record.seconds >= limit + _GRACE * (position == first_position)
                    if complete or late or signals.received:
                        break
                    if time.monotonic() >= due and (position > first_position or not run.total):
                        due = timed_save(must_work=False)
                    run.advance()
        except CompilationInterrupted:
            pass
        except MemoryError:
            if run.record.is_search and output:  # it allocates before it changes anything
                save()
            raise InputError(
                "ran out of memory" + (f"; {output.name} can be resumed" if output else "")
            ) from None
        code = save()
    return Outcome(code, run.engine_name, signals.received)
