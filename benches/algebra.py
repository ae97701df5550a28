"""Times polynomial systems and short keys as their users write them, beside a baseline."""

import itertools
import random
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ciphers import small_aes
from contest import NOISY_SECONDS
from families import files_of
from formula import Formula, with_parity
from report import table
from solving import XORLIB, Run, WrongResult, check_answer, run
from targets import Row, at_least, at_most

SUFFIXES = {".anf", ".xnf", ".in"}
# The files of libfes-lite, which are dense and quadratic.
LISTED_SUFFIX = ".in"
LISTED_VARIABLES = 32
MAX_SOLUTIONS = 1000
LISTING_TARGET = 50
KEY_TARGET = 10
HIDDEN_XOR_SECONDS = 1


@dataclass
class Timed:
    """Seconds are None for a run that ran out of time, or was not made."""

    name: str
    seconds: float | None
    checked: float | None = None
    # A run of the baseline that is stopped counts as the limit.
    baseline: float | None = None
    least_speed_up: float | None = None
    most_checked: float | None = None

    @property
    def speed_up(self) -> float | None:
        return self.seconds and self.baseline and self.baseline / self.seconds


def random_quadratic(variables: int) -> str:
    """As many equations as variables, with the solution in which all are 1."""
    rng = random.Random(1)
    names = [f"x{number}" for number in range(variables)]
    monomials = names + ["*".join(pair) for pair in itertools.combinations(names, 2)]
    lines = [",".join(names)]
    for _ in names:
        terms = [monomial for monomial in monomials if rng.random() < 0.5]
        lines.append(" + ".join(terms + ["1"] * (len(terms) % 2)))
    return "\n".join(lines) + "\n"


def with_products(text: str) -> Formula:
    """A system below a line of names, as AND gates and x lines."""
    names, *polynomials = (line for line in text.splitlines() if line and line[0] != "#")
    numbers = {name.strip(): number for number, name in enumerate(names.split(","), 1)}
    formula = Formula(projection=list(numbers.values()))
    for polynomial in polynomials:
        terms = [term.strip() for term in polynomial.split("+")]
        for term in terms:
            if "*" in term and term not in numbers:
                product = len(numbers) + 1
                numbers[term] = product
                factors = [numbers[name] for name in term.split("*")]
                formula.clauses += [[-product, factor] for factor in factors]
                formula.clauses.append([product, *(-factor for factor in factors)])
        variables = [numbers[term] for term in terms if term not in ("0", "1")]
        formula.xors.append(with_parity(variables, terms.count("1") % 2 == 1))
    return formula


def solutions(ended: Run) -> int:
    return len(re.findall(r"^s SATISFIABLE", ended.output, re.MULTILINE))


@dataclass
class Bench:
    limit: float
    baseline: Path | None
    work: Path

    def fastest(self, program: Path, path: Path, *flags: str) -> Run | None:
        """`None` after a time-out. Of a short run, the best of three."""
        command: list[str | Path] = [program, "--quiet", *flags, path]
        runs = [run(command, self.limit)]
        if runs[0].seconds < NOISY_SECONDS:
            runs += [run(command, self.limit) for _ in range(2)]
        best = min(runs, key=lambda ended: ended.seconds)
        if best.answer == "REFUSE":
            raise WrongResult(f"{path}: {best.output[-500:]}")
        if path.suffix == ".cnf":
            check_answer(best, path, None)
        return None if best.answer == "UNKNOWN" else best

    def seconds(self, program: Path, path: Path, *flags: str) -> float | None:
        ended = self.fastest(program, path, *flags)
        return ended.seconds if ended else None

    def baseline_seconds(self, path: Path) -> float | None:
        if self.baseline is None:
            return None
        return self.seconds(self.baseline, path) or self.limit

    def solve(self, name: str, path: Path) -> Timed:
        # Unlike a kill, the program's own limit lets it delete the proof.
        check = ["--check", "--time-limit", f"{0.9 * self.limit:g}"]
        return Timed(name, self.seconds(XORLIB, path), self.seconds(XORLIB, path, *check))

    def find_key(self, name: str, path: Path) -> Timed:
        timed = self.solve(name, path)
        timed.baseline = self.baseline_seconds(path)
        timed.least_speed_up = KEY_TARGET
        return timed

    def list_solutions(self, name: str, path: Path) -> Iterator[Timed]:
        """The baseline only looks for the first, and reads only the x lines."""
        lines = with_products(path.read_text()).write(self.work / "products.cnf")
        baseline = self.baseline_seconds(lines)
        counts = set()
        for form, written in ("ANF", path), ("`x` lines", lines):
            ended = self.fastest(XORLIB, written, "--maxsol", str(MAX_SOLUTIONS))
            if ended:
                counts.add(solutions(ended))
            seconds = ended.seconds if ended else None
            yield Timed(f"{name} as {form}, all solutions", seconds, None, baseline, LISTING_TARGET)
        if len(counts) > 1:
            raise WrongResult(f"{path}: its two forms have {counts} solutions")

    def all_work(self, folders: list[Path]) -> Iterator[Timed]:
        files = sorted(path for folder in folders for path in folder.iterdir())
        given = [path for path in files if path.suffix in SUFFIXES]
        if not any(path.suffix == LISTED_SUFFIX for path in given):
            given.append(self.work / f"generated{LISTED_SUFFIX}")
            given[-1].write_text(random_quadratic(LISTED_VARIABLES))
        for path in given:
            yield self.solve(f"`{path.name}`", path)
            if path.suffix == LISTED_SUFFIX:
                yield from self.list_solutions(f"`{path.name}`", path)
        for path, _ in files_of(folders, ["block_ciphers"]):
            if path.name.startswith("sage-sr"):
                yield self.find_key(f"`{path.name}`", path)
        for rounds, as_tables in itertools.product([4, 10], [False, True]):
            path = small_aes(rounds, 1, as_tables=as_tables).write(self.work / "aes.cnf")
            boxes = "tables" if as_tables else "implicit equations"
            yield self.find_key(f"Small AES, {rounds} rounds, S-boxes as {boxes}", path)
        for path, _ in files_of(folders, ["hidden_xor"]):
            timed = self.solve(f"`{path.name}`", path)
            timed.most_checked = HIDDEN_XOR_SECONDS
            yield timed


def measure(folders: list[Path], limit: float, baseline: Path | None, work: Path) -> list[Timed]:
    measured = []
    for timed in Bench(limit, baseline, work).all_work(folders):
        print(timed, file=sys.stderr, flush=True)
        measured.append(timed)
    return measured


def section(measured: list[Timed]) -> str:
    header = ["Work", "xorlib (s)", "Checked (s)", "Baseline (s)", "Speed-up"]
    rows = [[t.name, t.seconds, t.checked, t.baseline, t.speed_up] for t in measured]
    return table("Polynomial systems and short keys", header, rows) + (
        "\nThe baseline reads neither ANF nor XNF, and stops at the first solution.\n"
    )


def targets(measured: list[Timed], limit: float) -> Iterator[Row]:
    """The ratios are targets only against the release, which `--baseline` must name."""
    for timed in measured:
        if timed.least_speed_up and timed.baseline:
            yield from at_least(
                f"{timed.name}, speed-up", timed.speed_up or 0, timed.least_speed_up
            )
        if timed.most_checked:
            seconds = timed.checked or limit
            yield from at_most(f"{timed.name}, seconds checked", seconds, timed.most_checked)
