"""The inputs of the part `distance`: those that a manifest lists, or generated ones."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import stim

from codes import POLYNOMIALS, bicycle_checks, extend, kernel, variables_of

# From Bravyi and others, arXiv 2308.07915: the sides of the torus, and the terms of A and B.
BICYCLES = {
    "72-12-6": (6, 6, POLYNOMIALS),
    "144-12-12": (12, 6, POLYNOMIALS),
    "288-12-18": (12, 12, [[(3, 0), (0, 2), (0, 7)], [(0, 3), (1, 0), (2, 0)]]),
    "360-12-24": (30, 6, [[(9, 0), (0, 1), (0, 2)], [(0, 3), (25, 0), (26, 0)]]),
}


@dataclass
class Case:
    family: str
    name: str
    files: list[Path]
    # None if nobody has found it before.
    distance: int | None = None
    is_upper_bound: bool = False


def listed(folders: list[Path], work: Path) -> Iterator[Case]:
    """From each MANIFEST.tsv that has family, files, distance and how that is known."""
    for manifest in filter(Path.exists, (folder / "MANIFEST.tsv" for folder in folders)):
        header, *rows = (line.split("\t") for line in manifest.read_text().splitlines())
        if header[:3] != ["family", "files", "distance"]:
            continue
        for family, names, distance, how_known, *_ in rows:
            files = [manifest.parent / family / name for name in names.split()]
            name = files[0].stem.removesuffix("-HX")
            if files[0].suffix == ".stim":
                files = [write_model(stim.Circuit.from_file(files[0]), work / f"{name}.dem")]
            yield Case(family, name, files, int(distance), "upper bound" in how_known)


def generated(work: Path) -> Iterator[Case]:
    for name, (rows, columns, polynomials) in BICYCLES.items():
        sides = zip(bicycle_checks(rows, columns, polynomials), ["HX", "HZ"], strict=True)
        width = 2 * rows * columns
        files = [write_bits(checks, width, work / f"{name}-{side}.txt") for checks, side in sides]
        yield Case("css", name, files, int(name.split("-")[2]), name == "360-12-24")
    rng = random.Random(1)
    for qubits, logicals in [(32, 2), (40, 6), (44, 8)]:
        path = work / f"random-{qubits}-{logicals}.txt"
        path.write_text("\n".join(random_stabilizers(qubits, qubits - logicals, rng)))
        yield Case("stabilizer", path.stem, [path])
    for bits in [64, 96]:
        checks = [rng.getrandbits(bits) for _ in range(bits // 2)]
        path = write_bits(checks, bits, work / f"random-{bits}.txt")
        yield Case("classical", path.stem, [path])
    for task, size, distance in [
        ("surface_code:rotated_memory_x", 7, 7),
        ("surface_code:rotated_memory_x", 11, 11),
        ("color_code:memory_xyz", 5, None),
    ]:
        name = f"{task.split('_')[0]}-{size}"
        noise = {"after_clifford_depolarization": 0.001, "before_measure_flip_probability": 0.001}
        circuit = stim.Circuit.generated(task, distance=size, rounds=size, **noise)
        yield Case("circuits", name, [write_model(circuit, work / f"{name}.dem")], distance)


def write_model(circuit: stim.Circuit, path: Path) -> Path:
    circuit.detector_error_model().to_file(path)
    return path


def write_bits(rows: list[int], width: int, path: Path) -> Path:
    path.write_text("".join(f"{row:0{width}b}"[::-1] + "\n" for row in rows))
    return path


def swapped(operator: int, qubits: int) -> int:
    """An operator has its X part in the low bits, and its Z part above. This swaps the two."""
    return operator >> qubits | operator % (1 << qubits) << qubits


def commuting_with(operators: list[int], qubits: int) -> Iterator[int]:
    return kernel([swapped(operator, qubits) for operator in operators], 2 * qubits)


def random_stabilizers(qubits: int, count: int, rng: random.Random) -> list[str]:
    checks: list[int] = []
    basis: dict[int, int] = {}
    while len(checks) < count:
        check = 0
        for operator in commuting_with(checks, qubits):
            check ^= operator * rng.getrandbits(1)
        if extend(basis, check):
            checks.append(check)
    return [
        "".join("IXZY"[(check >> q & 1) + 2 * (check >> qubits + q & 1)] for q in range(qubits))
        for check in checks
    ]


def three_columns(path: Path, weight: int) -> str:
    """Has the code a logical operator of at most `weight`? A qubit has variables for X, Z and Y."""
    strings = path.read_text().split()
    qubits = len(strings[0])
    parts = {"I": 0, "X": 1, "Z": 1 << qubits, "Y": 1 | 1 << qubits}
    checks = [sum(parts[letter] << q for q, letter in enumerate(string)) for string in strings]
    known: dict[int, int] = {}
    for check in checks:
        extend(known, check)
    logicals = [operator for operator in commuting_with(checks, qubits) if extend(known, operator)]

    def anticommuting(operator: int) -> str:
        with_y = (operator ^ operator >> qubits) % (1 << qubits)
        return " ".join(map(str, variables_of(swapped(operator, qubits) | with_y << 2 * qubits)))

    columns = 3 * qubits
    flips = range(columns + 1, columns + 1 + len(logicals))
    lines = [f"x -{anticommuting(check)} 0" for check in checks]
    lines += [f"x -{f} {anticommuting(row)} 0" for f, row in zip(flips, logicals, strict=True)]
    lines.append(" ".join(map(str, [*flips, 0])))
    lines.append(" ".join(map(str, ["k", columns - weight, *range(-columns, 0), 0])))
    return "\n".join([f"p knf {flips[-1]} {len(lines)}", *lines, ""])
