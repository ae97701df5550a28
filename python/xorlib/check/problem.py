"""Which code a user's files describe together, and the check of its distance."""

from __future__ import annotations

import os

from . import codes
from .code_files import Description, read_description
from .code_text import ErrorModel, Matrix, Paulis
from .decode import Path
from .distance import check_distance
from .errors import CheckError, require
from .veripb import VeriPb


def check_files(
    veripb: VeriPb,
    first: Path,
    z_checks: Path | None,
    logicals: Path | None,
    side: str,
    folder: Path,
) -> tuple[int, list[str]]:
    """The distance that the certificate in `folder` shows, and notes on it."""

    def read(path: Path | None) -> Description | None:
        return None if path is None else read_description(path, veripb.progress)

    code = code_of(read_description(first, veripb.progress), read(z_checks), read(logicals), side)
    return check_distance(veripb, code, os.fspath(folder))


def code_of(
    first: Description, z_checks: Description | None, logicals: Description | None, side: str
) -> codes.Code:
    if isinstance(first, Matrix) and isinstance(z_checks, Matrix):
        require_same_width(first, z_checks, "Z checks")
        if logicals is None:
            return codes.css(first.columns, packed(first), packed(z_checks), side)
        first = Paulis(spelled(first, "X") + spelled(z_checks, "Z"))
    else:
        require(z_checks is None, "two files must be matrices: the X checks and the Z checks")
    require(side == "both", "--side is for the X and Z checks of a CSS code, without logicals")

    if logicals is None:
        if isinstance(first, ErrorModel):
            return codes.error_model(list(first.errors))
        if isinstance(first, Paulis):
            return codes.stabilizer(first.strings)
        return codes.classical(first.columns, packed(first))
    if isinstance(first, Paulis) and isinstance(logicals, Paulis):
        return codes.paulis_with_logicals(first.strings, logicals.strings)
    if isinstance(first, Matrix) and isinstance(logicals, Matrix):
        require_same_width(first, logicals, "logicals")
        return codes.with_logicals(first.columns, packed(first), packed(logicals))
    raise CheckError("one matrix takes a matrix of logicals, and a quantum code Pauli strings")


def require_same_width(first: Matrix, other: Matrix, name: str) -> None:
    cause = f"the {name} have {other.columns} columns, but the first matrix has {first.columns}"
    require(first.columns == other.columns, cause)


def packed(matrix: Matrix) -> list[int]:
    return [sum(1 << column for column in row) for row in matrix.rows]


def spelled(matrix: Matrix, letter: str) -> list[str]:
    columns = range(matrix.columns)
    return ["".join(letter if c in row else "I" for c in columns) for row in map(set, matrix.rows)]
