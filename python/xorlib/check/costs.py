"""What soft clauses and costs mean: in a model, and as the OPB that VeriPB gets.

The translation is the one that VeriPB itself makes of WCNF, so one proof fits both.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Union

from .formula import Line, as_opb

MAX_TOTAL = 2**63 - 1


class Soft:
    """A clause that need not hold. A model in which it does not costs `weight`."""

    __slots__ = ("literals", "weight")

    def __init__(self, weight: int, literals: list[int]) -> None:
        self.weight = weight
        self.literals = literals


Entry = Union[Line, Soft]
# A literal, and what it costs if it is true.
Cost = tuple[int, int]


def hard_lines(entries: Iterable[Entry]) -> list[Line]:
    return [entry for entry in entries if not isinstance(entry, Soft)]


def soft_clauses(entries: Iterable[Entry], costs: Iterable[Cost] | None = None) -> list[Soft]:
    """What a model pays for: the `costs`, or without those the soft clauses."""
    if costs is None:
        return [entry for entry in entries if isinstance(entry, Soft)]
    return [Soft(weight, [-literal]) for literal, weight in costs]


def cost_of(clauses: Iterable[Soft], true_literals: set[int]) -> int:
    return sum(soft.weight for soft in clauses if true_literals.isdisjoint(soft.literals))


def constraints(entries: Iterable[Entry]) -> Iterator[str]:
    """A soft clause of two or more literals holds unless its variable `_b` is false."""
    place = 0
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, Soft):
            place += 1
            yield as_opb(entry, place)
        elif len(entry.literals) > 1:
            place += 1
            terms = "".join(f"+1 {name(literal)} " for literal in entry.literals)
            yield f"{terms}+1 ~_b{number} >= 1 ;\n"


def objective(entries: Iterable[Entry], costs: Iterable[Cost] | None = None) -> str:
    terms = []
    constant = 0
    # A cost is a unit clause, so the numbers matter only if they are those of `entries`.
    paid = entries if costs is None else soft_clauses([], costs)
    for number, entry in enumerate(paid, 1):
        if not isinstance(entry, Soft):
            continue
        if not entry.literals:
            constant += entry.weight
        elif len(entry.literals) == 1:
            terms.append(f"+{entry.weight} {name(-entry.literals[0])} ")
        else:
            terms.append(f"+{entry.weight} ~_b{number} ")
    return f"min: {''.join(terms)}{constant} ;\n"


def name(literal: int) -> str:
    return f"x{literal}" if literal > 0 else f"~x{-literal}"
