"""Sends tasks to an executor, and sends a task again if its worker is lost."""

import queue
import uuid
import warnings
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
)
from contextlib import suppress
from dataclasses import replace
from typing import Any, Protocol, runtime_checkable

from xorlib.cluster._local import LocalProcesses, cores
from xorlib.cluster._task import Report, Task, conquer

# A cube that has cost this many workers is likely to be the cause.
MAX_LOSSES = 4


@runtime_checkable
class DaskClient(Protocol):
    """What is used of `distributed.Client`, which need not be installed."""

    def get_executor(self) -> Executor: ...
    def nthreads(self) -> Any: ...  # noqa: ANN401
    def submit(self, function: Any, /, *arguments: Any, pure: bool) -> Any: ...  # noqa: ANN401


class Workers:
    def __init__(self, executor: Executor | DaskClient | None, formula: bytes) -> None:
        self.formula = formula
        # What stands for the formula in the arguments of a task.
        self.shared: Any = formula
        self.client = executor if isinstance(executor, DaskClient) else None
        self.count = cores()
        self.is_own = executor is None or isinstance(executor, DaskClient)
        if isinstance(executor, DaskClient):
            self.count = max(self.count, sum(executor.nthreads().values()))
            self._share(executor)
            executor = executor.get_executor()
        elif not (executor is None or callable(getattr(executor, "submit", None))):
            kind = type(executor).__name__
            raise TypeError(f"executor must be a Dask client or an Executor, not {kind}")
        self.executor = executor or LocalProcesses()
        self.running: dict[Future[Report], tuple[Task, int]] = {}
        self.ended: queue.SimpleQueue[Future[Report]] = queue.SimpleQueue()

    def _share(self, client: DaskClient) -> None:
        # As the result of a task, the formula is sent once, and outlives the workers that have it.
        self.shared = client.submit(bytes, self.formula, pure=False)

    def submit(self, task: Task, losses: int = 0) -> None:
        # If that task has failed, so would every cube that depends on it.
        if self.client is not None and self.shared.status in ("error", "cancelled"):
            self._share(self.client)
        task = replace(task, ticket=uuid.uuid4().hex)
        try:
            future = self.executor.submit(conquer, self.shared, task)
        except BrokenExecutor:
            # The standard pool does not survive the loss of one process.
            if not isinstance(self.executor, ProcessPoolExecutor):
                raise
            warnings.warn("the process pool broke; going on with new processes", stacklevel=1)
            self.executor, self.is_own = LocalProcesses(), True
            return self.submit(task, losses)
        self.running[future] = task, losses
        future.add_done_callback(self.ended.put)

    def wait(self, seconds: float) -> tuple[Task, Report] | None:
        """The next task that is finished, if there is one soon."""
        try:
            future = self.ended.get(timeout=seconds)
        except queue.Empty:
            return None
        task, losses = self.running.pop(future)
        try:
            report = future.result()
        except (Exception, CancelledError) as error:
            if losses + 1 == MAX_LOSSES:
                cause = f"the cube {list(task.cube)} failed {MAX_LOSSES} times: {error!r}"
                raise RuntimeError(cause) from error
            self.submit(task, losses + 1)
            return None
        if report.error is not None:
            raise RuntimeError(f"in the cube {list(task.cube)}: {report.error}")
        return task, report

    def close(self) -> None:
        """Cancels what is left. Only local processes can be stopped in the middle of a cube."""
        if self.is_own:
            # A client that is gone has nothing left to cancel.
            with suppress(OSError, RuntimeError):
                self.executor.shutdown(wait=False)
        else:
            for future in self.running:
                future.cancel()
