"""Running a sweep's tasks on this machine, each in a process of its own."""

import logging
import multiprocessing
import os
import signal
import threading
from multiprocessing.connection import Connection, wait
from typing import Any

from lexicode.base.machine import usable_cores, usable_memory
from lexicode.runs.sweeps.tasks import Result, Shared, Task, do_task


def _work(task: Task, shared: Shared, pipe: Connection) -> None:
    def stop_with_the_sweep() -> None:
        pipe.poll(None)  # nothing is ever sent, so this returns when the sweep's end closes
        os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the sweep passes Ctrl-C on as SIGTERM
    logging.basicConfig(format="lexicode: %(message)s")
    threading.Thread(target=stop_with_the_sweep, daemon=True).start()
    result = do_task(task, shared)
    if not pipe.poll():
        pipe.send(result)


class LocalWorkers:
    """Starts tasks in order, as far as their threads and their memory fit beside the running ones."""

    def __init__(self) -> None:
        self.cores, self.memory = usable_cores(), usable_memory()
        # The server has imported the package but started no thread, so forking it is quick and safe.
        self._context = multiprocessing.get_context("forkserver")
        self._context.set_forkserver_preload([__name__, "lexicode.storage.run_file"])
        self._waiting: list[tuple[Task, Shared, int]] = []
        self._running: dict[Any, tuple[Any, Task, int]] = {}

    def submit(self, task: Task, shared: Shared, memory: int) -> None:
        self._waiting.append((task, shared, memory))

    def _start_what_fits(self) -> None:
        for entry in list(self._waiting):
            task, shared, memory = entry
            if (len(self._running) + 1) * shared.threads > self.cores:
                return
            if memory + sum(taken for *_, taken in self._running.values()) <= self.memory:
                ours, theirs = self._context.Pipe()
                process = self._context.Process(target=_work, args=(task, shared, theirs))
                process.start()
                theirs.close()
                self._running[ours] = (process, task, memory)
                self._waiting.remove(entry)

    def next_result(self) -> tuple[Task, Result]:
        self._start_what_fits()
        pipe: Any = wait(list(self._running))[0]
        process, task, _ = self._running.pop(pipe)
        with pipe:
            try:
                result = pipe.recv()
            except (EOFError, OSError):
                result = None
            process.join()
        return task, result or Result(
            error=f"its process died with status {process.exitcode}; its checkpoint stands"
        )

    def close(self) -> None:
        """Running tasks save and stop."""
        for pipe in self._running:
            pipe.close()
        for process, *_ in self._running.values():
            process.join()
