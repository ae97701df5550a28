"""Measurements against size: the paper's Tseitin formulas, and dense elimination."""

import sys
from dataclasses import dataclass
from pathlib import Path

from generate import tseitin
from solving import XORLIB, check_answer, check_proof, run

DEGREE = 5
TSEITIN_SIZES = {
    "veripb": [10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000],
    "drat": [10, 30, 100, 300, 1000, 3000],
}
CHECK_LIMIT = 120.0
DENSE_SIZES = [4096, 16384]

# Table 1 of Gocht and Nordström (arXiv 2209.12185): KiB in VeriPB and in DRAT.
PAPER_TABLE = {
    "Urquhart-s5-b1": (80.8, 3033.1),
    "Urquhart-s5-b2": (84.0, 2844.4),
    "Urquhart-s5-b3": (123.5, 7584.0),
    "Urquhart-s5-b4": (99.8, 5058.6),
}


@dataclass
class Refutation:
    name: str
    format: str
    size: int
    solving: float
    peak_bytes: int
    checking: float | None


def refute(name: str, path: Path, proof_format: str, work: Path, check: bool = True) -> Refutation:
    proof = work / "proof"
    runs = []
    for _ in range(5):
        proof.unlink(missing_ok=True)
        runs.append(run([XORLIB, "--stats", "--proof-format", proof_format, path, proof], 600))
    check_answer(runs[-1], path, "UNSAT")
    checked = check_proof(runs[-1], CHECK_LIMIT) if check else None
    checking = checked.seconds if checked and checked.status is not None else None
    solving, peak = min(result.seconds for result in runs), runs[-1].counter("peak-bytes")
    refutation = Refutation(name, proof_format, proof.stat().st_size, solving, peak, checking)
    print(refutation, file=sys.stderr, flush=True)
    return refutation


def measure_paper_table(folders: list[Path], work: Path) -> list[Refutation]:
    paths = (
        (name, path) for name in PAPER_TABLE for top in folders for path in top.glob(f"*/{name}.*")
    )
    return [refute(name, path, form, work) for name, path in paths for form in TSEITIN_SIZES]


def measure_tseitin(work: Path) -> list[Refutation]:
    results: list[Refutation] = []
    for proof_format, sizes in TSEITIN_SIZES.items():
        is_checkable = True
        for size in sizes:
            path = tseitin(size, DEGREE, seed=1).write(work / "tseitin.cnf")
            results.append(refute(str(size), path, proof_format, work, is_checkable))
            is_checkable = (results[-1].checking or CHECK_LIMIT) < CHECK_LIMIT / 5
    return results


def measure_dense() -> dict[str, list[float]]:
    seconds: dict[str, list[float]] = {}
    for size in DENSE_SIZES:
        for program in ("m4ri", "dense"):
            result = run([f"build/bench/{program}", str(size)], 600)
            assert result.status == 0, result.output
            for name, value in map(str.split, result.output.splitlines()):
                seconds.setdefault(name, []).append(float(value))
    return seconds
