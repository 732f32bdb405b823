"""Calling functions on the workers of a Dask cluster. Importing this module needs the extra `cluster`.

Dask gives a task with resource needs to a worker at once, and cannot be relied on to move it to one that
joins later, for it does not know how long the task takes. So the calls wait here, and each goes to a worker
only when that has room for it.

An adaptive cluster takes its size from the tasks that its scheduler sees. So we keep *placeholders* there, in
proportion to our calls. They need a resource that no worker has, and never run.
"""

import functools
import logging
import queue
import time
import uuid
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import distributed

from lexicode.base.errors import InputError, MemoryLimitError, brief
from lexicode.base.machine import PROCESS_BYTES, memory_capped, usable_memory

_THREADS, _MEMORY = "lexicode-threads", "lexicode-memory"  # resources, so that two clients can share a worker
_MEMORY_SHARE = 0.8  # Dask pauses a worker that takes more of its limit
_CONNECT_SECONDS = 15
_LOOK_SECONDS = 0.5  # between looks at who has joined or left
_PLACEHOLDERS_PER_THREAD = 10  # Dask reckons half a second for each, and asks for a thread for 5 s of work
_MOST_PLACEHOLDERS = 2560
_NOISY_LOGS = ("distributed.batched", "distributed.client")  # they give a traceback for a lost connection


class _Machine(NamedTuple):
    threads: int
    memory: int


@dataclass(eq=False)
class Call:
    """`function(*arguments, threads)` on some worker. In the end it has a result or an error."""

    name: str
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    threads: int  # it gets fewer on a worker that has fewer
    # Takes the memory of the largest worker, and returns the bytes to reserve or raises `MemoryLimitError`.
    memory_for: Callable[[int], int]
    lives: int  # the call fails once this many workers have died while they had it
    is_done: bool = False
    result: Any = None
    error: str | None = None


class _Placed(NamedTuple):
    call: Call
    address: str
    share: _Machine


def _source_checksum() -> int:
    """A checksum of the package's source. A run can be repeated only if every worker has the same source."""
    files = sorted(Path(__file__).parents[2].rglob("*.py"))
    return zlib.crc32(b"".join(file.read_bytes() for file in files))


async def _enlist(dask_worker: Any) -> tuple[int, int, int]:
    """On a worker: declare its threads and memory to Dask, and return them with its source checksum."""
    limit = dask_worker.memory_manager.memory_limit
    memory = min(int(_MEMORY_SHARE * limit) - PROCESS_BYTES, usable_memory()) if limit else usable_memory()
    if _THREADS not in dask_worker.state.total_resources:
        await dask_worker.set_resources(**{_THREADS: dask_worker.state.nthreads, _MEMORY: max(memory, 0)})
    resources = dask_worker.state.total_resources
    return resources[_THREADS], resources[_MEMORY], _source_checksum()


def _call_within(memory: int, function: Callable[..., Any], *arguments: Any) -> Any:
    with memory_capped(memory):
        return function(*arguments)


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info


