"""The distance of a code on a cluster: whether there is a lighter word is solved as cubes."""

import hashlib
import pathlib
import tempfile
from concurrent.futures import Executor
from contextlib import suppress
from shutil import rmtree

from xorlib._distance import Distance, countdown, settings
from xorlib._distance.problem import Problem
from xorlib._distance.progress import Lines
from xorlib._solver import Path
from xorlib.cluster import _arguments
from xorlib.cluster._solve import solve
from xorlib.cluster._workers import DaskClient

# The default place for records, in the current folder.
RECORDS = pathlib.Path("distance.cubes")


def distance(
    code: object,
    z_checks: object = None,
    *,
    executor: Executor | DaskClient | None = None,
    logicals: object = None,
    side: str | None = None,
    local_seconds: float = 10.0,
    threads: int = 1,
    seed: int = 0,
    check_cubes: bool = False,
    record: Path | None = None,
    cubes: int | None = None,
    cube_seconds: float = 10.0,
    time_limit: float | None = None,
    progress: bool = True,
) -> Distance:
    """Find a distance as `xorlib.distance` does, with the hard part shared out as by `solve`.

    It first searches here for `local_seconds`, on `threads` threads, which settles an easy code and
    finds a light word of a hard one. Then the workers of `executor` look for a lighter word, until
    they have shown that there is none. After `time_limit` seconds the result has the bounds so far.

    With `check_cubes`, VeriPB checks each cube where it was solved. That covers the workers'
    search, but neither the local one nor the formulas, so `is_checked` stays False.

    Finished cubes are kept below the folder `record`, and the same call resumes from it. By default
    it is `distance.cubes` in the current folder, and is removed after an answer. A folder that you
    name is kept. `cubes` and `cube_seconds` are those of `solve`.
    """
    time_left = countdown(time_limit)
    # A bad argument is refused even if the local search should leave nothing to share out.
    _arguments.cube_seconds(cube_seconds)
    _arguments.mode(None, check_cubes, {})
    cubes = None if cubes is None else _arguments.cubes(cubes)
    if not local_seconds >= 0:
        raise ValueError(f"local_seconds must be at least 0, not {local_seconds}")
    threads, seed = settings(threads, seed)
    problem = Problem(code, z_checks, logicals, side)
    tell = Lines(quiet_seconds=0) if progress else None
    used: list[pathlib.Path] = []

    def ask(formula: bytes) -> tuple[bool | None, list[int]]:
        """Whether the formula has a model, and its literals. The formula names its own record."""
        folder = pathlib.Path(record or RECORDS) / hashlib.sha256(formula).hexdigest()[:16]
        folder.parent.mkdir(parents=True, exist_ok=True)
        used.append(folder)
        with tempfile.NamedTemporaryFile(prefix="xorlib-", suffix=".knf") as file:
            file.write(formula)
            file.flush()
            has_model, model = solve(
                file.name,
                executor,
                check=check_cubes,
                record=folder,
                cubes=cubes,
                cube_seconds=cube_seconds,
                time_limit=time_left(),
                progress=progress,
            )
        return has_model, [v if value else -v for v, value in enumerate(model or ()) if v]

    limit = min(local_seconds, time_left())
    lower, word, nodes, _ = problem.code.search(threads, seed, limit, None, tell)
    while lower < len(word[0]) and time_left():
        for question in problem.code.questions(len(word[0]) - 1):
            has_model, literals = ask(question.text())
            if has_model:
                word = question.lift(literals)
            if has_model is not False:
                break
        else:
            lower = len(word[0])
        if tell:
            tell(lower, len(word[0]), None)
    if record is None and used and lower == len(word[0]):
        remove(used)
    return problem.result(lower, word, nodes)


def remove(records: list[pathlib.Path]) -> None:
    for folder in records:
        rmtree(folder, ignore_errors=True)
    # It may still have the records of another code.
    with suppress(OSError):
        RECORDS.rmdir()
