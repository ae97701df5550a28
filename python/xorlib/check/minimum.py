"""Claims about the cheapest model: the bounds of a proof, and the cost in a solver's output."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .costs import Cost, Entry, Soft, constraints, cost_of, hard_lines, objective, soft_clauses
from .errors import CheckError, require
from .formula import units
from .models import LITERAL, check_model
from .proof import Proof
from .scanner import BYTE_ORDER_MARK, Scanner
from .veripb import VeriPb

BOUNDS = re.compile(rb"\s*(INF|[0-9]{1,19})\s*(?::\s*-?[0-9]+)?\s+(INF|[0-9]{1,19})\s*(?::|$)")
BITS = re.compile(r"[01]*")
ALL_VARIABLES = 2**31


class Bounds(NamedTuple):
    """No model costs less than `lower`, and one costs `upper`. None stands for infinity."""

    lower: int | None
    upper: int | None


def check_bounds(
    veripb: VeriPb,
    entries: list[Entry],
    costs: Sequence[Cost] | None,
    assumptions: Sequence[int],
    proof: Proof,
) -> Bounds:
    """Returns the bounds that `proof` concludes, if they hold."""
    found = BOUNDS.match(proof.hint) if proof.conclusion == "BOUNDS" else None
    if not found:
        ending = f"concludes {proof.conclusion}" if proof.conclusion else "is not finished"
        raise CheckError(f"{proof.name} {ending}, and states no bounds on the cost")
    lower, upper = (None if word == b"INF" else int(word) for word in found.groups())
    if upper is not None:
        cost = check_cost(entries, costs, assumptions, proof.model())
        require(cost == upper, f"the model in {proof.name} costs {cost}, and not {upper}")
    assumed = units(dict.fromkeys(assumptions))
    formula = [*constraints([*entries, *assumed]), objective(entries, costs)]
    shown = ["INF" if bound is None else bound for bound in (lower, upper)]
    veripb.confirm(formula, proof.file, proof.name, "BOUNDS {} <= obj <= {}".format(*shown))
    return Bounds(lower, upper)


def check_cost(
    entries: list[Entry],
    costs: Sequence[Cost] | None,
    assumptions: Sequence[int],
    true_literals: Iterable[int],
) -> int:
    """Returns the cost of a model, if it is one."""
    model = set(true_literals)
    check_model(hard_lines(entries), model, assumptions)
    clauses = soft_clauses(entries, costs)
    require_values(clauses, model)
    return cost_of(clauses, model)


def require_values(clauses: list[Soft], model: set[int]) -> None:
    for soft in clauses:
        for literal in soft.literals:
            if literal not in model and -literal not in model:
                raise CheckError(f"the model gives variable {abs(literal)} no value")


def check_output(entries: list[Entry], assumptions: Sequence[int], scanner: Scanner) -> int:
    """Returns the cost of the model in a solver's output. Its last `o` line must state that."""
    words: list[str] | None = None
    stated = None
    scanner.accept(BYTE_ORDER_MARK)
    while scanner.skip_blanks():
        start = scanner.word()
        if start == "v":
            words = words or []
            words += iter(lambda: scanner.word(ALL_VARIABLES), "")
        elif start == "o":
            stated = scanner.word()
        elif start not in ("", "s") and not start.startswith("c"):
            raise scanner.error("this is neither a VeriPB proof nor a solver's output")
        scanner.skip_comment()
        scanner.end_line()
    if words is None:
        raise CheckError(f"{scanner.name} has neither a proof nor a model")
    cost = check_cost(entries, None, assumptions, literals_in(words, scanner.name))
    require(stated in (None, str(cost)), f"the model costs {cost}, but the o line says {stated!r}")
    return cost


def literals_in(words: list[str], name: str) -> list[int]:
    """The `v` lines have one word with a 0 or 1 for each variable, or else list literals."""
    if len(words) == 1 and BITS.fullmatch(words[0]):
        return [number if bit == "1" else -number for number, bit in enumerate(words[0], 1)]
    listed = words[:-1] if words[-1:] == ["0"] else words
    for word in listed:
        require(LITERAL.fullmatch(word) and int(word), f"{name}: {word[:40]!r} is not a literal")
    return list(map(int, listed))
