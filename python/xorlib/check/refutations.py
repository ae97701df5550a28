"""Which formula VeriPB must refute to show a claim.

A proof may add constraints that only preserve satisfiability, so a clause that it derives need not
follow from the input. That is why assumptions and cubes go into the formula, and are refuted there.
"""

from __future__ import annotations

from collections.abc import Sequence

from .costs import Entry
from .dimacs import Dimacs
from .formula import MAX_VARIABLE, units
from .proof import Proof, scratch_file
from .veripb import VeriPb


def refute(veripb: VeriPb, lines: Sequence[Entry], proof: Proof) -> None:
    """If `proof` does not conclude UNSAT, its last step must leave only propagation to do."""
    if proof.conclusion == "UNSAT":
        veripb.refute(lines, proof.file, proof.name)
    else:
        refute_at(veripb, lines, proof, proof.end_of_steps())


def refute_at(
    veripb: VeriPb, lines: Sequence[Entry], proof: Proof, end: int, selectors: Sequence[int] = ()
) -> None:
    steps = proof.ending_in_refutation(end, selectors)
    with scratch_file(steps, proof.name, veripb.progress) as copy:
        veripb.refute(lines, copy, proof.name)


def refute_cubes(veripb: VeriPb, source: Dimacs, assumptions: Sequence[int], proof: Proof) -> None:
    """Shows that no cube has a model with the constraints above it.

    Cubes that are below the same constraints are refuted together: each gets a new variable that
    implies its literals, and one of those variables must be true.
    """
    groups: dict[int, list[tuple[int, list[int]]]] = {}
    for number, (above, cube) in enumerate(source.cubes, 1):
        groups.setdefault(above, []).append((number, cube))
    for above, cubes in groups.items():
        lines = source.lines[:above] + units(assumptions)
        is_last = above == len(source.lines)
        if is_last and proof.conclusion == "UNSAT":
            refute(veripb, lines, proof)
            continue
        selectors = [MAX_VARIABLE + number for number, _ in cubes]
        for selector, (_, cube) in zip(selectors, cubes):
            lines += [(1, [-selector, literal]) for literal in cube]
        lines.append((1, selectors))
        last_number, _ = cubes[-1]
        end = proof.end_of_steps() if is_last else proof.end_of_query(last_number)[0]
        refute_at(veripb, lines, proof, end, selectors)
