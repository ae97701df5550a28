"""Turns measurements into Markdown tables and plots."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean

import matplotlib.pyplot as plt

from families import PEER_FAMILIES, PLAIN_FAMILIES, ProofCost, Timing
from incremental import Comparison
from package import Race
from scaling import DENSE_SIZES, PAPER_TABLE, Refutation

# On shorter runs, a refutation by elimination is all start-up.
MIN_PEER_SECONDS = 0.04
SPEED_TARGETS = {"parity_unsat": 10.0, "parity_learning": 3.0, "counting": 3.0, "syndrome": 100.0}
REFUTATION_TARGETS = {"code_distance": 100.0, "parity_learning": 5.0}
# A checked refutation of a code's distance, where the peer needs this many seconds for its own.
CHECKED_TARGET, SLOW_PEER_SECONDS = 10.0, 5.0
XLINE_TARGET, PLAIN_TARGET, WRITING_TARGET, CHECKING_TARGET, GROWTH_TARGET = 1.2, 1.1, 1.25, 2, 15
RELINKING_TARGET = 1.5
FORMATS = {"veripb": "VeriPB", "drat": "DRAT"}

plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "xorlib", "axes.grid": True})


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    body = "\n".join("| " + " | ".join(map(cell, line)) + " |" for line in lines)
    return f"## {title}\n\n{body}\n" if len(lines) > 2 else ""


def cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "**no**"
    if isinstance(value, float):
        return f"{value:.0f}" if value >= 1000 else f"{value:.3g}"
    return "-" if value is None else str(value)


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return geometric_mean(known) if known else None


def by_file(timings: list[Timing]) -> list[list[Timing]]:
    files: dict[tuple[str, str], list[Timing]] = {}
    for timing in timings:
        files.setdefault((timing.family, timing.name), []).append(timing)
    return list(files.values())


def speed_up(timings: list[Timing], rival: str) -> float | None:
    """Each file counts once, however many variants it has."""
    ratios = (
        mean(other / run.ours for run in runs if (other := getattr(run, rival)))
        for runs in by_file(timings)
    )
    return mean(ratios)


def families(timings: list[Timing]) -> str:
    def row(label: str, runs: list[Timing], goal: str, is_met: bool) -> list[object]:
        speed_ups = [speed_up(runs, rival) for rival in ("peer", "plain")]
        return [label, len(by_file(runs)), *speed_ups, goal, is_met]

    def against_peer(label: str, runs: list[Timing], target: float) -> list[object]:
        is_met = (speed_up(runs, "peer") or 0) >= target
        return row(label, runs, f"{target:g}x the peer's speed", is_met)

    rows = []
    for family in PEER_FAMILIES + PLAIN_FAMILIES:
        label, runs = f"`{family}`", [run for run in timings if run.family == family]
        if family == "parity_unsat":
            runs = [run for run in runs if (run.peer or 0) > MIN_PEER_SECONDS]
        if family in PLAIN_FAMILIES:
            is_met = PLAIN_TARGET * (speed_up(runs, "plain") or 0) >= 1
            rows.append(row(label, runs, f"at most {PLAIN_TARGET}x the time of plain", is_met))
        elif family == "code_distance":
            found = [run for run in runs if not run.is_refuted]
            is_met = all(run.is_solved for run in found)
            rows.append(row(f"{label}, satisfiable", found, "every file solved", is_met))
        else:
            rows.append(against_peer(label, runs, SPEED_TARGETS.get(family, XLINE_TARGET)))
        if family in REFUTATION_TARGETS:
            refuted = [run for run in runs if run.is_refuted]
            rows.append(against_peer(f"{label}, refutations", refuted, REFUTATION_TARGETS[family]))
    header = ["Family", "Files", "Over the peer", "Over plain", "Target", "Met"]
    return table("Speed-up", header, (cells for cells in rows if cells[1]))


def checked_distances(costs: list[ProofCost]) -> str:
    chosen = [
        (cost, cost.peer / (cost.with_proof + cost.checking))
        for cost in costs
        if cost.family == "code_distance" and cost.peer and cost.peer > SLOW_PEER_SECONDS
    ]
    if not chosen:
        return ""
    rows = [
        [cost.name, cost.with_proof, cost.size / 2**20, cost.checking, cost.peer, ratio]
        for cost, ratio in chosen
    ]
    header = ["File", "With a proof (s)", "Proof (MiB)", "Checking (s)", "Peer (s)", "Speed-up"]
    overall = geometric_mean(ratio for _, ratio in chosen)
    return table("Checked distances, beside the peer's unchecked ones", header, rows) + (
        f"\nThe mean speed-up is {cell(overall)}. "
        f"At least {CHECKED_TARGET:g}: {cell(overall >= CHECKED_TARGET)}.\n"
    )


def files(timings: list[Timing]) -> str:
    def row(runs: list[Timing]) -> list[object]:
        seconds = [mean(getattr(run, who) for run in runs) for who in ("ours", "peer", "plain")]
        is_lost = (
            speed_up(runs, "peer" if runs[0].family in PEER_FAMILIES else "plain") or 1
        ) < 0.9
        return [f"{runs[0].family}/{runs[0].name}", len(runs), *seconds, "loss" if is_lost else ""]

    header = ["File", "Variants", "xorlib", "Peer", "Plain", ""]
    return table("Seconds for each file", header, map(row, by_file(timings)))


def proofs(costs: list[ProofCost]) -> str:
    def row(name: str, chosen: list[ProofCost]) -> list[object]:
        writing = geometric_mean(cost.with_proof / cost.without for cost in chosen)
        checking = geometric_mean(cost.checking / cost.with_proof for cost in chosen)
        is_same = all(cost.has_same_conflicts for cost in chosen)
        return [
            name,
            len(chosen),
            writing,
            writing <= WRITING_TARGET,
            is_same,
            checking,
            checking <= CHECKING_TARGET,
        ]

    groups = {f"`{cost.family}`": [c for c in costs if c.family == cost.family] for cost in costs}
    rows = [row(name, chosen) for name, chosen in (groups | {"all": costs}).items() if chosen]
    header = ["Family", "Files", "Time with a proof, over without", f"At most {WRITING_TARGET}"]
    header += ["Same conflicts", "Checking over solving", f"At most {CHECKING_TARGET}"]
    return table("The cost of proofs", header, rows)


def many_solves(comparisons: list[Comparison]) -> str:
    def row(found: Comparison) -> list[object]:
        ratio, growth = found.ours / found.rival, found.a_tenth and found.ours / found.a_tenth
        goals = [] if found.is_native else [ratio <= RELINKING_TARGET]
        goals += [growth <= GROWTH_TARGET] if growth else []
        gates = "XORs" if found.is_native else "clauses"
        figures = [found.ours, f"`{found.rival_option}`", found.rival, ratio, growth]
        return [found.workload, gates, *figures, all(goals) if goals else None]

    header = ["Workload", "Written as", "Seconds", "Against", "Seconds", "Ratio"]
    header += ["Over a tenth of it", "Met"]
    return table("Many solves", header, map(row, comparisons)) + (
        f"\nThe targets are a ratio of at most {RELINKING_TARGET} on clauses, and at most "
        f"{GROWTH_TARGET} times the time of a tenth.\n"
    )


def python(races: list[Race]) -> str:
    rows = [[r.workload, r.ours, r.peer, r.ours / r.peer, r.ours <= r.peer] for r in races]
    header = ["Workload", "xorlib, seconds", "pycryptosat", "Ratio", "No slower"]
    return table("From Python", header, rows)


def paper_table(refutations: list[Refutation]) -> str:
    sizes = {(found.name, found.format): found.size / 1024 for found in refutations}
    rows = [
        [name, sizes[name, "veripb"], veripb, sizes[name, "drat"], drat]
        for name, (veripb, drat) in PAPER_TABLE.items()
        if (name, "veripb") in sizes
    ]
    header = ["Formula", "VeriPB", "Paper's VeriPB", "DRAT", "Paper's DRAT"]
    return table("Proof size in KiB, beside Table 1 of the paper", header, rows)


def tseitin(refutations: list[Refutation], out: Path) -> str:
    def figures(found: Refutation) -> list[float]:
        return [found.size / 2**20, found.solving, found.peak_bytes / 2**20]

    rows = [[FORMATS[r.format], r.name, *figures(r), r.checking] for r in refutations]
    small, large = (next(r for r in refutations if r.name == name) for name in ("10000", "100000"))
    growth = [after / before for before, after in zip(figures(small), figures(large), strict=True)]
    is_met = max(growth) <= GROWTH_TARGET and large.peak_bytes < 2**30
    rows.append(["VeriPB", "100000 over 10000", *growth, None])

    figure, (sizes, times) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    for key, label in FORMATS.items():
        chosen = [found for found in refutations if found.format == key]
        xors = [int(found.name) for found in chosen]
        sizes.loglog(xors, [found.size / 1024 for found in chosen], "o-", label=label)
        line = times.loglog(
            xors, [found.solving for found in chosen], "o-", label=f"{label}, solving"
        )[0]
        checking = [found.checking for found in chosen]
        times.loglog(xors, checking, "s--", color=line.get_color(), label=f"{label}, checking")
    for axes, label in ((sizes, "proof size (KiB)"), (times, "seconds")):
        axes.set(xlabel="XORs", ylabel=label)
        axes.legend()
    figure.savefig(out / "tseitin.svg", metadata={"Date": None})
    header = ["Format", "XORs", "Proof (MiB)", "Solving (s)", "Memory (MiB)", "Checking (s)"]
    return (
        table("Tseitin formulas of degree 5", header, rows)
        + f"\nGrowth at most {GROWTH_TARGET}x, and under 1 GiB: {cell(is_met)}.\n"
        + "\n![Proof size and time against formula size](tseitin.svg)\n"
    )


def ciphers(timings: list[Timing], limit: float, out: Path) -> str:
    runs = [run for run in timings if run.family.startswith("crypto") and run.variant == 0]
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for who, label in (("ours", "xorlib"), ("peer", "CryptoMiniSat"), ("plain", "--no-gauss")):
        solved = sorted(seconds for run in runs if (seconds := getattr(run, who)) <= limit)
        axes.step(
            [*solved, limit], [*range(1, len(solved) + 1), len(solved)], where="post", label=label
        )
    axes.set(xscale="log", xlabel="seconds", ylabel=f"files solved, of {len(runs)}")
    axes.legend()
    figure.savefig(out / "ciphers.svg", metadata={"Date": None})
    return "## Cipher files\n\n![Files solved within a given time](ciphers.svg)\n"


def dense(seconds: dict[str, list[float]]) -> str:
    def row(name: str, times: list[float]) -> list[object]:
        is_met = all(ours <= peer for ours, peer in zip(times, seconds["M4RI"], strict=True))
        return [name, *times, None if name == "M4RI" else is_met]

    header = ["Kernel", *(f"{size} square" for size in DENSE_SIZES), "No slower than M4RI"]
    return table("Dense elimination, in seconds", header, [row(*item) for item in seconds.items()])
