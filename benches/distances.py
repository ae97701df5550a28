"""Times xorlib-distance, unchecked and checked, beside the solver on the same codes."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from codes import code_distance
from distance_files import BICYCLES, Case, generated, listed, three_columns
from report import table
from solving import XORLIB, WrongResult, run
from targets import Row, at_least, at_most

PROGRAM = XORLIB.with_name("xorlib-distance")
HEADLINE = "288-12-18"
HEADLINE_FORMULA = "code_distance/code-288-12-18-w17-seqcounter.cnf"
LONG = "360-12-24"
LONG_SECONDS = 1200
# No target asks that these be checked within the limit.
HARD_TO_CHECK = {"bicycle-144", "superdense-7"}
# A run that no target needs has this part of the limit.
SHORT = 1 / 20
OVER_THREE_COLUMNS = 10


@dataclass
class Bounds:
    lower: int
    upper: int
    nodes: int
    seconds: float

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    def __str__(self) -> str:
        return str(self.upper) if self.is_exact else f"{self.lower} to {self.upper}"


@dataclass
class Measured:
    case: Case
    bounds: Bounds
    # To a checked answer; None if there was none in time.
    checked: float | None = None
    # What the solver takes to refute one less than the distance, and whether it was stopped there.
    solver: float | None = None
    is_solver_stopped: bool = False

    def speed_up(self) -> float | None:
        return None if self.solver is None else self.solver / self.bounds.seconds


def search(case: Case, limit: float, *flags: str) -> Bounds:
    command: list[str | Path] = [PROGRAM, "--quiet", "--stats", f"--time-limit={limit}", *flags]
    ended = run([*command, *case.files], limit + 60)
    answer = re.search(r"^s (?:DISTANCE|BOUNDS (\d+)) (\d+)$", ended.output, re.MULTILINE)
    if ended.status != 0 or not answer:
        raise WrongResult(f"{case.name}: no answer: {ended.output[-500:]}")
    upper = int(answer[2])
    bounds = Bounds(int(answer[1] or upper), upper, ended.counter("nodes"), ended.seconds)
    if case.distance is not None:
        is_too_light = upper < case.distance and not case.is_upper_bound
        if bounds.lower > case.distance or is_too_light:
            raise WrongResult(f"{case.name}: the distance is {case.distance}, not {bounds}")
    return bounds


def fastest(case: Case, limit: float) -> Bounds:
    """A short run is repeated, since starting the process is much of it."""
    runs = [search(case, limit)]
    if runs[0].is_exact and runs[0].seconds < 0.3:
        runs += [search(case, limit), search(case, limit)]
    return min(runs, key=lambda bounds: bounds.seconds)


def must_be_checked(case: Case) -> bool:
    return case.family == "circuits" and case.name not in HARD_TO_CHECK


def refutation(found: Measured, folders: list[Path], work: Path) -> Path | None:
    """The formula that the solver must refute, if a target compares with that."""
    if found.case.name == HEADLINE:
        given = filter(Path.exists, (folder / HEADLINE_FORMULA for folder in folders))
        rows, columns, polynomials = BICYCLES[HEADLINE]
        return next(given, None) or code_distance(rows, columns, 17, polynomials).write(work / "f")
    if found.case.family == "stabilizer":
        (work / "f").write_text(three_columns(found.case.files[0], found.bounds.upper - 1))
        return work / "f"
    return None


def measure_case(
    case: Case, folders: list[Path], limit: float, baseline: Path, work: Path
) -> Measured:
    found = Measured(case, fastest(case, limit * SHORT if case.is_upper_bound else limit))
    if not found.bounds.is_exact:
        return found
    is_needed = must_be_checked(case) or case.name == HEADLINE
    if is_needed or found.bounds.seconds < limit * SHORT / 10:
        checked = search(case, limit if is_needed else limit * SHORT, "--check")
        found.checked = checked.seconds if checked.is_exact else None
    if formula := refutation(found, folders, work):
        # Well past the target, more waiting would tell little.
        enough = max(2 * OVER_THREE_COLUMNS * found.bounds.seconds, limit * SHORT)
        ended = run([baseline, "-q", formula], limit if is_needed else min(limit, enough))
        if ended.answer == "SAT":
            raise WrongResult(f"{case.name}: the solver has a word below {found.bounds}")
        found.solver = ended.seconds
        found.is_solver_stopped = ended.status is None
    return found


def find_cases(folders: list[Path], work: Path) -> list[Case]:
    return list(listed(folders, work)) or list(generated(work))


def measure(
    cases: list[Case], folders: list[Path], limit: float, baseline: Path | None, work: Path
) -> Iterator[Measured]:
    for case in cases:
        found = measure_case(case, folders, limit, baseline or XORLIB, work)
        print(f"{case.name}: {found.bounds} in {found.bounds.seconds:.2f} s", file=sys.stderr)
        yield found


def long_run(cases: list[Case]) -> str:
    runs = [search(case, LONG_SECONDS, "--threads=2") for case in cases if case.name == LONG]
    rows = [[str(bounds), bounds.seconds, bounds.nodes] for bounds in runs]
    title = f"[[360,12,24]] on two threads, for at most {LONG_SECONDS // 60} minutes"
    return table(title, ["Distance", "Seconds", "Nodes"], rows)


def sections(measured: list[Measured], has_baseline: bool) -> list[str]:
    files = [
        [m.case.family, m.case.name, str(m.bounds), m.bounds.seconds, m.bounds.nodes, m.checked]
        for m in measured
    ]
    header = ["Family", "File", "Distance", "Seconds", "Nodes", "Seconds to a checked answer"]
    compared = [
        [m.case.name, m.bounds.seconds, m.solver, m.speed_up(), "stopped" * m.is_solver_stopped]
        for m in measured
        if m.solver is not None
    ]
    solver = "the baseline" if has_baseline else "xorlib"
    beside = ["File", "Seconds", "Seconds to refute", "Speed-up", "The refutation was"]
    return [
        table("Distances, on one thread", header, files),
        table(f"Beside {solver}, which only refutes the next lower weight", beside, compared),
    ]


def targets(measured: list[Measured], has_baseline: bool) -> list[Row]:
    """The ratios are targets only against the release, which `--baseline` must name."""
    settled = [m for m in measured if not m.case.is_upper_bound]
    exact = sum(m.bounds.is_exact for m in settled)
    rows = at_least("Distances found exactly", exact, len(settled))
    circuits = [m for m in settled if must_be_checked(m.case)]
    checked = sum(m.checked is not None for m in circuits)
    rows += at_least("Distances of circuits checked", checked, len(circuits))
    for found in measured:
        name = found.case.name
        if name == HEADLINE and found.bounds.is_exact:
            rows += at_most(f"{name}: nodes", found.bounds.nodes, 1_000_000)
        if not has_baseline or found.solver is None:
            continue
        if name == HEADLINE:
            rows += at_least(f"{name}: speed-up over the refutation", found.speed_up(), 50)
            slow_down = (found.checked or float("inf")) / found.solver
            rows += at_most(f"{name}: checked, over the refutation's time", slow_down, 3)
        else:
            measure = f"{name}: speed-up over three columns"
            rows += at_least(measure, found.speed_up(), OVER_THREE_COLUMNS)
    return rows
