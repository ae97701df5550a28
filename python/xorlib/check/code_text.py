"""Lines and numbers of a file that describes a code, and what such a file can hold."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from .errors import CheckError
from .scanner import BYTE_ORDER_MARK, MAX_WORD

# The most rows, columns, errors or detectors that a file may have.
MAX_SIZE = 1 << 22
REAL = re.compile(rb"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")
# A spreadsheet writes these for a failed cell. As a comment, one would hide its row.
FAILED_CELLS = (b"#N/A", b"#DIV/0!", b"#VALUE!", b"#REF!", b"#NAME?", b"#NUM!", b"#NULL!")
BITS = {b"0": 0, b"1": 1, b"false": 0, b"true": 1}


class Matrix(NamedTuple):
    columns: int
    # For each row, the columns of its ones, from 0 and in rising order.
    rows: list[list[int]]


class Paulis(NamedTuple):
    # Of the letters I, X, Y and Z.
    strings: list[str]


class ErrorModel(NamedTuple):
    # The detectors and the observables of each error that can happen. A repeated one cancels.
    errors: list[tuple[list[int], list[int]]]


class Text:
    """Knows which line was given out last, and names it in errors."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        self.number = 1
        # DOS ends a file with this byte.
        self.all_lines = content.removesuffix(b"\x1a").splitlines()
        self.require(b"\0" not in content, "this is a binary file, not text")

    def lines(self) -> Iterator[bytes]:
        """Those that are not blank."""
        for number, line in enumerate(self.all_lines, 1):
            self.number = number
            while line.startswith(BYTE_ORDER_MARK):
                line = line[len(BYTE_ORDER_MARK) :]
            if line := line.strip():
                yield line

    def data(self) -> Iterator[bytes]:
        """The lines that have more than a comment, without that."""
        for line in self.lines():
            start = line.partition(b"#")[0].partition(b"%")[0]
            if line.startswith(FAILED_CELLS, len(start)):
                yield line
            elif start:
                yield start.strip()

    def error(self, cause: str) -> CheckError:
        return CheckError(f"{self.name}: line {self.number}: {cause}")

    def require(self, condition: object, cause: str) -> None:
        if not condition:
            raise self.error(cause)

    def whole(self, word: bytes) -> int:
        if not word.isdigit():
            raise self.error(f"expected a whole number, not {quoted(word)}")
        # Every limit is far below 20 digits, and Python refuses very many.
        return int(word.lstrip(b"0")[:20] or b"0")

    def size(self, number: int, things: str) -> int:
        self.require(number <= MAX_SIZE, f"there are more than {MAX_SIZE} {things}")
        return number

    def real(self, word: bytes) -> float:
        if not REAL.fullmatch(word) or not math.isfinite(float(word)):
            raise self.error(f"expected a number, not {quoted(word)}")
        return float(word)

    def bit(self, word: bytes) -> int:
        if word.lower() in BITS:
            return BITS[word.lower()]
        if not REAL.fullmatch(word) or float(word) not in (0, 1):
            raise self.error(f"an entry is {quoted(word)}, and not 0 or 1")
        return int(float(word))


def quoted(word: bytes) -> str:
    return ascii(word[:MAX_WORD].decode(errors="replace"))
