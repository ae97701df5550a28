"""Times each solver on one file, and makes sure that they all find as many models."""

import json
import select
import subprocess
import sys
from collections.abc import Callable
from copy import copy
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from journal import Journal, digest
from solving import XORLIB, WrongResult, check_answer, check_proof, run

# Runs shorter than this are repeated, and the fastest of three counts.
NOISY_SECONDS = 0.1


@dataclass
class Result:
    """Without an answer, `models` is None and `seconds` is twice the limit."""

    seconds: float
    models: int | None = None
    conflicts: int = 0
    proof_bytes: int = 0
    # VeriPB's seconds, if it finished within what solving left of the limit.
    checking: float | None = None


def ask_peer(script: str, arguments: list[str], limit: float) -> dict[str, Any] | None:
    """The line of JSON that `script` prints within `limit` seconds of being ready."""
    command = [sys.executable, str(Path(__file__).with_name(script)), *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0) as process:
        assert process.stdout and process.stdout.readline() == b"ready\n"
        has_answered = select.select([process.stdout], [], [], limit)[0]
        line = process.stdout.readline() if has_answered else None
        process.kill()
    return None if line is None else dict(json.loads(line))


def name_of_run(program: Path, flags: tuple[str, ...], has_proof: bool) -> str:
    return f"xorlib {digest(program)} {flags} {has_proof}"


class Contest:
    def __init__(
        self, path: Path, max_models: int, expected: str | None, limit: float, journal: Journal
    ) -> None:
        self.path, self.max_models, self.limit, self.journal = path, max_models, limit, journal
        self.models = {"SAT": 1, "UNSAT": 0}.get(expected or "") if max_models == 1 else None

    def key(self, solver: str) -> str:
        return f"{solver} {digest(self.path)} {self.max_models} {self.limit}"

    def enter(self, solver: str, attempt: Callable[[], Result]) -> Result:
        def fastest() -> Result:
            first = attempt()
            is_noisy = first.seconds + (first.checking or 0) < NOISY_SECONDS
            results = [first, attempt(), attempt()] if is_noisy else [first]
            return min(results, key=lambda result: result.seconds)

        result = Result(**self.journal.recall(self.key(solver), lambda: asdict(fastest())))
        if result.models is not None:
            if self.models not in (None, result.models):
                found = f"{solver} found {result.models} models, not {self.models}"
                raise WrongResult(f"{self.path}: {found}")
            self.models = result.models
        return result

    def xorlib(self, *flags: str, proof: Path | None = None, program: Path = XORLIB) -> Result:
        def attempt() -> Result:
            options = ["--quiet", "--stats", "--maxsol", str(self.max_models), *flags]
            ended = run([program, *options, self.path, *filter(None, [proof])], self.limit)
            result = Result(2 * self.limit)
            if ended.answer != "UNKNOWN":
                check_answer(ended, self.path, "an answer" if ended.answer == "REFUSE" else None)
                result = Result(ended.seconds, len(ended.models()), ended.counter("conflicts"))
            if proof and result.models is not None:
                check = check_proof(ended, self.limit - ended.seconds)
                result.checking = None if check.status is None else check.seconds
                result.proof_bytes = proof.stat().st_size
            if proof:
                # After a time-out too, or the next run would be timed emptying gigabytes.
                proof.unlink(missing_ok=True)
            return result

        return self.enter(name_of_run(program, flags, bool(proof)), attempt)

    def xorlib_within(self, cap: float, *flags: str) -> Result:
        """A run that is stopped after `cap` seconds, unless the journal has the whole of it."""
        is_known = self.key(name_of_run(XORLIB, flags, False)) in self.journal.entries
        if is_known or cap >= self.limit:
            return self.xorlib(*flags)
        short = copy(self)
        short.limit = cap
        result = short.xorlib(*flags)
        self.models = short.models
        return result

    def cryptominisat(self) -> Result:
        """The better of its two settings; the second need not run longer than the first."""
        name = f"pycryptosat {version('pycryptosat')}"
        first = self.enter(f"{name} gauss", lambda: self.run_peer("gauss", self.limit))
        limit = min(first.seconds, self.limit)
        second = self.enter(f"{name} default", lambda: self.run_peer("default", limit))
        return min(first, second, key=lambda result: result.seconds)

    def kissat(self) -> Result:
        name = f"python-sat {version('python-sat')} kissat"
        return self.enter(name, lambda: self.run_peer("kissat", self.limit))

    def run_peer(self, setting: str, limit: float) -> Result:
        answer = ask_peer("peer.py", [str(self.path), setting, str(self.max_models)], limit)
        return Result(**answer) if answer else Result(2 * self.limit)