class Cluster:
    def __init__(self, address: str, calls_per_thread: int = 1) -> None:
        """More than one call for each thread hides the network's delay, which pays if the calls are short."""
        if not isinstance(address, str):
            raise InputError(f"a scheduler's address is text like tcp://HOST:8786, not {brief(address)}")
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {_first_line(error)}") from None
        self._address, self._depth, self._checksum = address, calls_per_thread, _source_checksum()
        self._machines: dict[str, _Machine] = {}
        self._unfit: set[str] = set()
        self._waiting: list[Call] = []
        self._placed: dict[Any, _Placed] = {}  # by future
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._said: set[str] = set()
        self._next_look = 0.0
        self._placeholders: list[Any] = []
        self.idle_seconds = 0.0  # in which calls have waited, and no worker had any
        self._filter = functools.partial(_has_no_traceback)  # an object of its own, for `close` to remove
        for name in _NOISY_LOGS:
            logging.getLogger(name).addFilter(self._filter)

    def _say_once(self, message: str) -> None:
        if message not in self._said:
            logging.getLogger("lexicode").warning(message)
        self._said.add(message)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # Dask has many kinds for a lost connection
            raise InputError(f"lost the Dask scheduler at {self._address}: {_first_line(error)}") from None

    def _welcome(self, addresses: set[str]) -> None:
        for address, answer in self._client.run(_enlist, workers=list(addresses), on_error="return").items():
            if isinstance(answer, OSError):  # it has left again, or is not ready yet
                continue
            if not isinstance(answer, Exception) and answer[2] == self._checksum:
                self._machines[address] = _Machine(*answer[:2])
            else:
                self._unfit.add(address)
                self._say_once(f"the Dask worker at {address} does not have this version of lexicode")
        if self._unfit and not self._machines:
            raise InputError("the scheduler and every worker need this version of lexicode")

    def _take_back(self, future: Any) -> None:
        """Queue a call again because its worker or its result is lost, or fail it if it has no lives left."""
        call, _, _ = self._placed.pop(future)
        future.cancel()
        call.lives -= 1
        if call.lives:
            self._waiting.insert(0, call)
        else:
            call.is_done, call.error = True, "its workers keep dying, perhaps for want of memory"

    def _look_at_workers(self) -> None:
        present = set(self._client.nthreads())
        self._machines = {address: it for address, it in self._machines.items() if address in present}
        for future, placed in list(self._placed.items()):
            if placed.address not in present:
                self._take_back(future)
        if new := present - set(self._machines) - self._unfit:
            self._welcome(new)
        if not present:
            self._say_once("waiting for a Dask worker")

    def _show_demand(self) -> None:
        calls = [*self._waiting, *(it.call for it in self._placed.values())]
        threads = sum(call.threads for call in calls)
        wanted = min(_PLACEHOLDERS_PER_THREAD * threads // self._depth, _MOST_PLACEHOLDERS)
        del self._placeholders[wanted:]  # Dask forgets a task when its future is gone
        if missing := wanted - len(self._placeholders):
            self._placeholders += self._client.map(
                int, range(missing), key="placeholder", pure=False, resources={"lexicode-never": 1}
            )

    def _room(self) -> dict[str, _Machine]:
        room = {
            at: _Machine(it.threads * self._depth, it.memory * self._depth)
            for at, it in self._machines.items()
        }
        for _, at, share in self._placed.values():
            room[at] = _Machine(room[at].threads - share.threads, room[at].memory - share.memory)
        return {at: free for at, free in room.items() if free.threads > 0}

    def _place(self, call: Call, room: dict[str, _Machine]) -> bool:
        try:
            memory = call.memory_for(max(it.memory for it in self._machines.values()))
        except MemoryLimitError as error:
            self._say_once(f"waiting for a larger Dask worker: {error}")
            return False
        for address in sorted(room, key=lambda address: -room[address].threads):
            machine = self._machines[address]
            share = _Machine(min(call.threads, machine.threads), memory)
            if share.threads <= room[address].threads and memory <= min(room[address].memory, machine.memory):
                future = self._client.submit(
                    *(_call_within, machine.memory, call.function, *call.arguments, share.threads),
                    key=f"{call.name}-{uuid.uuid4().hex}",
                    workers=[address],
                    resources={_THREADS: share.threads, _MEMORY: memory},
                )
                self._placed[future] = _Placed(call, address, share)
                future.add_done_callback(self._finished.put)
                return True
        return False

    def _place_what_fits(self) -> None:
        room = self._room()
        for call in list(self._waiting):
            if room and self._place(call, room):
                self._waiting.remove(call)
                room = self._room()

    def _collect(self, future: Any) -> None:
        """Move a future's result or error into its call, and drop the future.

        If we kept the future and its worker later died, Dask would compute the task again.
        """
        try:
            result = future.result(timeout=_CONNECT_SECONDS)
        except (TimeoutError, distributed.KilledWorker, distributed.CancelledError):
            self._take_back(future)
            return
        except Exception as error:
            if isinstance(error, OSError) and future.status != "error":  # the connection failed, not the call
                self._take_back(future)
                return
            result, self._placed[future].call.error = None, f"{type(error).__name__}: {_first_line(error)}"
        call, _, _ = self._placed.pop(future)
        call.is_done, call.result = True, result

    def submit(self, call: Call) -> None:
        self._waiting.append(call)

    def work(self, patience_seconds: float) -> None:
        """Place the calls that fit, and wait until one is done or the patience is over."""
        began = time.monotonic()
        with self._connected():
            if began >= self._next_look:
                self._look_at_workers()
                self._show_demand()
                self._next_look = time.monotonic() + _LOOK_SECONDS
            self._place_what_fits()
            is_idle = bool(self._waiting) and not self._placed
            with suppress(queue.Empty):
                if (future := self._finished.get(timeout=patience_seconds)) in self._placed:
                    self._collect(future)
        self.idle_seconds += (time.monotonic() - began) * is_idle

    def drop_calls(self) -> None:
        """Cancel every call. One that a worker has begun runs to its end there."""
        futures = list(self._placed)
        self._waiting.clear()
        self._placed.clear()
        if futures and self._client.status == "running":
            with suppress(Exception):  # a scheduler that is lost has no tasks
                self._client.cancel(futures)

    def close(self) -> None:
        try:
            self.drop_calls()
            self._client.close()
        finally:
            for name in _NOISY_LOGS:
                logging.getLogger(name).removeFilter(self._filter)


def _first_line(error: Exception) -> str:
    return (str(error).splitlines() or [type(error).__name__])[0]
