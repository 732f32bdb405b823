"""Running a sweep's tasks on Dask distributed. Importing this module needs the extra `cluster`."""

import logging
import uuid
from typing import Any

import distributed

from lexicode.base.errors import InputError
from lexicode.base.machine import usable_memory
from lexicode.runs.sweeps.tasks import Result, Shared, Task, do_task

_THREADS, _MEMORY = "lexicode-threads", "lexicode-memory"
_MEMORY_SHARE = 0.8  # Dask pauses a worker that takes more of its limit
_CONNECT_SECONDS = 15


class _DeclareResources(distributed.WorkerPlugin):
    """Lets the scheduler count each worker's threads and memory, also on workers that join later."""

    name, idempotent = "lexicode-resources", True

    async def setup(self, worker: Any) -> None:
        if worker.status == distributed.Status.init:  # it is still registering, and cannot talk yet
            worker.loop.add_callback(self._declare, worker)
        else:
            await self._declare(worker)

    async def _declare(self, worker: Any) -> None:
        memory = _MEMORY_SHARE * (worker.memory_manager.memory_limit or usable_memory())
        await worker.set_resources(**{_THREADS: worker.state.nthreads, _MEMORY: int(memory)})
        # The scheduler looks at its waiting tasks when a worker starts to run, not when it gains resources.
        if worker.status == distributed.Status.running:
            worker.status = distributed.Status.paused
            worker.status = distributed.Status.running


class DaskWorkers:
    """The scheduler places the tasks, and gives those of a dead worker to another."""

    def __init__(self, address: str) -> None:
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {address}: {str(error).splitlines()[0]}"
            ) from None
        if not self._client.nthreads():
            logging.getLogger("lexicode").info("waiting for a Dask worker")
            self._client.wait_for_workers(1)
        try:
            self._client.register_plugin(_DeclareResources())
        except Exception as error:
            self.close()
            raise InputError(
                f"the scheduler and every worker need this version of lexicode: {error!r}"
            ) from None
        # A worker that is just joining has not declared anything yet.
        declared = [it for it in self._client.run(_declared).values() if _THREADS in it]
        self.cores = max(resources[_THREADS] for resources in declared)
        self.memory = max(resources[_MEMORY] for resources in declared)
        self._tasks: dict[Any, Task] = {}
        self._done = distributed.as_completed(loop=self._client.loop)

    def submit(self, task: Task, shared: Shared, memory: int) -> None:
        resources = {_THREADS: shared.threads, _MEMORY: memory}
        future = self._client.submit(
            do_task, task, shared, key=f"{task.name}-{uuid.uuid4().hex}", resources=resources
        )
        self._tasks[future] = task
        self._done.add(future)

    def next_result(self) -> tuple[Task, Result]:
        future = next(self._done)
        task = self._tasks.pop(future)  # Dask would redo a task that we still held, if its worker died
        try:
            return task, future.result()
        except Exception as error:  # such as a task that has killed several workers
            return task, Result(error=" ".join(f"{type(error).__name__}: {error}".split()))

    def close(self) -> None:
        self._client.close()


def _declared(dask_worker: Any) -> dict[str, int]:
    return dask_worker.state.total_resources
