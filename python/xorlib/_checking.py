"""`Solver(check=True)`: hands the calls that were made, and an answer, to the independent checker.

The native module keeps the calls as they came. What they mean is said here, and not by the solver.
"""

import os
import shutil
import tempfile
from collections.abc import Iterator
from typing import IO, Any

from xorlib import check
from xorlib.check import CheckError, Line, find_veripb
from xorlib.check.progress import OutOfTime

__all__ = ["CheckError", "find_veripb"]

# The name of a method, and its arguments.
Call = tuple[str, list[Any], int]

# A proof may take one part in this many of the free space, since trimming copies it.
DISK_PART = 2


def lines_of(calls: list[Call]) -> Iterator[Line]:
    for method, items, number in calls:
        if method == "add_clause":
            yield 1, items
        elif method == "add_xor_clause" and number:
            yield None, items
        elif method == "add_xor_clause":
            # A variable and its negation together add one to the parity.
            yield None, [*items, 1, -1]
        elif method == "add_atmost":
            yield max(0, len(items) - number), [-literal for literal in items]
        elif method == "read":
            yield from items
        else:
            raise CheckError(f"{method} cannot be checked")


def read(file: IO[bytes], name: str) -> list[Line]:
    """What the checker's own reader makes of a regular file."""
    path = f"/dev/fd/{file.fileno()}"
    try:
        return check.read(path).lines
    except CheckError as error:
        raise CheckError(str(error).replace(path, name)) from None


def room() -> tuple[str, int]:
    """The folder for a proof, and the bytes that it may have there."""
    try:
        folder = tempfile.gettempdir()
        disk = shutil.disk_usage(folder)
    except OSError as error:
        raise CheckError(f"there is no place for a proof: {error}") from error
    # Some file systems tell no size at all.
    return folder, disk.free // DISK_PART if disk.total else 2**63 - 1


def confirm_model(
    calls: list[Call], model: tuple[bool | None, ...], assumptions: list[int]
) -> None:
    true_variables = [variable for variable, value in enumerate(model) if value]
    check.verify_model(lines_of(calls), true_variables, assumptions)


def confirm_refutation(
    calls: list[Call], proof: int, conflict: list[int], is_verbose: bool, seconds: float
) -> bool:
    """`proof` is a descriptor. It must show the clause `conflict`, which `get_conflict` returns.

    Returns false if the check takes longer than `seconds`.
    """
    failed = [-literal for literal in conflict]
    # On macOS, a file that is opened through /dev/fd shares our place in it.
    os.lseek(proof, 0, os.SEEK_SET)
    try:
        check.verify_refutation(
            lines_of(calls), f"/dev/fd/{proof}", failed, progress=is_verbose, time_limit=seconds
        )
    except OutOfTime:
        return False
    return True
