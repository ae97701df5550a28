"""Checks the certificate of a distance. Its format is in docs/distance.md."""

from __future__ import annotations

import json
from pathlib import Path

from .codes import Code, Problem, Span, is_odd, ones
from .errors import CheckError, require
from .formula import Line
from .veripb import VeriPb

VERSIONS = [("xorlib-distance", 1)]


def check_distance(veripb: VeriPb, code: Code, folder: str) -> tuple[int, list[str]]:
    """Returns the distance, and notes."""
    summary = Path(folder, "certificate.json")
    require(summary.exists(), f"{summary} is missing")
    try:
        claim = json.loads(summary.read_bytes())
        version = claim["format"], claim["version"]
        require(version in VERSIONS, f"this checker cannot read the format {version}")
        sides = f"the side {claim['side']!r}, but {code.side!r} was asked about"
        require(claim["side"] == code.side, f"the certificate is for {sides}")
        distance = check_witness(code, claim["witness"], claim["paulis"])
        is_claimed = claim["distance"] == distance
        require(is_claimed, f"its witness has weight {distance}, but it claims another distance")
        require(len(claim["logicals"]) == len(code.problems), "it is for another kind of code")
        pairs = zip(code.problems, claim["logicals"])  # noqa: B905
        formulas = [formula(problem, logicals, distance - 1) for problem, logicals in pairs]
    except (ValueError, LookupError, TypeError, ArithmeticError, RecursionError) as error:
        raise CheckError(f"{summary} is malformed or truncated: {error!r}") from error
    for number, lines in enumerate(formulas, 1):
        path = Path(folder, f"lower-{number}.pbp")
        require(path.is_file(), f"{path} is missing")
        with path.open("rb") as proof:
            veripb.refute(lines, proof, str(path))
    notes = [] if code.side == "both" else [f"of the logical errors made of {code.side.upper()}"]
    return distance, notes


def check_witness(code: Code, sites: list[int], paulis: str) -> int:
    """Returns its weight, if it is a logical word of one of the problems."""
    for problem in code.problems:
        letters = problem.letters
        if not set(paulis) <= set(letters) or len(paulis) != (len(sites) if letters else 0):
            continue
        columns = sites
        if letters:
            columns = [len(letters) * at + letters.index(paulis[i]) for i, at in enumerate(sites)]
        require(len(set(sites)) == len(sites), "the witness names a place twice")
        word = as_row(columns, problem, "the witness")
        require(not any(is_odd(word & row) for row in problem.checks), "the witness fails a check")
        require(any(is_odd(word & row) for row in problem.logicals), "the witness is not logical")
        return len(sites)
    raise CheckError("the witness is for another kind of code")


def as_row(columns: list[int], problem: Problem, name: str) -> int:
    is_inside = all(type(column) is int and 0 <= column < problem.columns for column in columns)
    require(is_inside, f"{name} names a column that the code does not have")
    return sum(1 << column for column in set(columns))


def formula(problem: Problem, given: list[list[int]], weight: int) -> list[Line]:
    """Has a model if `problem` has a logical word of at most `weight`.

    The proof is about the `given` logicals. Each of our own must be a sum of those and of checks,
    so that a word which flips ours flips one of those too.
    """
    logicals = [as_row(columns, problem, "a logical") for columns in given]
    if set(problem.logicals) - set(logicals):
        span = Span(problem.checks + logicals)
        is_complete = not any(map(span.reduce, problem.logicals))
        require(is_complete, "its logicals are incomplete: they would let a logical error pass")
    flipped = [problem.columns + 1 + index for index in range(len(logicals))]
    lines = [even(variables(check)) for check in problem.checks if check]
    lines += [even([*variables(row), flipped[index]]) for index, row in enumerate(logicals)]
    lines.append((1, flipped))
    lines.append((problem.columns - weight, [-1 - column for column in range(problem.columns)]))
    return lines


def variables(row: int) -> list[int]:
    return [column + 1 for column in ones(row)]


def even(literals: list[int]) -> Line:
    """An even number of them are true."""
    return None, [-literals[0], *literals[1:]]
