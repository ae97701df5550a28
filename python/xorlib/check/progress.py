"""Lines on standard error, which tell that a long check is still at work."""

import math
import mmap
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress

FIRST_SECONDS = 2.0
LONGEST_PAUSE = 60.0


class OutOfTime(Exception):
    """The check has reached its time limit, and says nothing of the answer."""


class Progress:
    def __init__(self, is_shown: bool = False, time_limit: float = math.inf) -> None:
        self.is_shown = is_shown
        self.time_limit = time_limit
        self.start = time.monotonic()
        self.due = FIRST_SECONDS

    def tell(self, step: str) -> None:
        """Prints `step` if a line is due. The pauses grow, so that a log stays short."""
        elapsed = time.monotonic() - self.start
        if elapsed >= self.time_limit:
            raise OutOfTime
        if self.is_shown and elapsed >= self.due:
            self.due = elapsed + min(FIRST_SECONDS + elapsed / 4, LONGEST_PAUSE)
            # A check does not fail because nobody is watching it.
            with suppress(OSError):
                print(f"c checking for {elapsed:.0f} s: {step}", file=sys.stderr, flush=True)

    def following(self, blocks: Iterable[bytes], step: str) -> Iterator[bytes]:
        size = 0
        for block in blocks:
            size += len(block)
            self.tell(f"{step}, at {size / 1e6:.0f} MB")
            yield block


def how_far(process: int, size: int) -> str:
    """How far VeriPB has come in a proof of this size, which it maps and reads in order.

    Its own meter prints at every step. Linux tells for free how many mapped pages it has touched.
    """
    try:
        with open(f"/proc/{process}/statm") as file:
            touched = int(file.read().split()[2]) * mmap.PAGESIZE
    except (OSError, ValueError, IndexError):
        touched = 0
    # Beside a small proof, the pages of the program itself would count for too much.
    if not touched or size < 50e6:
        return f"{size / 1e6:.0f} MB"
    return f"about {min(100 * touched // size, 99)}% of {size / 1e6:.0f} MB"
