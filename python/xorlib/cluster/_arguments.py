"""Checks the arguments of `solve`, so that a bad one is refused before any cube is solved."""

import errno
import math
import operator
import os
from typing import SupportsFloat

from xorlib._solver import Path, formula_beside
from xorlib.cluster._task import Mode, veripb

# The same as for the program's `--cubes`.
MAX_CUBES = 1 << 24


def mode(proof: Path | None, check: bool, options: dict[str, str | int]) -> Mode:
    """A solver must have accepted `options` already."""
    if int(options.get("proof-format", 0)):
        raise ValueError("a DRAT proof cannot cover cubes; use the VeriPB format")
    if check and proof is not None:
        raise ValueError("give proof= for one joined proof or check=True for none, not both")
    if check:
        veripb()
    return Mode.CHECK if check else Mode.PLAIN if proof is None else Mode.PROOF


def cubes(count: int) -> int:
    try:
        count = operator.index(count)
    except TypeError:
        raise TypeError(f"cubes must be an int, not {type(count).__name__}") from None
    if not 0 < count <= MAX_CUBES:
        raise ValueError(f"cubes must be above 0 and at most {MAX_CUBES}, not {count}")
    return count


def cube_seconds(value: float) -> float:
    seconds = _seconds("cube_seconds", value)
    if not seconds > 0:
        raise ValueError(f"cube_seconds must be above 0, not {value}")
    return seconds


def time_limit(value: float | None) -> float:
    seconds = math.inf if value is None else _seconds("time_limit", value)
    if not seconds >= 0:
        raise ValueError(f"time_limit must be at least 0, not {value}")
    return seconds


def _seconds(name: str, value: object) -> float:
    if not isinstance(value, SupportsFloat):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    return float(value)


def outputs(proof: Path | None, source: Path) -> list[str]:
    """The files that a run writes at its end. None of them may be its input, `source`."""
    if proof is None:
        return []
    names = [os.fspath(proof)]
    if formula := formula_beside(names[0]):
        names.append(formula)
    for name in names:
        if os.path.exists(name) and os.path.samefile(name, source):
            raise ValueError(f"{name} is the input; refusing to overwrite it")
    return names


def require_writable(name: str) -> None:
    """Raises now what writing the file would raise, perhaps days later. It changes no file."""
    if not os.path.exists(name):
        open(name, "ab").close()
        # The name may be a link, which stays.
        os.unlink(os.path.realpath(name))
    elif os.path.isdir(name):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), name)
    # Opening a named pipe only to close it would end its reader.
    elif not os.access(name, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), name)
