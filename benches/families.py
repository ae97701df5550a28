"""xorlib against CryptoMiniSat and against plain CaDiCaL, and the cost of its proofs."""

import json
import select
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from formula import Formula
from generate import HASHED_MODELS, hashed
from solving import XORLIB, Run, WrongResult, check_answer, check_proof, known_answers, run

PEER_FAMILIES = [
    "parity_unsat",
    "parity_learning",
    "counting",
    "crypto_xlines",
    "random_xlines",
    "syndrome_xlines",
    "code_distance",
    "syndrome",
]
PLAIN_FAMILIES = ["ordinary", "crypto_cnf"]
# The peer needs minutes for most codes, so a short limit would hide the difference. Plain CaDiCaL
# solves next to none of the files of these families, and is left out.
LIMIT_FACTORS = {"code_distance": 3, "syndrome": 1}

# Runs shorter than this are repeated, and the fastest of three counts.
NOISY_SECONDS = 0.1
# Proofs are measured on files that take this many conflicts, and are solved within this time.
SEARCH_CONFLICTS = 1000
PROOF_SECONDS = 3.0


@dataclass
class Timing:
    """One variant of a file, in seconds. A time-out counts as twice the limit."""

    family: str
    name: str
    variant: int
    ours: float
    peer: float | None
    plain: float | None
    is_solved: bool
    is_refuted: bool


@dataclass
class ProofCost:
    family: str
    name: str
    without: float
    with_proof: float
    checking: float
    size: int
    has_same_conflicts: bool
    # The peer's time, which has no proof in it.
    peer: float | None


def fastest(attempt: Callable[[], float]) -> float:
    first = attempt()
    return min(first, attempt(), attempt()) if first < NOISY_SECONDS else first


class Contest:
    """Times solvers on one file, and makes sure that they all find as many models."""

    def __init__(self, path: Path, max_models: int, expected: str | None, limit: float) -> None:
        self.path, self.max_models, self.limit = path, max_models, limit
        self.models = {"SAT": 1, "UNSAT": 0}.get(expected or "") if max_models == 1 else None
        self.last: Run | None = None

    def agree(self, models: int) -> None:
        if self.models not in (None, models):
            raise WrongResult(f"{self.path}: {models} models, but {self.models} were expected")
        self.models = models

    def xorlib(self, *arguments: str | Path) -> float:
        def attempt() -> float:
            flags = ["--quiet", "--stats", "--maxsol", str(self.max_models)]
            self.last = run([XORLIB, *flags, self.path, *arguments], self.limit)
            return 2 * self.limit if self.last.status is None else self.last.seconds

        seconds = fastest(attempt)
        assert self.last
        if self.last.status is not None:
            check_answer(self.last, self.path, None if self.last.status > 1 else "an answer")
            self.agree(len(self.last.models()))
        return seconds

    def peer(self) -> float:
        """The better of its two settings; the second need not run longer than the first."""
        best = fastest(lambda: self.run_peer("gauss", self.limit))
        return min(best, fastest(lambda: self.run_peer("default", min(best, self.limit))))

    def run_peer(self, setting: str, limit: float) -> float:
        script = Path(__file__).with_name("peer.py")
        command = [sys.executable, str(script), str(self.path), setting, str(self.max_models)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0) as process:
            assert process.stdout and process.stdout.readline() == b"ready\n"
            has_answered = select.select([process.stdout], [], [], limit)[0]
            line = process.stdout.readline() if has_answered else None
            process.kill()
        if line is None:
            return 2 * self.limit
        result = json.loads(line)
        self.agree(result["models"])
        return float(result["seconds"])


def variants(path: Path, count: int, work: Path) -> Iterator[Path]:
    """The file and its shuffles; for a counting file, as many different hashes."""
    formula, scratch = Formula.read(path), work / "variant.cnf"

    def count_models(candidate: Formula) -> int:
        command = [XORLIB, "--maxsol", str(HASHED_MODELS), candidate.write(scratch)]
        return run(list(map(str, command)), 600).output.count("s SATISFIABLE")

    for seed in range(count):
        if path.parent.name == "counting":
            yield hashed(formula, seed, count_models).write(scratch)
        else:
            yield formula.shuffled(seed).write(scratch) if seed else path


def measure_proof(contest: Contest, timing: Timing, work: Path) -> ProofCost:
    without = contest.xorlib()
    assert contest.last
    conflicts = contest.last.counter("conflicts")
    proof = work / "proof"
    with_proof = contest.xorlib(proof)
    checking = check_proof(contest.last, 3600).seconds
    size, is_same = proof.stat().st_size, contest.last.counter("conflicts") == conflicts
    proof.unlink()
    return ProofCost(
        timing.family, timing.name, without, with_proof, checking, size, is_same, timing.peer
    )


def measure(
    folder: Path, limit: float, shuffles: int, work: Path
) -> tuple[list[Timing], list[ProofCost]]:
    answers, timings, costs = known_answers(folder), [], []
    for family in PEER_FAMILIES + PLAIN_FAMILIES:
        is_counting, family_limit = family == "counting", limit * LIMIT_FACTORS.get(family, 1)
        for path in sorted((folder / family).glob("*")):
            for index, variant in enumerate(variants(path, shuffles, work)):
                contest = Contest(
                    variant, HASHED_MODELS if is_counting else 1, answers.get(path), family_limit
                )
                ours, first = contest.xorlib(), contest.last
                # The solver that a family is not judged against runs on the first variant only.
                peer = contest.peer() if index == 0 or family in PEER_FAMILIES else None
                has_plain = family in PLAIN_FAMILIES or index == 0 and family not in LIMIT_FACTORS
                plain = contest.xorlib("--no-gauss") if has_plain else None
                outcome = ours <= family_limit, contest.models == 0
                timings.append(Timing(family, path.name, index, ours, peer, plain, *outcome))
                print(timings[-1], file=sys.stderr, flush=True)
                is_quick = index == 0 and ours <= min(PROOF_SECONDS, limit / 3)
                if is_quick and first and first.counter("conflicts") >= SEARCH_CONFLICTS:
                    costs.append(measure_proof(contest, timings[-1], work))
                # Only luck in finding a model needs evening out.
                if not is_counting and not contest.models:
                    break
    return timings, costs
