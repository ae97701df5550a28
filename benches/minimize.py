"""Times minima: of Stim's circuits beside RC2, and of codes beside the one refutation below."""

import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import wcnf
from contest import NOISY_SECONDS, ask_peer
from families import files_of
from formula import Formula
from report import table
from solving import XORLIB, Run, WrongResult, run
from targets import Row, at_least, at_most

SHORTEST = "`shortest_error_sat_problem()`"
LIKELIEST = "`likeliest_error_sat_problem()`"
NATIVE = "Shortest, with `x` lines"
FORMS: dict[str, tuple[Callable[[int], str], list[int]]] = {
    SHORTEST: (wcnf.shortest, [3, 5, 7, 9, 11]),
    LIKELIEST: (wcnf.likeliest, [3, 5, 7, 9, 11]),
    NATIVE: (wcnf.native, [5, 11, 25]),
}
OPTIMUM = 30
UNSATISFIABLE = 20
# Speed-ups count where RC2 needs this long.
SLOW_PEER_SECONDS = 1.0
# A minimum of a code may take this part of the limit.
CODE_PART = 1 / 2


@dataclass
class Circuit:
    """Seconds are None for a run that ran out of time, or was skipped after one that had."""

    form: str
    distance: int
    optimum: int | None = None
    seconds: float | None = None
    checked: float | None = None
    peer: float | None = None


@dataclass
class Lightest:
    name: str
    optimum: int | None = None
    seconds: float | None = None
    refutation: float | None = None

    @property
    def ratio(self) -> float | None:
        return self.seconds and self.refutation and self.seconds / self.refutation


def fastest(path: Path, status: int, limit: float, *flags: str) -> Run | None:
    """The run of xorlib, which must end with `status`; of a short one, the best of three."""
    runs = [run([XORLIB, "--quiet", *flags, path], limit)]
    if runs[0].seconds < NOISY_SECONDS:
        runs += [run([XORLIB, "--quiet", *flags, path], limit) for _ in range(2)]
    best = min(runs, key=lambda ended: ended.seconds)
    if best.status not in (None, status):
        raise WrongResult(f"{path}: exit status {best.status}: {best.output[:500]}")
    return None if best.status is None else best


def cost(ended: Run) -> int:
    return int(re.findall(r"^o (\d+)$", ended.output, re.MULTILINE)[-1])


def require_optimum(found: Circuit, optimum: int, source: str) -> None:
    if found.optimum != optimum:
        where = f"{found.form}, distance {found.distance}"
        raise WrongResult(f"{where}: xorlib finds {found.optimum}, but {source} {optimum}")


def measure_form(form: str, limit: float, work: Path) -> Iterator[Circuit]:
    """Whoever runs out of time on a circuit is spared the larger ones."""
    generate, distances = FORMS[form]
    path = work / "circuit.wcnf"
    solves = True
    checks = True
    # RC2 reads no x lines.
    peer_solves = form != NATIVE
    for distance in distances:
        found = Circuit(form, distance)
        ended = None
        if solves:
            path.write_text(generate(distance))
            ended = fastest(path, OPTIMUM, limit)
        solves = ended is not None
        if ended:
            found.optimum = cost(ended)
            found.seconds = ended.seconds
            if form != LIKELIEST:
                require_optimum(found, distance, "the distance is")
            if checks and (checked := fastest(path, OPTIMUM, limit, "--check")):
                require_optimum(found, cost(checked), "--check finds")
                found.checked = checked.seconds
            if peer_solves and (answer := ask_peer("rc2_peer.py", [str(path)], limit)):
                require_optimum(found, answer["optimum"], "RC2 finds")
                found.peer = answer["seconds"]
        checks = found.checked is not None
        peer_solves = found.peer is not None
        print(found, file=sys.stderr, flush=True)
        yield found


def measure_circuits(limit: float, work: Path) -> list[Circuit]:
    return [found for form in FORMS for found in measure_form(form, limit, work)]


def measure_codes(folders: list[Path], limit: float, work: Path) -> Iterator[Lightest]:
    seen = []
    for path, _ in files_of(folders, ["code_distance"]):
        code = wcnf.Code.within(Formula.read(path))
        if code is None or code in seen:
            continue
        seen.append(code)
        found = Lightest(re.sub(r"-w\d+.*", "", path.name))
        (work / "code.wcnf").write_text(code.as_wcnf())
        if minimum := fastest(work / "code.wcnf", OPTIMUM, CODE_PART * limit):
            found.optimum = cost(minimum)
            found.seconds = minimum.seconds
            (work / "code.knf").write_text(code.at_most(found.optimum - 1))
            refutation = fastest(work / "code.knf", UNSATISFIABLE, limit)
            found.refutation = refutation.seconds if refutation else limit
        print(found, file=sys.stderr, flush=True)
        yield found


def sections(circuits: list[Circuit], codes: list[Lightest]) -> list[str]:
    header = ["Form", "Distance", "Optimum", "xorlib (s)", "Checked (s)", "RC2 (s)"]
    rows = [[c.form, c.distance, c.optimum, c.seconds, c.checked, c.peer] for c in circuits]
    note = "\nA dash is a time-out, on this circuit or on a smaller one. RC2 reads no `x` lines.\n"
    first = table("Surface-code memories from Stim", header, rows) + note
    header = ["Code", "Optimum", "Minimum (s)", "Refutation below it (s)", "Ratio"]
    rows = [[c.name, c.optimum, c.seconds, c.refutation, c.ratio] for c in codes]
    return [first, table("The lightest logical operator of a code", header, rows)]


def targets(circuits: list[Circuit], codes: list[Lightest], limit: float) -> Iterator[Row]:
    for form in SHORTEST, NATIVE:
        checked = [found.distance for found in circuits if found.form == form and found.checked]
        largest = FORMS[form][1][-1]
        yield from at_least(f"{form}, largest checked distance", max(checked, default=0), largest)
    for form in SHORTEST, LIKELIEST:
        # RC2's first time-out shows that it needs at least the limit.
        solved = [found for found in circuits if found.form == form and found.seconds]
        tried = solved[: 1 + sum(found.peer is not None for found in solved)]
        times = [(found.peer or limit, found.seconds or limit) for found in tried]
        ratios = [peer / ours for peer, ours in times if peer >= SLOW_PEER_SECONDS]
        yield from at_least(f"{form}, least speed-up over RC2", min(ratios, default=None), 10)
    worst = max((found.ratio for found in codes if found.ratio), default=None)
    yield from at_most("code_distance, worst time of a minimum over its refutation", worst, 2)
    missed = sum(found.optimum is None for found in codes)
    yield from at_most("code_distance, minima not found", missed if codes else None, 0)
