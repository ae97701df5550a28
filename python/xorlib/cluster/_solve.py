"""Solves one file on many processes or machines, and still ends with a checked answer.

The file is split into cubes. `_task` is what a worker does with one, `_workers` sends them out,
`_record` keeps the finished ones on disk, and `_cover` concludes from those.
"""

import gzip
import hashlib
import os
import pathlib
import time
import warnings
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace

from xorlib import Solver
from xorlib._solver import Path, formula_beside
from xorlib.cluster import _arguments, _cover
from xorlib.cluster._progress import ProgressBar
from xorlib.cluster._record import Record
from xorlib.cluster._task import Mode, Task, load
from xorlib.cluster._workers import DaskClient, Workers

_CUBES_PER_WORKER = 16
_Answer = tuple[bool | None, tuple[bool | None, ...] | None]


def solve(
    path: Path,
    executor: Executor | DaskClient | None = None,
    proof: Path | None = None,
    *,
    check: bool = False,
    record: Path | None = None,
    cubes: int | None = None,
    cube_seconds: float = 10.0,
    time_limit: float | None = None,
    options: dict[str, str | int] | None = None,
    progress: bool = True,
) -> _Answer:
    """Solve a file of DIMACS, XNF or ANF, and return what `Solver.solve` does after `read`.

    `executor` is a Dask client or any `concurrent.futures` executor, and is left running. Without
    one, there is a local process for each core. Workers need xorlib, and no shared files.

    `proof` names a file for one VeriPB proof; its formula goes to that name followed by `.opb`.
    For a proof too big to keep, use `check=True` in its place: VeriPB then checks each cube where
    it was solved, and at the end that the cubes cover everything.

    Finished cubes are kept in the folder `record`, and the same call resumes from it. By default it
    is the name of the proof, or else that of the file in the current folder, followed by `.cubes`,
    and is removed after an answer. A folder that you name is kept. A call that fails before it has
    finished or split any cube leaves no new record.

    The file is first split into `cubes` parts: at most 2**24, and by default 16 for each worker.
    One that takes over `cube_seconds` is split further. After `time_limit` seconds the answer is
    `(None, None)`. `options` are those of `Solver`; a run that resumes keeps those that it began
    with. `progress` shows a bar on standard error.
    """
    deadline = time.monotonic() + _arguments.time_limit(time_limit)
    cube_seconds = _arguments.cube_seconds(cube_seconds)
    cubes = None if cubes is None else _arguments.cubes(cubes)
    planner = Solver(options=options)
    mode = _arguments.mode(proof, check, options or {})
    name = os.fsdecode(path)
    content = pathlib.Path(path).read_bytes()
    outputs = _arguments.outputs(proof, path)
    formula = gzip.compress(content, compresslevel=1)
    for problem in load(planner, formula, name):
        warnings.warn(problem, stacklevel=2)

    folder = pathlib.Path(record or f"{os.fsdecode(proof or os.path.basename(name))}.cubes")
    with (
        closing(Workers(executor, formula)) as workers,
        Record(folder, hashlib.sha256(content).hexdigest(), mode) as kept,
    ):
        # They may lie in the folder of the record, which exists only now.
        for output in outputs:
            _arguments.require_writable(output)
        if kept.options is None:
            count = cubes or _CUBES_PER_WORKER * workers.count
            try:
                plan = planner._cubes([], count, max(deadline - time.monotonic(), 0))
            except TimeoutError:
                return None, None
            kept.start(*plan)
            del plan
        del planner
        template = Task((), kept.options or {}, mode, cube_seconds)
        with closing(ProgressBar(kept, progress)) as bar:
            model = _conquer(template, kept, workers, bar, deadline)
        workers.close()
        if model is not None:
            answer = _confirm(model, formula, name, proof)
        elif kept.open:
            return None, None
        else:
            answer = False, None
            _conclude(kept, formula, name, proof, mode)
        if record is None:
            kept.remove()
    return answer


def _conquer(
    template: Task, record: Record, workers: Workers, bar: ProgressBar, deadline: float
) -> list[int] | None:
    """Works until there is a model, no cube is open, or the time is up."""
    for cube in record.open:
        # Sending a million cubes takes minutes.
        if time.monotonic() >= deadline:
            return None
        workers.submit(replace(template, cube=cube))
    while record.open and time.monotonic() < deadline:
        bar.show()
        if (finished := workers.wait(0.1)) is None:
            continue
        task, report = finished
        if report.model is not None:
            return report.model
        if report.is_refuted:
            record.refute(task.cube, report.seconds, report.steps)
        elif len(report.pieces) > 1:
            for cube in record.split(task.cube, report.pieces):
                workers.submit(replace(template, cube=cube))
        else:
            workers.submit(replace(task, seconds=4 * task.seconds))
    return None


def _confirm(model: list[int], formula: bytes, name: str, proof: Path | None) -> _Answer:
    """Checks a worker's model here, which also writes its proof."""
    with Solver(proof=proof) as solver:
        load(solver, formula, name)
        answer = solver.solve(model)
    if not answer[0]:
        raise RuntimeError("a worker's model does not satisfy the formula")
    return answer


def _conclude(record: Record, formula: bytes, name: str, proof: Path | None, mode: Mode) -> None:
    steps = _cover.steps(record.refuted)
    if mode == Mode.CHECK:
        _cover.check(record.refuted, steps)
    if proof is not None:
        with Solver(formula=formula_beside(os.fspath(proof))) as solver:
            load(solver, formula, name)
        _cover.join(record, steps, proof)
