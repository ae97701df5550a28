"""Measures regret: the time of xorlib's default over that of its best forced setting."""

import re
import shutil
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from math import prod
from pathlib import Path
from statistics import geometric_mean

from contest import Contest
from families import Campaign, files_of, models_wanted
from formula import Formula
from solving import XORLIB, run

# On easier files, the choice of a search matters to nobody.
MIN_SECONDS = 0.3
# A variant first gets this many times its even share of what the setting may spend. With less,
# more stopped runs would have to be repeated; with more, hopeless settings would take longer.
SLACK = 2
DEFAULT = "default"

# Takes the index of a variant and a cap in seconds. Returns None if the cap stopped the run, and
# otherwise the seconds that the run counts as, which may exceed the cap.
Attempt = Callable[[int, float], float | None]


@dataclass
class Comparison:
    """Geometric means over a file's variants. If no setting is faster, the best is the default."""

    default: float
    best_setting: str
    best: float

    @property
    def regret(self) -> float:
        return self.default / self.best


@dataclass
class Judged:
    name: str
    answer: str
    comparison: Comparison


def mean_if_under(bound: float, variants: int, attempt: Attempt) -> float | None:
    """A setting's geometric mean over the variants, or None as soon as it cannot be under `bound`.

    One lucky variant can make up for any other, so no single slow run rules a setting out. A
    stopped run therefore counts as its cap, which is less than its true time, until the product
    of all the times reaches the budget. If it does not, the stopped runs are given longer.
    """
    budget = bound**variants
    times: list[float] = []
    stopped = []
    for index in range(variants):
        left = variants - index
        share = (budget / prod(times)) ** (1 / left)
        cap = share if left == 1 else SLACK * share
        seconds = attempt(index, cap)
        if seconds is None and left == 1:
            return None
        if seconds is None:
            stopped.append(index)
        times.append(cap if seconds is None else seconds)
    for index in stopped:
        if prod(times) >= budget:
            return None
        seconds = attempt(index, times[index] * budget / prod(times))
        if seconds is None:
            return None
        times[index] = seconds
    return geometric_mean(times) if prod(times) < budget else None


def compare(default_times: list[float], settings: dict[str, Attempt]) -> Comparison:
    """Tries the settings in order, each only for as long as it may beat the best before it."""
    default = geometric_mean(default_times)
    found = Comparison(default, DEFAULT, default)
    for setting, attempt in settings.items():
        seconds = mean_if_under(found.best, len(default_times), attempt)
        if seconds is not None and seconds < found.best:
            found = Comparison(default, setting, seconds)
    return found


def forced_settings() -> list[str]:
    """The searches are read from the program's help, so that new ones join the benchmark."""
    usage = run([XORLIB, "--help"], 10).output
    listed = re.search(r"^ *search=0 \(0 to (\d+)\)", usage, re.MULTILINE)
    if not listed:
        raise ValueError(f"{XORLIB} --help gives no range for the option search")
    return ["--no-gauss", *(f"--option search={n}" for n in range(1, int(listed[1]) + 1))]


def run_forced(contests: list[Contest], setting: str, index: int, cap: float) -> float | None:
    contest = contests[index]
    result = contest.xorlib_within(cap, *setting.split())
    # A run that had the whole limit was not stopped early: it counts as any other time-out.
    is_stopped = result.models is None and result.seconds < 2 * contest.limit
    return None if is_stopped else result.seconds


def judge(
    campaign: Campaign, path: Path, expected: str | None, settings: list[str]
) -> Judged | None:
    """None for a file that is too easy for the default, or too hard for every setting."""
    formula = Formula.read(path)
    max_models = models_wanted(path.parent.name)

    def contest_on(index: int, answer: str | None) -> Contest:
        # The campaign writes every variant to the same file, and here all are needed at once.
        variant = campaign.work / f"variant-{index}.cnf"
        shutil.copyfile(campaign.variant(path, formula, index), variant)
        return Contest(variant, max_models, answer, campaign.limit, campaign.journal)

    first = contest_on(0, expected)

    def some_setting_solves_it() -> bool:
        # The journal keeps these runs, so none of them is made twice.
        for setting in settings:  # noqa: SIM110
            if first.xorlib(*setting.split()).models is not None:
                return True
        return False

    defaults = [first.xorlib()]
    is_hashed = max_models > 1
    # Whether the file is shuffled depends on its answer, which only a forced setting may know.
    if not is_hashed and first.models is None and not some_setting_solves_it():
        return None
    is_refuted = not is_hashed and first.models == 0
    contests = [first]
    for index in range(1, 1 if is_refuted else campaign.shuffles):
        contests.append(contest_on(index, "SAT"))
        defaults.append(contests[index].xorlib())

    times = [result.seconds for result in defaults]
    if geometric_mean(times) <= MIN_SECONDS:
        return None
    if all(result.models is None for result in defaults) and not some_setting_solves_it():
        return None
    comparison = compare(times, {name: partial(run_forced, contests, name) for name in settings})
    answer = "hashed" if is_hashed else "UNSAT" if is_refuted else "SAT"
    return Judged(f"{path.parent.name}/{path.name}", answer, comparison)


def measure(campaign: Campaign, folders: list[Path], families: list[str]) -> Iterator[Judged]:
    settings = forced_settings()
    wins: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for path, expected in files_of(folders, families):
        # The sooner the best setting runs, the sooner the others can be stopped.
        family_wins = wins[path.parent.name]
        in_order = sorted(settings, key=family_wins.__getitem__, reverse=True)
        if judged := judge(campaign, path, expected, in_order):
            family_wins[judged.comparison.best_setting] += 1
            print(judged, file=sys.stderr, flush=True)
            yield judged


def mean_regret(files: list[Judged]) -> float | None:
    return geometric_mean(file.comparison.regret for file in files) if files else None


def worst_refutation(files: list[Judged]) -> float | None:
    return max((file.comparison.regret for file in files if file.answer == "UNSAT"), default=None)
