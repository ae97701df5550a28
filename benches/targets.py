"""Compares measurements with the project's targets, for `make bench` to print."""

from collections.abc import Iterator

from families import FAMILIES, PLAIN_FAMILIES, Entry
from incremental import Comparison
from means import hard_files, mean, of_family, speed_up
from package import Race
from regret import Judged, mean_regret, worst_refutation
from scaling import Refutation

# What was measured, the figure, the target, and whether it is met.
Row = tuple[str, float, str, bool]

OVER_CRYPTOMINISAT = {
    "quadratic": 100,
    "random_xlines": 100,
    "ecdlp": 10,
    "crypto_xlines": 3,
    "syndrome": 100,
    "syndrome_xlines": 1.2,
    "parity_learning": 3,
    "counting": 3,
    "trails": 1.2,
}
REFUTATIONS_OVER_CRYPTOMINISAT = {"code_distance": 100, "parity_learning": 5}
# Checked distances count where the peer needs this long for an unchecked one.
SLOW_PEER_SECONDS = 5
# On shorter runs, a refutation by elimination is all start-up.
QUICK_PEER_SECONDS = 0.04
# For ten times the input.
MAX_GROWTH = 15


def at_least(name: str, figure: float | None, target: float) -> list[Row]:
    return [] if figure is None else [(name, figure, f"at least {target:g}", figure >= target)]


def at_most(name: str, figure: float | None, target: float) -> list[Row]:
    return [] if figure is None else [(name, figure, f"at most {target:g}", figure <= target)]


def slow_for_peer(entries: list[Entry], seconds: float) -> list[Entry]:
    return [entry for entry in entries if entry.results["cryptominisat"].seconds > seconds]


def families(entries: list[Entry]) -> Iterator[Row]:
    def over_peer(group: list[Entry], ours: str = "xorlib") -> float | None:
        return speed_up(hard_files(group), ours, "cryptominisat")[0]

    for family, target in OVER_CRYPTOMINISAT.items():
        yield from at_least(f"{family}, speed-up", over_peer(of_family(entries, family)), target)
    for family, target in REFUTATIONS_OVER_CRYPTOMINISAT.items():
        refuted = [entry for entry in of_family(entries, family) if entry.is_refuted]
        yield from at_least(f"{family} refutations, speed-up", over_peer(refuted), target)
    parities = slow_for_peer(of_family(entries, "parity_unsat"), QUICK_PEER_SECONDS)
    yield from at_least("parity_unsat, speed-up", over_peer(parities), 10)
    if codes := of_family(entries, "code_distance"):
        slow = slow_for_peer([entry for entry in codes if entry.is_refuted], SLOW_PEER_SECONDS)
        yield from at_least("code_distance checked, speed-up", over_peer(slow, "checked"), 10)
        missed = sum(not entry.is_solved_by("xorlib") for entry in codes if not entry.is_refuted)
        yield from at_most("code_distance, satisfiable and not solved", missed, 0)
    for family in PLAIN_FAMILIES:
        ratio = speed_up(of_family(entries, family), "plain", "xorlib")[0]
        yield from at_most(f"{family}, time over --no-gauss", ratio, 1.1)
    for family in FAMILIES:
        ratio = speed_up(of_family(entries, family), "unchecked baseline", "xorlib")[0]
        yield from at_most(f"{family}, time over the baseline", ratio, 1.1)
    for family in FAMILIES:
        ratio = speed_up(of_family(entries, family), "baseline", "checked")[0]
        yield from at_most(f"{family} checked, time over the baseline", ratio, 1)

    refutations = [entry for entry in entries if entry.is_refuted]
    for name, group in ("Refutations", refutations), ("Hard refutations", hard_files(refutations)):
        ratio = speed_up(group, "checked", "baseline")[0]
        yield from at_least(f"{name} checked, speed-up over the baseline", ratio, 2)

    checked = [entry for entry in hard_files(entries) if entry.is_solved_by("checked")]
    satisfied = [entry for entry in checked if not entry.is_refuted]
    yield from at_most(
        "Time to a model with a proof, over without",
        speed_up(satisfied, "xorlib", "proved")[0],
        1.1,
    )
    proved = (entry.results["proved"] for entry in checked)
    yield from at_most(
        "Checking, over solving", mean(r.checking and r.checking / r.seconds for r in proved), 2
    )


def regret(judged: list[Judged]) -> Iterator[Row]:
    yield from at_most("Regret, geometric mean", mean_regret(judged), 1.4)
    yield from at_most("Regret, worst refutation", worst_refutation(judged), 2.5)


def many_solves(comparisons: list[Comparison]) -> Iterator[Row]:
    for found in comparisons:
        name = f"{found.workload} as {'XORs' if found.is_native else 'clauses'}"
        if not found.is_native:
            yield from at_most(f"{name}, time over {found.rival_option}", found.ratio(), 1.5)
        yield from at_most(f"{name}, time over a tenth of it", found.growth(), MAX_GROWTH)


def python(races: list[Race]) -> Iterator[Row]:
    for race in races:
        yield from at_most(f"{race.workload}, time over pycryptosat", race.ours / race.peer, 1)


def tseitin(refutations: list[Refutation]) -> Iterator[Row]:
    small, large = (next(r for r in refutations if r.name == name) for name in ("10000", "100000"))
    growth = max(getattr(large, x) / getattr(small, x) for x in ("size", "solving", "peak_bytes"))
    yield from at_most("Tseitin, growth of size, time and memory", growth, MAX_GROWTH)
    yield from at_most("Tseitin, MiB for 100,000 XORs", large.peak_bytes / 2**20, 1024)


def dense(seconds: dict[str, list[float]]) -> Iterator[Row]:
    for kernel in (name for name in seconds if name != "M4RI"):
        ratios = (ours / peer for ours, peer in zip(seconds[kernel], seconds["M4RI"], strict=True))
        yield from at_most(f"Dense elimination with {kernel}, time over M4RI", max(ratios), 1)
