"""What a worker does with one cube. All that it needs comes in its arguments."""

import gzip
import io
import mmap
import os
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from xorlib import Solver
from xorlib.check import CheckError, find_veripb

Cube = tuple[int, ...]
# Cubes, each with its estimated part of the work.
Pieces = list[tuple[list[int], float]]

# A cube that runs out of time is split into this many.
PIECES = 16

CONCLUSION = b"output NONE;\nconclusion UNSAT: -1;\nend pseudo-Boolean proof;\n"


class Mode(StrEnum):
    """A refutation comes without a proof, with its steps, or checked."""

    PLAIN = "plain"
    PROOF = "proof"
    CHECK = "check"


@dataclass(frozen=True)
class Task:
    cube: Cube
    options: dict[str, str | int]
    mode: Mode
    seconds: float
    # New each time that the task is sent. Dask takes equal arguments for one call, and would answer
    # a second try with the error of the first.
    ticket: str = ""


@dataclass
class Report:
    """A model, a refutation, an error, or else the pieces of the cube."""

    seconds: float = 0.0
    model: list[int] | None = None
    is_refuted: bool = False
    # Compressed. They derive a clause against the cube, and leave nothing else in the proof.
    steps: bytes | None = None
    error: str | None = None
    pieces: Pieces = field(default_factory=list)


def load(solver: Solver, formula: bytes, name: str = "the formula") -> list[str]:
    """Adds a compressed file, and returns the warnings about it."""
    problems = solver._read(io.BytesIO(gzip.decompress(formula)), name)
    if solver._has_read_wcnf():
        raise ValueError(f"{name}: WCNF cannot be solved on a cluster; use Solver.minimize")
    return problems


def opb_literal(literal: int) -> str:
    return f"x{literal}" if literal > 0 else f"~x{-literal}"


def veripb() -> str:
    """Its lack is the fault of one machine, and no verdict on a cube."""
    try:
        return find_veripb()
    except CheckError as error:
        raise FileNotFoundError(f"check=True needs VeriPB on every machine: {error}") from None


def require_refutation(formula: Path, proof: Path) -> None:
    command = [veripb(), "--opb", str(formula), str(proof)]
    checker = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if checker.returncode < 0:
        raise ChildProcessError(f"VeriPB was ended by signal {-checker.returncode}")
    printed = checker.stdout + checker.stderr
    # VeriPB only warns of a step that it has not checked.
    is_clean = checker.returncode == 0 and "Warning" not in printed
    if not is_clean or "s VERIFIED UNSATISFIABLE" not in checker.stdout.splitlines():
        raise RuntimeError(f"VeriPB does not accept the proof:\n{printed[-600:]}")


def conquer(formula: bytes, task: Task) -> Report:
    """What it raises is the fault of this worker, such as a full disk: another may do better."""
    start = time.perf_counter()
    try:
        with tempfile.TemporaryDirectory(prefix="xorlib-") as folder:
            report = _solve(formula, task, Path(folder))
    except (RuntimeError, ValueError) as error:
        report = Report(error=str(error))
    report.seconds = time.perf_counter() - start
    return report


def _solve(formula: bytes, task: Task, folder: Path) -> Report:
    proof, opb = folder / "proof", folder / "formula"
    outputs = {
        Mode.PLAIN: (None, None),
        Mode.PROOF: (proof, Path(os.devnull)),
        Mode.CHECK: (proof, opb),
    }[task.mode]
    # The record has numbers, but Solver takes the seed only as a string, as pycryptosat does.
    options = {name: str(value) for name, value in task.options.items()}
    with Solver(options=options, proof=outputs[0], formula=outputs[1]) as solver:
        load(solver, formula)
        has_model, values = solver._solve_cube(list(task.cube), task.seconds)
    if values is not None:
        return Report(model=[v if value else -v for v, value in enumerate(values) if v])
    if has_model is None:
        return Report(pieces=solver._cubes(list(task.cube), PIECES)[0])
    if task.mode == Mode.CHECK:
        _check(task.cube, opb, proof)
    return Report(is_refuted=True, steps=_steps(proof) if task.mode == Mode.PROOF else None)


def _check(cube: Cube, formula: Path, proof: Path) -> None:
    """Adds the cube to the formula as units, and turns the proof into a refutation of that."""
    with formula.open("a") as file:
        file.writelines(f"+1 {opb_literal(literal)} >= 1 ;\n" for literal in cube)
    with proof.open("r+b") as file:
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
            file.seek(text.rfind(b"output NONE;"))
        file.write(b"rup >= 1;\n" + CONCLUSION)
        file.truncate()
    require_refutation(formula, proof)


def _steps(proof: Path) -> bytes:
    """Turns the whole proof of one query into steps that can stand anywhere in another.

    Derived ids are relative, so they stay valid. Wiping a level deletes all that was derived on
    it, which frees the names of its helper variables for the next cube.
    """
    packed = io.BytesIO()
    with (
        proof.open("rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text,
        gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=1) as out,
    ):
        start, end = text.find(b"\n") + 1, text.rfind(b"\n% query 1 ") + 1
        # Under assumptions, the last step is their negation, with a label.
        contradiction = re.search(rb"conclusion UNSAT: (-?\d+);", text[end:])
        label = end if contradiction else text.rfind(b"@query1 ")
        out.write(b"setlvl 1;\n")
        for offset in range(start, label, 1 << 20):
            out.write(text[offset : min(offset + (1 << 20), label)])
        out.write(text[label:end].removeprefix(b"@query1 "))
        lemma = contradiction[1] if contradiction else b"-1"
        out.write(b"setlvl 0;\npol %s;\nwiplvl 1;\n" % lemma)
    return packed.getvalue()
