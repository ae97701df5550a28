"""What the distance of each kind of code is, as one or two binary problems.

A row is a Python integer whose bit j is column j. A *word* has even overlap with every check, and
is *logical* if it has odd overlap with some logical. The distance is the least weight of a logical
word. Proofs cite the checks by their place, so their order is fixed.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .errors import require


class Problem(NamedTuple):
    # What each column of a site stands for: "" for a bit or a fault, else "X", "Z" or "XYZ".
    letters: str
    columns: int
    checks: list[int]
    logicals: list[int]


class Code(NamedTuple):
    problems: list[Problem]
    side: str = "both"


def classical(columns: int, checks: list[int]) -> Code:
    """Every word but zero is logical."""
    return Code([Problem("", columns, checks, logicals_of(columns, checks, []))])


def css(columns: int, x_checks: list[int], z_checks: list[int], side: str = "both") -> Code:
    require_commuting(x_checks, z_checks, "X checks", "Z checks")
    sides = [("X", z_checks, x_checks), ("Z", x_checks, z_checks)]
    problems = [
        Problem(letter, columns, checks, logicals_of(columns, checks, stabilizers))
        for letter, checks, stabilizers in sides
        if side in (letter.lower(), "both")
    ]
    require(problems, f"{side!r} is not a side")
    return Code(problems, side)


def stabilizer(checks: list[str]) -> Code:
    """A CSS code has a lightest logical error that is all X or all Z."""
    qubits = count_qubits(checks)
    if all(set(check) <= set("IX") or set(check) <= set("IZ") for check in checks):
        x_checks = [marked(check, "X") for check in checks]
        return css(qubits, x_checks, [marked(check, "Z") for check in checks])
    rows = [detecting(check) for check in checks]
    errors = [as_error(check) for check in checks]
    require_commuting(errors, rows, "checks", "checks")
    # X, Y and Z on one qubit are no error at all.
    trivial = errors + [0b111 << 3 * qubit for qubit in range(qubits)]
    return Code([Problem("XYZ", 3 * qubits, rows, logicals_of(3 * qubits, rows, trivial))])


def with_logicals(columns: int, checks: list[int], logicals: list[int]) -> Code:
    return Code([Problem("", columns, checks, logicals)])


def paulis_with_logicals(checks: list[str], logicals: list[str]) -> Code:
    columns = 3 * count_qubits(checks + logicals)
    rows = [detecting(check) for check in checks]
    require_commuting([as_error(check) for check in checks], rows, "checks", "checks")
    require_commuting([as_error(logical) for logical in logicals], rows, "logicals", "checks")
    return Code([Problem("XYZ", columns, rows, [detecting(logical) for logical in logicals])])


def error_model(faults: Sequence[tuple[Sequence[int], Sequence[int]]]) -> Code:
    """Each fault is the detectors and the observables that it flips."""
    checks = transpose(detectors for detectors, _ in faults)
    return with_logicals(len(faults), checks, transpose(observables for _, observables in faults))


def transpose(columns: Iterable[Sequence[int]]) -> list[int]:
    rows: dict[int, int] = {}
    for column, indices in enumerate(columns):
        bit = 1 << column
        for index in indices:
            rows[index] = rows.get(index, 0) ^ bit
    return [rows[index] for index in sorted(rows)]


def count_qubits(strings: list[str]) -> int:
    require(len(set(map(len, strings))) == 1, "the Pauli strings have unequal widths")
    return len(strings[0])


def marked(string: str, letter: str) -> int:
    return sum(1 << qubit for qubit, found in enumerate(string) if found == letter)


def as_error(string: str) -> int:
    """Columns 3q, 3q + 1 and 3q + 2 are X, Y and Z on qubit q."""
    bits = {"I": 0, "X": 0b001, "Y": 0b010, "Z": 0b100}
    return sum(bits[letter] << 3 * qubit for qubit, letter in enumerate(string))


def detecting(string: str) -> int:
    """The columns that anticommute with `string`."""
    bits = {"I": 0, "X": 0b110, "Y": 0b101, "Z": 0b011}
    return sum(bits[letter] << 3 * qubit for qubit, letter in enumerate(string))


def is_odd(row: int) -> bool:
    return bin(row).count("1") % 2 == 1


def ones(row: int) -> list[int]:
    digits = bin(row)
    found = []
    place = len(digits)
    while (place := digits.rfind("1", 0, place)) >= 0:
        found.append(len(digits) - 1 - place)
    return found


def require_commuting(left: list[int], right: list[int], left_name: str, right_name: str) -> None:
    for first, row in enumerate(left):
        for second, other in enumerate(right):
            if row & other and is_odd(row & other):
                rows = f"row {first} of the {left_name} and row {second} of the {right_name}"
                require(False, f"{rows} do not commute")


class Span:
    """The sums of some rows."""

    def __init__(self, rows: Iterable[int]) -> None:
        # A basis, by the highest bit of each row.
        self.basis: dict[int, int] = {}
        for row in rows:
            self.add(row)

    def reduce(self, row: int) -> int:
        """Zero exactly if `row` is in the span."""
        while row.bit_length() - 1 in self.basis:
            row ^= self.basis[row.bit_length() - 1]
        return row

    def add(self, row: int) -> bool:
        """Returns whether the span has grown."""
        row = self.reduce(row)
        if row:
            self.basis[row.bit_length() - 1] = row
        return row != 0


def logicals_of(columns: int, checks: list[int], trivial: list[int]) -> list[int]:
    """Rows that are all even on a word exactly if it is a sum of `trivial` words.

    With the checks, they span all rows that are even on those words.
    """
    # Each column gets its own bit below those of the words that have it. A sum of columns that
    # cancels above is such a row, and elimination finds a basis of them.
    tagged = [1 << column for column in range(columns)]
    for index, word in enumerate(trivial):
        for column in ones(word):
            tagged[column] |= 1 << columns + index
    even = [row for row in Span(tagged).basis.values() if row >> columns == 0]
    known = Span(checks)
    return [row for row in even if known.add(row)]
