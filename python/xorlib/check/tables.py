"""Evaluates constraints under many assignments at once, each a bit of a long integer."""

from __future__ import annotations

from functools import reduce
from operator import or_, xor

from .formula import Line


def holding(lines: list[Line], columns: list[int], everyone: int) -> int:
    """A bit for each assignment: whether all lines hold. `columns` has such bits by variable."""
    truth: dict[int, int] = {}
    for variable, column in enumerate(columns, 1):
        truth[variable] = column
        truth[-variable] = column ^ everyone
    result = everyone
    for least, literals in lines:
        masks = [truth[literal] for literal in literals]
        if least is None or least == 1:
            result &= reduce(or_ if least else xor, masks, 0)
        elif least > 0:
            # A binary counter for each assignment, which starts `least` short of overflowing.
            digits = [everyone * (-least >> place & 1) for place in range(least.bit_length())]
            reached = 0
            for carry in masks:
                for place, digit in enumerate(digits):
                    digits[place] = digit ^ carry
                    carry &= digit
                reached |= carry
            result &= reached
    return result


def satisfying(lines: list[Line], models: list[str]) -> int:
    """A bit for each model, the first one lowest: whether all lines hold in it."""
    columns = [int("".join(column), 2) for column in zip(*reversed(models))]
    return holding(lines, columns, (1 << len(models)) - 1) if models else 0


def count_in_table(lines: list[Line], size: int, shown: list[int]) -> int:
    """Tries all assignments of `size` variables, and counts those of `shown` that have a model."""
    hidden = [variable for variable in range(1, size + 1) if variable not in shown]
    columns: dict[int, int] = {}
    width = 1
    for variable in shown + hidden:
        columns = {earlier: bits | bits << width for earlier, bits in columns.items()}
        columns[variable] = ((1 << width) - 1) << width
        width *= 2
    table = holding(lines, [columns[v] for v in sorted(columns)], (1 << width) - 1)
    for _ in hidden:
        width //= 2
        table = (table | table >> width) & ((1 << width) - 1)
    return bin(table).count("1")
