"""`Solver(check=True)`: hands the calls that were made, and an answer, to the independent checker.

The native module keeps the calls as they came. What they mean is said here, and not by the solver.
"""

import os
import shutil
import tempfile
from collections.abc import Iterator
from typing import IO, Any

from xorlib import check
from xorlib._minimum import Found, Model
from xorlib.check import CheckError, algebra, find_veripb
from xorlib.check.anf import Anf, Tokens
from xorlib.check.costs import Cost, Entry
from xorlib.check.dimacs import Dimacs, is_named_wcnf, read_untranslated
from xorlib.check.models import check_statements
from xorlib.check.progress import OutOfTime

__all__ = ["CheckError", "find_veripb"]

# The name of a method, and its arguments.
Call = tuple[str, list[Any], int]

# A proof may take one part in this many of the free space, since trimming copies it.
DISK_PART = 2


def lines_of(calls: list[Call]) -> Iterator[Entry]:
    """The formula of a proof."""
    translator = algebra.Translator()
    for written in written_in(calls, translator):
        if isinstance(written, algebra.Products | algebra.Sums):
            yield from translator.lines(written)
        else:
            yield written


def check_algebra(calls: list[Call], model: Model) -> list[Entry]:
    """Evaluates the polynomials and the clauses of sums, and returns the other constraints."""
    statements: list[algebra.Statement] = []
    entries = []
    for written in written_in(calls, algebra.Translator()):
        if isinstance(written, algebra.Products | algebra.Sums):
            statements.append(written)
        else:
            entries.append(written)
    if statements:
        check_statements(statements, set(true_variables(model)))
    return entries


def written_in(
    calls: list[Call], translator: algebra.Translator
) -> Iterator[Entry | algebra.Statement]:
    """The number of `read` and `add_polynomial` is the largest variable before that call."""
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
        elif method == "add_polynomial" and items and isinstance(items[0], str):
            anf = Anf()
            anf.polynomials.append(Tokens(items[0]).polynomial())
            yield from anf.statements(translator, number)
        elif method == "add_polynomial":
            yield algebra.equals_zero(items)
        elif method == "read" and items[0].is_algebraic():
            yield from items[0].statements(translator, number)
        elif method == "read":
            yield from items[0].entries
        else:
            raise CheckError(f"{method} cannot be checked")


def read(file: IO[bytes], name: str, wcnf: bool) -> list[Dimacs]:
    """What the checker's own reader makes of a regular file."""
    path = f"/dev/fd/{file.fileno()}"
    try:
        return [read_untranslated(path, wcnf=wcnf or is_named_wcnf(name))]
    except CheckError as error:
        raise CheckError(str(error).replace(path, name)) from None


def room() -> tuple[str, int]:
    """The folder for a proof, and the bytes that it may have there."""
    try:
        folder = tempfile.gettempdir()
        return folder, spare_bytes(folder)
    except OSError as error:
        raise CheckError(f"there is no place for a proof: {error}") from error


def spare_bytes(folder: str | os.PathLike[str]) -> int:
    disk = shutil.disk_usage(folder)
    # Some file systems tell no size at all.
    return disk.free // DISK_PART if disk.total else 2**63 - 1


def true_variables(model: Model) -> list[int]:
    return [variable for variable, value in enumerate(model) if value]


def path_of(proof: int) -> str:
    # On macOS, a file that is opened through /dev/fd shares our place in it.
    os.lseek(proof, 0, os.SEEK_SET)
    return f"/dev/fd/{proof}"


def confirm_model(calls: list[Call], model: Model, assumptions: list[int]) -> None:
    check.verify_model(check_algebra(calls, model), true_variables(model), assumptions)


def confirm_minimum(
    calls: list[Call],
    costs: list[Cost] | None,
    assumptions: list[int],
    claim: Found,
    proof: int | None,
    is_verbose: bool,
    seconds: float,
) -> bool:
    """Returns whether the lower bound was verified too, in `seconds`. `proof` is a descriptor."""
    has_model, lower, upper, model = claim
    if model is not None:
        entries = check_algebra(calls, model)
        cost = check.verify_cost(entries, costs, true_variables(model), assumptions)
        if cost != upper:
            raise CheckError(f"the model costs {cost}, and not {upper}")
    if proof is None:
        return False
    lines = lines_of(calls)
    try:
        shown = check.verify_bounds(
            lines, costs, path_of(proof), assumptions, progress=is_verbose, time_limit=seconds
        )
    except OutOfTime:
        return False
    if shown != (None if has_model is False else lower, upper):
        raise CheckError(f"the proof shows {shown}, and not what was found")
    return True


def confirm_refutation(
    calls: list[Call], proof: int, conflict: list[int], is_verbose: bool, seconds: float
) -> bool:
    """`proof` is a descriptor. It must show the clause `conflict`, which `get_conflict` returns.

    Returns false if the check takes longer than `seconds`.
    """
    failed = [-literal for literal in conflict]
    try:
        check.verify_refutation(
            lines_of(calls), path_of(proof), failed, progress=is_verbose, time_limit=seconds
        )
    except OutOfTime:
        return False
    return True
