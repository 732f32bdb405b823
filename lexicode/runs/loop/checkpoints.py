"""When a run is saved, and the thread that writes its checkpoints while it goes on."""

import logging
import math
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from lexicode.base.errors import brief
from lexicode.codes.record import Record
from lexicode.codes.words import Words
from lexicode.storage.exchange import HDF5, write_words
from lexicode.storage.output import Output, WriteError

_DEFAULT_INTERVAL = 30.0  # seconds between saves, or as many times the last save's length as below
_WORK_PER_SAVE = 50


Snapshot = tuple[Words, Record]  # it must not change while the run goes on


class Checkpoints:
    """Saves to a run's file, if it has one. An interval of None follows the time that a save takes."""

    def __init__(
        self, output: Output | None, interval: float | None, snapshot: Callable[[], Snapshot]
    ) -> None:
        self._output, self._interval, self._snapshot = output, interval, snapshot
        self._writer, self._due = ThreadPoolExecutor(1), math.inf
        self._in_hand: Future[None] | None = None

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def _write(self, snapshot: Snapshot, began: float) -> None:
        assert self._output
        try:
            write_words(self._output, HDF5, *snapshot, overwrite=True)
        finally:
            self._plan_next(began)

    def _plan_next(self, began: float) -> None:
        now = time.monotonic()
        default = max(_DEFAULT_INTERVAL, _WORK_PER_SAVE * (now - began))
        self._due = now + (default if self._interval is None else self._interval)

    def _try_to_write(self, snapshot: Snapshot, began: float) -> None:
        try:
            self._write(snapshot, began)
        except Exception as error:
            self._warn(error)

    def _warn(self, error: Exception) -> None:
        assert self._output
        if not isinstance(error, WriteError):
            cause = "out of memory" if isinstance(error, MemoryError) else brief(error)
            error = WriteError(f"cannot write {self._output.name}: {cause}")
        logging.getLogger("lexicode").warning(f"{error}; the last checkpoint stands, and the run goes on")

    def _wait(self) -> None:
        in_hand, self._in_hand = self._in_hand, None
        if in_hand:
            in_hand.result()

    def save_in_background(self) -> None:
        """A save is mostly waiting for the disk, so the run need not stop. A failure is only a warning."""
        self._wait()
        began, self._due = time.monotonic(), math.inf
        try:
            self._in_hand = self._writer.submit(self._try_to_write, self._snapshot(), began)
        except (MemoryError, RuntimeError) as error:  # no room for the snapshot, or for a thread
            self._warn(error)
            self._plan_next(began)

    def save(self) -> Snapshot:
        """Save now, and return what was saved. A failure is raised."""
        self._wait()
        began, snapshot = time.monotonic(), self._snapshot()
        if self._output:
            self._write(snapshot, began)
        return snapshot

    def close(self) -> None:
        self._writer.shutdown()
