"""Geometric means over files. Each file counts once, however many variants it has."""

from collections.abc import Iterable
from statistics import geometric_mean

from families import Entry

# On easier files, a speed-up would mostly compare the start of two processes.
HARD_SECONDS = 0.1
CONTESTANTS = ["xorlib", "cryptominisat", "kissat"]


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return geometric_mean(known) if known else None


def of_family(entries: list[Entry], family: str) -> list[Entry]:
    return [entry for entry in entries if entry.family == family]


def by_file(entries: list[Entry]) -> list[list[Entry]]:
    files: dict[tuple[str, str], list[Entry]] = {}
    for entry in entries:
        files.setdefault((entry.family, entry.name), []).append(entry)
    return list(files.values())


def hard_files(entries: list[Entry]) -> list[Entry]:
    def is_hard(variants: list[Entry]) -> bool:
        times = (mean(entry.seconds(solver) for entry in variants) for solver in CONTESTANTS)
        return any(seconds and seconds >= HARD_SECONDS for seconds in times)

    return [entry for variants in by_file(entries) if is_hard(variants) for entry in variants]


def speed_up(entries: list[Entry], ours: str, rival: str) -> tuple[float | None, int]:
    """With the number of files that it rests on. A file that neither solves says nothing."""

    def ratio(entry: Entry) -> float | None:
        mine, other = entry.seconds(ours), entry.seconds(rival)
        is_solved = entry.is_solved_by(ours) or entry.is_solved_by(rival)
        return other / mine if mine and other and is_solved else None

    ratios = [found for variants in by_file(entries) if (found := mean(map(ratio, variants)))]
    return mean(ratios), len(ratios)
