"""Solves hard refutations as cubes, and simulates many workers from the times of the cubes."""

import heapq
import json
import shutil
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import xorlib.cluster
from parallel import HARD_SECONDS, LONG_ROUNDS, refute
from report import table
from solving import XORLIB, WrongResult, run

SIMULATED_WORKERS = [64, 1024]
# The simulation tries each, and the best counts. More cubes spread better, and repeat more set-up.
CUBE_COUNTS = [512, 4096]


@dataclass
class Cubed:
    """A run of `xorlib.cluster.solve` on this machine, in seconds."""

    whole: float
    splitting: float
    # In the order in which they ended.
    cubes: list[float]

    def on(self, workers: int) -> float:
        """Each cube goes to the worker that is free first, and sending it takes no time."""
        busy_until = [0.0] * workers
        for seconds in self.cubes:
            heapq.heapreplace(busy_until, busy_until[0] + seconds)
        return self.splitting + max(busy_until)


def in_cubes(path: Path, count: int, check: bool, work: Path) -> Cubed:
    start = time.perf_counter()
    if xorlib.cluster.solve(path, check=check, record=work / "record", cubes=count)[0] is not False:
        raise WrongResult(f"{path}: the cubes were not refuted")
    whole = time.perf_counter() - start
    events = map(json.loads, (work / "record/log.jsonl").read_text().splitlines())
    cubes = [event["seconds"] for event in events if "seconds" in event]
    shutil.rmtree(work / "record")
    splitting = run([XORLIB, "--write-cubes", work / "cubes", "--cubes", str(count), path], whole)
    return Cubed(whole, splitting.seconds, cubes)


def one_core_seconds(refuted: dict[Path, float], limit: float) -> dict[Path, float]:
    """Times the hard files afresh, so that they run under the same load as their cubes."""
    return {
        path: median(refute(path, 1, limit).seconds for _ in range(LONG_ROUNDS))
        for path, seconds in refuted.items()
        if seconds > HARD_SECONDS
    }


def tables(one_core: dict[Path, float], work: Path, checks: bool) -> list[str]:
    """With `checks`, the slowest refutation is also done with every cube checked."""

    def simulated(name: str, one: float, runs: list[Cubed]) -> list[object]:
        return [name, one, *(one / min(run.on(n) for run in runs) for n in SIMULATED_WORKERS)]

    simulations, checked = [], []
    for path, seconds in one_core.items():
        runs = [in_cubes(path, count, False, work) for count in CUBE_COUNTS]
        simulations.append(simulated(path.name, seconds, runs))
    if checks and one_core:
        path = max(one_core, key=one_core.__getitem__)
        cubed = in_cubes(path, CUBE_COUNTS[-1], True, work)
        checked = [[path.name, len(cubed.cubes), cubed.whole, sum(cubed.cubes), max(cubed.cubes)]]
        simulations.append(simulated(f"{path.name}, checked", cubed.on(1), [cubed]))
    header = ["File", "One core (s)", *(f"Speed-up on {n:,} workers" for n in SIMULATED_WORKERS)]
    columns = ["File", "Cubes", "Wall clock (s)", "All cubes (s)", "Slowest cube (s)"]
    return [
        table("Every cube checked, on local processes", columns, checked),
        table("Simulation of many workers", header, simulations),
    ]
