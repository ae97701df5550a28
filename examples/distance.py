"""Finds the distance of a code from its check matrices, and has VeriPB check both sides of it.

Give one matrix for a classical code, or the X and the Z checks of a CSS quantum code. A matrix is a
text file with a row of 0 and 1 on each line.
"""

import argparse
import subprocess
from pathlib import Path

import xorlib
from xorlib.check import find_veripb

Matrix = list[list[int]]


def read_matrix(path: Path) -> Matrix:
    lines = ["".join(line.replace(",", " ").split()) for line in path.read_text().splitlines()]
    rows = [line for line in lines if line]
    if len({len(row) for row in rows}) != 1 or set("".join(rows)) - {"0", "1"}:
        raise SystemExit(f"{path}: expected rows of 0 and 1, all of one length")
    return [[int(digit) for digit in row] for row in rows]


def pack(row: list[int]) -> int:
    return sum(bit << column for column, bit in enumerate(row))


def remainder(vector: int, basis: list[int]) -> int:
    for other in basis:
        vector = min(vector, vector ^ other)
    return vector


def logical_operators(commuting_with: Matrix, stabilizers: Matrix) -> Matrix:
    """A basis of the kernel of the first matrix, modulo the rows of the second."""
    width = len(stabilizers[0])
    # Each column carries its own number below it. Where columns cancel, their numbers remain.
    columns: list[int] = []
    for number, column in enumerate(zip(*commuting_with, strict=True)):
        columns.append(remainder(pack(list(column)) << width | 1 << number, columns))
    known: list[int] = []
    for row in stabilizers:
        known.append(remainder(pack(row), known))
    for vector in columns:
        if vector >> width == 0 and remainder(vector, known):
            known.append(remainder(vector, known))
    return [[vector >> bit & 1 for bit in range(width)] for vector in known[len(stabilizers) :]]


def find_word(checks: Matrix, tests: Matrix, weight: int, proof: Path | None = None) -> list[int]:
    """A word of at most `weight` that passes all checks and fails a test; empty if none does."""
    bits = range(1, len(checks[0]) + 1)
    fails = range(bits.stop, bits.stop + len(tests))
    with xorlib.Solver(proof=proof) as solver:
        solver.add_xor_matrix(checks)
        for test, failed in zip(tests, fails, strict=True):
            solver.add_xor_clause([failed, *(bit for bit in bits if test[bit - 1])], False)
        solver.add_clause(fails if tests else bits)
        solver.add_atmost(bits, weight)
        _, model = solver.solve()
    return [bit for bit in bits if model[bit]] if model else []


def certified_distance(checks: Matrix, tests: Matrix, stem: Path) -> int:
    word = find_word(checks, tests, len(checks[0]))
    if not word:
        raise SystemExit("the code has no word but 0")
    while lighter := find_word(checks, tests, len(word) - 1):
        word = lighter
    for weight, verdict in [(len(word), "SATISFIABLE"), (len(word) - 1, "UNSATISFIABLE")]:
        proof = Path(f"{stem}-{weight}.pbp")
        find_word(checks, tests, weight, proof)
        command = [find_veripb(), f"{proof}.opb", str(proof)]
        checker = subprocess.run(command, capture_output=True, text=True)
        if f"s VERIFIED {verdict}" not in checker.stdout:
            raise SystemExit(f"{proof} was rejected:\n{checker.stdout}{checker.stderr}")
        print(f"{proof}: VERIFIED {verdict}")
    return len(word)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", type=Path)
    parser.add_argument("z_checks", type=Path, nargs="?")
    parser.add_argument("--proofs", type=Path, default=Path("proofs"), help="a folder for them")
    arguments = parser.parse_args()
    first = read_matrix(arguments.checks)
    sides: dict[str, tuple[Matrix, Matrix]] = {"weight": (first, [])}
    if arguments.z_checks:
        second = read_matrix(arguments.z_checks)
        overlaps = [(x & z).bit_count() for x in map(pack, first) for z in map(pack, second)]
        if len(first[0]) != len(second[0]) or any(count % 2 for count in overlaps):
            raise SystemExit("the X and Z checks must have one length, and commute")
        sides = {
            "z-weight": (first, logical_operators(second, first)),
            "x-weight": (second, logical_operators(first, second)),
        }
        if not sides["z-weight"][1]:
            raise SystemExit("the code has no logical qubit")
    arguments.proofs.mkdir(parents=True, exist_ok=True)
    found = [certified_distance(*side, arguments.proofs / name) for name, side in sides.items()]
    print("distance", min(found))


if __name__ == "__main__":
    main()
