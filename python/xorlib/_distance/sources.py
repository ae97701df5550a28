"""Turns whatever describes a code into the bytes of a file.

So our reader and the checker's each read the same text, wherever it came from. NumPy, SciPy and
Stim are used only through the objects passed in, except that a circuit in a file needs Stim.
"""

import importlib
import io
import os
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from xorlib import _matrix, _native

PAULI = re.compile(r"[-+]?(?:i?([IXYZ_]+)|([ixyz_]+))")


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes
    description: _native.Description
    # The `stim.DetectorErrorModel` that it was made from, if any.
    model: Any = None


def source(given: object, name: str) -> Source:
    """`name` is that of the argument, for messages."""
    if isinstance(given, str | os.PathLike):
        return _from_file(given)
    stim = sys.modules.get("stim")
    if stim and isinstance(given, stim.Circuit | stim.DetectorErrorModel):
        return _from_stim(given, name)
    try:
        text = _as_text(given)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name}: {error}") from None
    return _read(name, text.encode())


def _read(name: str, content: bytes, model: object = None) -> Source:
    return Source(name, content, _native.Description(io.BytesIO(content), name), model)


def _from_file(path: str | os.PathLike[str]) -> Source:
    with open(path, "rb") as file:
        found = _read(os.fsdecode(path), file.read())
    text = found.description.circuit()
    if text is None:
        return found
    try:
        stim = importlib.import_module("stim")
    except ImportError as error:
        raise ImportError(
            f"{found.name} is a circuit, which needs Stim: pip install stim"
        ) from error
    try:
        return _from_stim(stim.Circuit(text), found.name)
    except ValueError as error:
        raise ValueError(f"{found.name}: {error}") from None


def _from_stim(given: Any, name: str) -> Source:  # noqa: ANN401  Stim is optional.
    model = given
    if hasattr(given, "detector_error_model"):
        # Stim refuses some channels without this, and a distance needs no exact probabilities.
        model = given.detector_error_model(approximate_disjoint_errors=True)
    if not model.num_errors:
        raise ValueError("there is no error that flips a detector or an observable; add noise")
    return _read(name, str(model).encode(), model)


def _as_text(given: Any) -> str:  # noqa: ANN401  NumPy and SciPy are optional.
    if hasattr(given, "tocsr") or getattr(given, "ndim", None) == 2:
        return _matrix_market(given)
    if not isinstance(given, Iterable) or isinstance(given, bytes) or _is_string(given):
        kinds = "a matrix, a list of Pauli strings, a Stim circuit or error model, or a path"
        raise TypeError(f"expected {kinds}, not {type(given).__name__}")
    rows = list(given)
    if not rows:
        raise ValueError("there are no rows")
    if not all(isinstance(row, Iterable) or _is_string(row) for row in rows):
        raise TypeError("expected a list of rows, not a single row")
    if not any(map(_is_string, rows)):
        return _matrix_market(rows)
    strings = list(map(str, rows))
    if all(re.fullmatch("[01]+", string) for string in strings):
        return _matrix_market([list(map(int, string)) for string in strings])
    return _pauli_lines(strings)


def _is_string(row: object) -> bool:
    stim = sys.modules.get("stim")
    return isinstance(row, str) or stim is not None and isinstance(row, stim.PauliString)


def _matrix_market(matrix: Iterable[Any]) -> str:
    rows, width = _matrix.ones(matrix)
    # An array without rows still has a width.
    width = getattr(matrix, "shape", [width])[-1]
    entries = [f"{r} {c + 1}\n" for r, row in enumerate(rows, 1) for c in row]
    header = "%%MatrixMarket matrix coordinate pattern general"
    return f"{header}\n{len(rows)} {width} {len(entries)}\n{''.join(entries)}"


def _pauli_lines(strings: list[str]) -> str:
    lines: list[str] = []
    for number, string in enumerate(strings):
        found = PAULI.fullmatch("".join(string.split()))
        if not found:
            raise ValueError(f"row {number} is {string!r}, and not a string of I, X, Y, Z and _")
        letters = found[1] or found[2]
        if lines and len(letters) != len(lines[0]):
            raise ValueError(
                f"row {number} has {len(letters)} qubits, but row 0 has {len(lines[0])}"
            )
        lines.append(letters.upper())
    return "\n".join(lines)
