"""Turns a 0/1 matrix into XORs. NumPy and SciPy are used only through the objects passed in."""

import operator
from collections.abc import Iterable
from itertools import compress, pairwise
from typing import Any, SupportsIndex

# The columns of the ones in each row, and the number of columns.
Rows = tuple[list[list[int]], int]


def xors(
    matrix: Iterable[Any], rhs: Iterable[Any] | None, variables: Iterable[SupportsIndex] | None
) -> tuple[list[tuple[list[int], bool]], int]:
    """The variables and the right side of each XOR, and the largest variable of any column."""
    rows, width = ones(matrix)
    parities = [0] * len(rows) if rhs is None else _bits(rhs, "rhs")
    if len(parities) != len(rows):
        raise ValueError(f"the matrix has {len(rows)} rows, but rhs has {len(parities)} entries")
    names = list(range(1, width + 1) if variables is None else map(operator.index, variables))
    if rows and len(names) != width:
        raise ValueError(f"the matrix has {width} columns, but there are {len(names)} variables")
    if min(names, default=1) < 1:
        raise ValueError(f"variables are numbered from 1, so {min(names)} is none")
    pairs = zip(rows, parities, strict=True)
    return [([names[c] for c in row], bool(bit)) for row, bit in pairs], max(names, default=0)


def ones(matrix: Iterable[Any]) -> Rows:
    return _sparse(matrix) if hasattr(matrix, "tocsr") else _dense(matrix)


def _bits(entries: Iterable[Any], name: str) -> list[Any]:
    bits = entries.tolist() if hasattr(entries, "tolist") else list(entries)
    if not isinstance(bits, list):
        raise TypeError(f"{name} must be a sequence, not the number {bits!r}")
    if bits.count(0) + bits.count(1) != len(bits):
        wrong = next(bit for bit in bits if bit not in (0, 1))
        raise ValueError(f"{name} holds {wrong!r}, which is neither 0 nor 1")
    return bits


def _dense(matrix: Iterable[Any]) -> Rows:
    rows: list[list[int]] = []
    width = 0
    # The rows of a numpy.matrix are matrices again; those of its attribute A are flat.
    for number, row in enumerate(getattr(matrix, "A", matrix)):
        bits = _bits(row, f"row {number}")
        if rows and len(bits) != width:
            raise ValueError(f"row {number} has {len(bits)} entries, but row 0 has {width}")
        width = len(bits)
        rows.append(list(compress(range(width), bits)))
    return rows, width


def _sparse(matrix: Any) -> Rows:  # noqa: ANN401  SciPy is optional.
    table = matrix.tocsr(copy=True)
    table.sum_duplicates()
    entries = table.data.tolist()
    columns = table.indices.tolist()
    rows = []
    for number, (start, end) in enumerate(pairwise(table.indptr.tolist())):
        bits = _bits(entries[start:end], f"row {number}")
        rows.append(list(compress(columns[start:end], bits)))
    _, width = table.shape
    return rows, width
