"""What a constraint means: in a model, and as the line of OPB that VeriPB gets.

Proofs cite constraints by their place, and the helpers of an XOR by name. So the order and the
names are fixed; see "The formula file" in docs/proofs.md.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Optional

# At least so many of the literals are true, each occurrence counted; with None, an odd number.
Line = tuple[Optional[int], list[int]]

MAX_VARIABLE = 2**31 - 1


def variables_of(lines: Iterable[Line]) -> set[int]:
    return set(map(abs, chain.from_iterable(literals for _, literals in lines)))


def units(literals: Iterable[int]) -> list[Line]:
    return [(1, [literal]) for literal in literals]


def holds(line: Line, true_literals: set[int]) -> bool:
    least, literals = line
    count = sum(map(true_literals.__contains__, literals))
    return count % 2 == 1 if least is None else count >= least


def as_opb(line: Line, place: int) -> str:
    """`place` counts the lines from 1. The helpers are named by it, so no two XORs share one."""
    least, literals = line
    if least is not None:
        if least > len(literals):
            return ">= 1 ;\n"
        terms = "+1 x%d " * len(literals) % tuple(literals)
        return f"{terms.replace('x-', '~x')}>= {least} ;\n"
    odd: set[int] = set()
    for literal in literals:
        odd ^= {abs(literal)}
    # The sum is its parity plus an even number, which is written in binary.
    even = [f"-{2**digit} p{place}_{digit} " for digit in range(1, len(odd).bit_length())]
    parity = 1 - sum(literal < 0 for literal in literals) % 2
    return "".join([f"+1 x{variable} " for variable in sorted(odd)] + even) + f"= {parity} ;\n"
