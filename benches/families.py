"""Runs xorlib and its rivals over folders of instances, with one subfolder for each family."""

import sys
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from pathlib import Path

from contest import Contest, Result
from formula import Formula
from generate import HASHED_MODELS, hashed
from journal import Journal, digest
from solving import XORLIB, known_answers, run

PARITY_FAMILIES = [
    "quadratic",
    "ecdlp",
    "random_xlines",
    "crypto_xlines",
    "code_distance",
    "syndrome",
    "syndrome_xlines",
    "parity_learning",
    "parity_unsat",
    "hidden_xor",
    "counting",
    "trails",
    "block_ciphers",
]
# Elimination is little help here, so they also run with `--no-gauss`.
PLAIN_FAMILIES = ["ordinary", "crypto_cnf"]
FAMILIES = PARITY_FAMILIES + PLAIN_FAMILIES

# Checking takes several times as long as solving. So a file that takes more than this part of the
# limit counts as not checked, and its gigabytes of proof are not written.
PROOF_PART = 1 / 6
# On a refutation the baseline may take this many times our time, which caps the speed-up measured.
REFUTATION_PATIENCE = 20


def files_of(folders: list[Path], families: list[str]) -> Iterator[tuple[Path, str | None]]:
    """Each file of these families, with its answer if a manifest gives one."""
    answers = {path: answer for folder in folders for path, answer in known_answers(folder).items()}
    for family in families:
        for path in sorted(path for folder in folders for path in (folder / family).glob("*")):
            yield path, answers.get(path)


def models_wanted(family: str) -> int:
    return HASHED_MODELS if family == "counting" else 1


@dataclass
class Entry:
    """One variant of a file, with the result of each solver that ran on it."""

    family: str
    name: str
    variant: int
    is_refuted: bool
    results: dict[str, Result]

    def seconds(self, solver: str) -> float | None:
        return self.results[solver].seconds if solver in self.results else None

    def is_solved_by(self, solver: str) -> bool:
        return solver in self.results and self.results[solver].models is not None


@dataclass
class Campaign:
    limit: float
    shuffles: int
    work: Path
    journal: Journal
    # Another build of the program, which is timed too, both unchecked and to a checked answer.
    baseline: Path | None = None

    def measure(self, folders: list[Path], families: list[str]) -> list[Entry]:
        entries = []
        for path, expected in files_of(folders, families):
            for entry in self.measure_file(path, expected):
                seconds = {name: round(r.seconds, 3) for name, r in entry.results.items()}
                print(f"{entry.family}/{entry.name}", seconds, file=sys.stderr, flush=True)
                entries.append(entry)
        return entries

    def measure_file(self, path: Path, expected: str | None) -> Iterator[Entry]:
        formula, family = Formula.read(path), path.parent.name
        max_models = models_wanted(family)
        for index in range(self.shuffles):
            variant = self.variant(path, formula, index)
            contest = Contest(variant, max_models, expected, self.limit, self.journal)
            results = {"cryptominisat": contest.cryptominisat()}
            if max_models == 1 and not formula.xors and index == 0:
                results["kissat"] = contest.kissat()
            results["xorlib"] = contest.xorlib()
            if self.baseline:
                # It gets the whole limit: cutting off only its unlucky runs would favour it.
                results["unchecked baseline"] = contest.xorlib(program=self.baseline)
            if family in PLAIN_FAMILIES:
                results["plain"] = contest.xorlib("--no-gauss")
            if index == 0:
                results |= self.check(contest, results["xorlib"])
            yield Entry(family, path.name, index, contest.models == 0, results)
            # Only luck in finding a model needs evening out.
            if max_models == 1 and not contest.models:
                return

    def check(self, contest: Contest, without_proof: Result) -> dict[str, Result]:
        results, proof = {"checked": Result(2 * self.limit)}, self.work / "proof"
        if without_proof.seconds <= PROOF_PART * self.limit:
            proved = contest.xorlib(proof=proof)
            results = {"proved": proved, "checked": self.with_check(proved)}
        if self.baseline:
            results["baseline"] = self.check_baseline(contest, results["checked"], self.baseline)
        return results

    def check_baseline(self, contest: Contest, ours: Result, program: Path) -> Result:
        """It is stopped once it is clearly the slower, and then counts as the time that it had."""
        factor = REFUTATION_PATIENCE if ours.models == 0 else 2
        enough = 2 * PROOF_PART * self.limit if ours.models is None else factor * ours.seconds + 0.1
        short = copy(contest)
        short.limit = min(enough, self.limit)
        theirs = self.with_check(short.xorlib(proof=self.work / "proof", program=program))
        return Result(short.limit) if theirs.models is None else theirs

    def with_check(self, proved: Result) -> Result:
        if proved.checking is None:
            return Result(2 * self.limit)
        return Result(proved.seconds + proved.checking, proved.models)

    def variant(self, path: Path, formula: Formula, seed: int) -> Path:
        """The file or a shuffle of it; for a counting file, one of its hashes."""
        scratch = self.work / "variant.cnf"

        def count_models(candidate: Formula) -> int:
            # A cell that takes this long is hard enough to be measured, whatever its size.
            limit = PROOF_PART * self.limit
            command: list[str | Path] = [XORLIB, "--maxsol", str(HASHED_MODELS), scratch]
            found = self.journal.recall(
                f"cell {digest(candidate.write(scratch))}",
                lambda: {"models": run(command, limit).output.count("s SATISFIABLE")},
            )
            return int(found["models"])

        if path.parent.name == "counting":
            return hashed(formula, seed, count_models).write(scratch)
        return formula.shuffled(seed).write(scratch) if seed else path
