"""An executor with a process for each core, which survives the loss of any of them.

Each thread of a standard pool has a fresh interpreter to itself. Unlike those of
`multiprocessing`, it is no fork, and does not run the caller's script again.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any


def cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def serve() -> None:
    """Answers calls until the parent is gone."""
    with suppress(EOFError, BrokenPipeError), open(os.dup(1), "wb") as results:
        os.dup2(2, 1)
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            try:
                outcome = pickle.dumps((function(*arguments), None))
            except Exception as error:
                outcome = pickle.dumps((None, error))
            results.write(outcome)
            results.flush()


class LocalProcesses(Executor):
    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(cores())
        # What a killed process leaves behind goes with this folder.
        self._scratch = tempfile.TemporaryDirectory(prefix="xorlib-", ignore_cleanup_errors=True)
        self._lock, self._is_open = threading.Lock(), True
        self._processes: dict[int, subprocess.Popen[bytes]] = {}

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:  # noqa: ANN401
        return self._threads.submit(self._call, function, arguments)

    def _call(self, function: Callable[..., object], arguments: tuple[object, ...]) -> object:
        process = self._own_process()
        assert process.stdin and process.stdout
        try:
            pickle.dump((function, arguments), process.stdin)
            process.stdin.flush()
            result, error = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as cause:
            with self._lock:
                _end(self._processes.pop(threading.get_ident()))
            raise ChildProcessError(f"a worker ended with status {process.returncode}") from cause
        if error:
            raise error
        return result

    def _own_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if not self._is_open:
                raise RuntimeError("the executor is shut down")
            if threading.get_ident() not in self._processes:
                paths = {"PYTHONPATH": os.pathsep.join(sys.path), "TMPDIR": self._scratch.name}
                # In a group of its own, it does not get Ctrl-C, and can be ended with its checker.
                self._processes[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-Pc", f"import {__name__}; {__name__}.serve()"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | paths,
                    process_group=0,
                )
            return self._processes[threading.get_ident()]

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Always drops the tasks that are left, and ends the processes at once."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._is_open = False
            for process in self._processes.values():
                _kill(process)
        self._threads.shutdown()
        while self._processes:
            _end(self._processes.popitem()[1])
        self._scratch.cleanup()


def _kill(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)


def _end(process: subprocess.Popen[bytes]) -> None:
    # Leaving the block closes its pipes and waits for it.
    with suppress(BrokenPipeError), process:
        _kill(process)
