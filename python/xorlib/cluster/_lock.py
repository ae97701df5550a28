"""A lock on a file that keeps out other threads as well as other processes.

The lock of `lockf` belongs to a process: a second thread gets it too, and closing any descriptor
of the file drops it. Linux's open file description locks belong to one opening of the file, and
also exclude `lockf`; on macOS, `flock` does the same. A fork shares that opening, so a child gives
up its copy at once. Otherwise the processes of a pool would keep the lock after their parent was
killed.
"""

import fcntl
import os
import struct
import sys
from pathlib import Path

# A Python that was built with old headers lacks the name.
_SET_LOCK: int = getattr(fcntl, "F_OFD_SETLK", 37)
_held: set["Lock"] = set()


class Lock:
    def __init__(self, path: Path) -> None:
        """Makes the file if need be. Raises BlockingIOError if someone else has the lock."""
        self.descriptor = os.open(path, os.O_WRONLY | os.O_CREAT, 0o666)
        _held.add(self)
        try:
            self._set(fcntl.F_WRLCK)
            # The last holder may have removed the file after it was opened here.
            if not (path.exists() and os.path.samestat(path.stat(), os.fstat(self.descriptor))):
                raise BlockingIOError(f"{path} was removed")
        except BaseException:
            self._close()
            raise

    def _set(self, kind: int) -> None:
        if sys.platform == "linux":
            # This is a `struct flock`. The zeros after its first field mean the whole file.
            fcntl.fcntl(self.descriptor, _SET_LOCK, struct.pack("h30x", kind))
        else:
            operation = fcntl.LOCK_UN if kind == fcntl.F_UNLCK else fcntl.LOCK_EX
            fcntl.flock(self.descriptor, operation | fcntl.LOCK_NB)

    def _close(self) -> None:
        _held.remove(self)
        os.close(self.descriptor)

    def release(self) -> None:
        if self in _held:
            # Closing is not enough while a process that is just being started has a copy.
            self._set(fcntl.F_UNLCK)
            self._close()


def _close_inherited() -> None:
    for lock in list(_held):
        lock._close()


os.register_at_fork(after_in_child=_close_inherited)
