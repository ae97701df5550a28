"""Shows both bounds on standard error while a search is running."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress

# Takes the lower bound, the upper bound, and the seconds left if they can be estimated.
Listener = Callable[[int, int, float | None], object]

INTERVAL = 2.0
# Estimates from less search than this are off by many powers of ten.
FIRST_ESTIMATE = 0.5
UNITS = [(365 * 86400, "years"), (86400, "days"), (3600, "hours"), (60, "minutes")]


def listener(progress: bool | Listener | None) -> Listener | None:
    """Unasked, only a terminal gets lines, and only from a call that keeps the user waiting."""
    if callable(progress):
        return progress
    if progress is None:
        return Lines(quiet_seconds=INTERVAL) if sys.stderr and sys.stderr.isatty() else None
    return Lines(quiet_seconds=0) if progress else None


class Lines:
    """Prints a line whenever a bound moves, and ever more rarely in between."""

    def __init__(self, quiet_seconds: float) -> None:
        self.start = time.monotonic()
        self.quiet_seconds = quiet_seconds
        self.due = 0.0
        self.shown = (0, 0)

    def __call__(self, lower: int, upper: int, seconds_left: float | None) -> None:
        elapsed = time.monotonic() - self.start
        if elapsed < self.quiet_seconds or self.shown == (lower, upper) and elapsed < self.due:
            return
        self.shown = (lower, upper)
        self.due = elapsed + max(INTERVAL, elapsed / 10)
        line = f"{elapsed:7.1f} s at least {lower}, at most {upper}"
        if elapsed >= FIRST_ESTIMATE and seconds_left is not None and seconds_left >= 1:
            line += f"; about {roughly(seconds_left)} left"
        # A search does not fail because nobody is watching it.
        with suppress(OSError):
            print(line, file=sys.stderr, flush=True)


def roughly(seconds: float) -> str:
    length, unit = next((pair for pair in UNITS if seconds >= 2 * pair[0]), (1, "s"))
    return f"{seconds // length:.0f} {unit}"
