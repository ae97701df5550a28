"""Runs a solver that follows the SAT competition's format, and checks what it says."""

import re
import shlex
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from formula import Formula

XORLIB = Path("build/bin/xorlib")
ANSWERS = {10: "SAT", 20: "UNSAT", 0: "UNKNOWN", 1: "REFUSE"}


class WrongResult(Exception):
    """A wrong answer or model, or a rejected proof."""


@dataclass
class Run:
    """One process. `status` is None if it ran out of time."""

    status: int | None
    output: str
    seconds: float

    @property
    def answer(self) -> str:
        if self.status is None:
            return "UNKNOWN"
        if self.status not in ANSWERS:
            raise WrongResult(f"exit status {self.status} is no answer: {self.output[-500:]}")
        return ANSWERS[self.status]

    def counter(self, name: str) -> int:
        return int(re.findall(rf"^c {name} (\d+)$", self.output, re.MULTILINE)[0])

    def models(self) -> list[set[int]]:
        blocks = self.output.split("s SATISFIABLE\n")[1:]
        lines = (re.findall(r"^v(.*)", block, re.MULTILINE) for block in blocks)
        return [{int(word) for line in found for word in line.split()} for found in lines]


def run(command: Sequence[str | Path], limit: float) -> Run:
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT)
        timer = threading.Timer(limit, process.kill)
        timer.start()
        process.wait()
        seconds = time.perf_counter() - start
        timer.cancel()
        output.seek(0)
        text = output.read().decode(errors="replace")
    if process.returncode < 0 and seconds < limit:
        raise WrongResult(f"{command} died of signal {-process.returncode}: {text[-500:]}")
    code = process.returncode if process.returncode >= 0 else None
    return Run(code, text, seconds)


def check_answer(result: Run, path: Path, expected: str | None) -> None:
    if expected and result.answer not in (expected, "UNKNOWN"):
        raise WrongResult(f"{path}: {result.answer}, but it is {expected}: {result.output[-500:]}")
    if result.status is not None and (models := result.models()):
        formula = Formula.read(path)
        if not all(formula.is_satisfied_by(model) for model in models):
            raise WrongResult(f"{path}: a model does not satisfy the formula")


def check_proof(result: Run, limit: float) -> Run:
    """Runs the check that the solver printed. Only running out of time is not a failure."""
    printed = re.search(r"^c check the proof with: (.*)", result.output, re.MULTILINE)
    if not printed:
        raise WrongResult(f"no command to check the proof was printed: {result.output[-500:]}")
    command = shlex.split(printed[1])
    verdict = {"SAT": " SATISFIABLE", "UNSAT": " UNSATISFIABLE", "UNKNOWN": " NO CONCLUSION"}
    expected = "s VERIFIED" + ("" if command[0] == "rate" else verdict[result.answer])
    check = run(command, limit)
    is_accepted = check.status == 0 and expected in check.output.splitlines()
    # VeriPB only warns of the unchecked rule `a`.
    if check.status is not None and (not is_accepted or "Warning" in check.output):
        raise WrongResult(f"{shlex.join(command)}: {check.output[-1000:]}")
    return check


def known_answers(folder: Path) -> dict[Path, str]:
    """From the MANIFEST.tsv of a folder of instances: family, file, answer, and more columns."""
    manifest = folder / "MANIFEST.tsv"
    lines = manifest.read_text().splitlines()[1:] if manifest.exists() else []
    rows = (line.split("\t") for line in lines)
    return {folder / row[0] / row[1]: row[2] for row in rows if row[2] in ANSWERS.values()}
