"""Generators of WCNF: the lightest logical error of Stim's circuits, and of a code."""

from collections.abc import Iterable
from typing import NamedTuple

import stim

from formula import Formula, with_parity

NOISE = 0.001
# The weight of the least likely fault.
QUANTIZATION = 100


def surface_memory(distance: int) -> stim.Circuit:
    return stim.Circuit.generated(
        "surface_code:rotated_memory_x",
        distance=distance,
        rounds=distance,
        after_clifford_depolarization=NOISE,
        before_measure_flip_probability=NOISE,
        after_reset_flip_probability=NOISE,
        before_round_data_depolarization=NOISE,
    )


def shortest(distance: int) -> str:
    return str(surface_memory(distance).shortest_error_sat_problem())


def likeliest(distance: int) -> str:
    return str(surface_memory(distance).likeliest_error_sat_problem(quantization=QUANTIZATION))


def line(start: str, literals: Iterable[int]) -> str:
    return " ".join([start, *map(str, literals), "0\n"])


def unit_costs(variables: Iterable[int]) -> str:
    return "".join(line("1", [-variable]) for variable in variables)


def native(distance: int) -> str:
    """The same as `shortest`, with one x line for each detector and for the one observable."""
    model = surface_memory(distance).detector_error_model().flattened()
    errors = [row.split()[1:] for row in str(model).splitlines() if row.startswith("error")]
    faults: dict[str, list[int]] = {}
    for fault, targets in enumerate(errors, 1):
        for target in targets:
            faults.setdefault(target, []).append(fault)
    xors = (with_parity(row, odd=target.startswith("L")) for target, row in faults.items())
    return "".join(line("x", xor) for xor in xors) + unit_costs(range(1, len(errors) + 1))


class Code(NamedTuple):
    """A problem of the family `code_distance`, without its bound."""

    xors: list[list[int]]
    # The clause that asks for some logical operator to be flipped.
    flips: list[int]
    bits: list[int]

    @staticmethod
    def within(formula: Formula) -> "Code | None":
        """None if the XORs are written as clauses, and so cannot be told from the bound."""
        variables = {abs(literal) for xor in formula.xors for literal in xor}
        flips = next((clause for clause in formula.clauses if variables.issuperset(clause)), None)
        return Code(formula.xors, flips, sorted(variables - set(flips))) if flips else None

    def as_wcnf(self) -> str:
        xors = "".join(line("x", xor) for xor in self.xors)
        return xors + line("h", self.flips) + unit_costs(self.bits)

    def at_most(self, weight: int) -> str:
        header = f"p knf {max(self.flips + self.bits)} {len(self.xors) + 2}\n"
        bound = line(f"k {len(self.bits) - weight}", [-bit for bit in self.bits])
        return header + "".join(line("x", xor) for xor in self.xors) + line("", self.flips) + bound
