"""`xorlib.distance`: the distance of a code or a circuit, in one call."""

import math
import operator
import os
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack

from xorlib._distance.problem import Problem
from xorlib._distance.progress import Lines, Listener, listener
from xorlib._distance.result import Distance
from xorlib._solver import Path

__all__ = ["Distance", "distance"]

# As for the option `threads` of a solver.
MAX_THREADS = 1024


def distance(
    code: object,
    z_checks: object = None,
    *,
    logicals: object = None,
    side: str | None = None,
    certificate: Path | None = None,
    check: bool = False,
    time_limit: float | None = None,
    threads: int = 1,
    seed: int = 0,
    progress: bool | Listener | None = None,
) -> Distance:
    """Find the distance of a code or a circuit, and a word of that weight.

    `code` is the parity checks of a classical code, a list of Pauli strings, a `stim.Circuit` or
    `stim.DetectorErrorModel`, or the path of a file with any of these. A matrix holds 0 and 1, as
    nested lists, a NumPy array or a SciPy sparse matrix. With `z_checks`, `code` is the X checks of
    a CSS code, and `side="x"` or `"z"` counts only the logical operators made of that Pauli. With
    `logicals`, the word is the lightest that passes the checks and flips one of those.

    With `check`, `lower == upper` only once the independent checker has verified that against your
    input; if it cannot, the call raises `CheckError`. `certificate` names a folder for what
    `xorlib-check` needs. After `time_limit` seconds the result has the bounds so far, unchecked.
    That limit and Ctrl-C stop the search, the writing of its proof, and the checker.

    `progress` prints both bounds and the time left on standard error: by default, after two seconds
    if that is a terminal. A function in its place gets `(lower, upper, seconds_left)`.

    Input that is no code raises ValueError, with the cause and the rows.

    >>> distance(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]).upper
    3
    """
    time_left = countdown(time_limit)
    threads, seed = settings(threads, seed)
    tell = listener(progress)
    problem = Problem(code, z_checks, logicals, side)
    with ExitStack() as stack:
        folder = certificate
        if check:
            from xorlib.check import find_veripb

            # Without VeriPB, the search would be in vain.
            find_veripb()
            if folder is None:
                folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="xorlib-"))
        room = None if folder is None else prepare(folder)
        lower, word, nodes, certified = problem.code.search(threads, seed, time_left(), room, tell)
        upper = len(word[0])
        if isinstance(certified, str):
            from xorlib.check import CheckError

            cause = f"search found the distance {upper}, but wrote no certificate: {certified}"
            raise CheckError(cause) if check else OSError(cause)
        if certificate is not None and not certified:
            warnings.warn("the time limit came before the certificate was written", stacklevel=2)
        is_checked = False
        if check and certified and folder is not None:
            is_checked = problem.confirm(upper, folder, isinstance(tell, Lines), time_left())
    if check and not is_checked:
        # Bounds that meet would pass for a verified answer.
        lower = min(lower, upper - 1)
    return problem.result(lower, word, nodes, is_checked)


def countdown(time_limit: float | None) -> Callable[[], float]:
    """A function that tells how many of these seconds are left."""
    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"time_limit must be at least 0, not {time_limit}")
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    return lambda: max(deadline - time.monotonic(), 0)


def settings(threads: int, seed: int) -> tuple[int, int]:
    if operator.index(threads) < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")
    return min(threads, MAX_THREADS), operator.index(seed) % 2**64


def prepare(folder: Path) -> tuple[Path, int]:
    """The folder, and the bytes that a proof may take there."""
    from xorlib._checking import spare_bytes

    os.makedirs(folder, exist_ok=True)
    return folder, spare_bytes(folder)
