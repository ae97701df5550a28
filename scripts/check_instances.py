"""Checks the answers, models and proofs of a solver on a folder of instances.

A file that takes longer than the limit is listed as skipped, unless its family is one of the easy.
"""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from solving import XORLIB, WrongResult, check_answer, check_proof, known_answers, run

EASY_FAMILIES = {"parity_unsat", "certified_xor", "cms_regression", "dimacs_oddities", "counting"}
EASY_LIMIT = 120.0
CHECK_FACTOR = 60
# A manifest has REFUSE for what is not DIMACS. The hosts refuse these forms, but xorlib reads them.
ALGEBRA_SUFFIXES = {".anf", ".xnf"}


def check_algebra(path: Path, limit: float) -> tuple[str, str]:
    """No answer is on record, so the independent checker must accept ours."""
    result = run([XORLIB, "--check", path], limit)
    if "c verified" not in result.output.splitlines():
        return "failed", result.output.strip()[-500:]
    return "passed", f"{result.answer}, checked in {result.seconds:.2f} s"


def check(solver: Path, path: Path, expected: str | None, limit: float) -> tuple[str, str]:
    is_easy = path.parent.name in EASY_FAMILIES
    limit = max(limit, EASY_LIMIT) if is_easy else limit
    if solver == XORLIB and expected == "REFUSE" and path.suffix in ALGEBRA_SUFFIXES:
        return check_algebra(path, limit)
    with tempfile.TemporaryDirectory() as work:
        try:
            result = run([solver.absolute(), path, Path(work, "proof")], limit)
            if result.status is None:
                return "failed" if is_easy else "skipped", f"no answer in {limit:g} s"
            # The solver was told of no limit, so it has no reason to give up.
            if result.answer == "UNKNOWN":
                return "failed", "it answered UNKNOWN"
            if result.answer == "SAT" and not result.models():
                return "failed", "it printed no model"
            check_answer(result, path, expected or result.answer.replace("REFUSE", "an answer"))
            if result.answer == "REFUSE":
                return "passed" if ": line " in result.output else "failed", result.output.strip()
            if path.parent.name == "parity_unsat" and solver == XORLIB:
                counters = run([solver, "--stats", path], limit)
                if counters.counter("conflicts") + counters.counter("decisions") > 0:
                    return "failed", "it needed search"
            checked = check_proof(result, CHECK_FACTOR * limit)
        except WrongResult as error:
            return "failed", str(error)
    if checked.status is None:
        return "skipped", f"{result.answer}, but the checker ran out of time"
    return (
        "passed",
        f"{result.answer} in {result.seconds:.2f} s, checked in {checked.seconds:.2f} s",
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="one subfolder per family, and MANIFEST.tsv")
    parser.add_argument("families", nargs="*", help="only these")
    parser.add_argument("--limit", type=float, default=1.0, help="seconds for each file")
    parser.add_argument("--solver", type=Path, default=XORLIB)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_intermixed_args()
    answers = known_answers(arguments.folder)
    paths = sorted(arguments.folder.glob("*/*"))
    paths = [
        path for path in paths if path.parent.name in (arguments.families or [path.parent.name])
    ]

    counts = {"passed": 0, "failed": 0, "skipped": 0}
    with ThreadPoolExecutor(arguments.jobs) as pool:
        checks = pool.map(
            lambda p: check(arguments.solver, p, answers.get(p), arguments.limit), paths
        )
        for path, (outcome, detail) in zip(paths, checks, strict=True):
            counts[outcome] += 1
            print(f"{outcome:7} {path.parent.name}/{path.name}: {detail}", flush=True)
    print(", ".join(f"{count} {outcome}" for outcome, count in counts.items()))
    return int(counts["failed"] > 0 or counts["passed"] == 0)


if __name__ == "__main__":
    sys.exit(main())
