"""The plots that are published."""

from pathlib import Path

import matplotlib.pyplot as plt

from families import Entry
from scaling import Refutation

SOLVERS = {
    "xorlib": "xorlib",
    "checked": "xorlib, proof checked",
    "cryptominisat": "CryptoMiniSat",
    "kissat": "Kissat",
}
FORMATS = {"veripb": "VeriPB", "drat": "DRAT"}
LINES = {"xorlib": "C0-", "checked": "C0--", "cryptominisat": "C1-", "kissat": "C2-"}

plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "xorlib", "axes.grid": True})


def solved(entries: list[Entry], limit: float, path: Path) -> None:
    everything = [entry for entry in entries if entry.variant == 0]
    plain = [entry for entry in everything if "kissat" in entry.results]
    figure, panels = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
    for axes, group, title in zip(panels, (everything, plain), ("All", "Plain CNF"), strict=True):
        for solver, label in SOLVERS.items():
            if group and all(solver in entry.results for entry in group):
                times = sorted(e.results[solver].seconds for e in group if e.is_solved_by(solver))
                counts = [*range(1, len(times) + 1), len(times)]
                axes.step([*times, limit], counts, LINES[solver], where="post", label=label)
                axes.legend(loc="lower right")
        axes.set(xscale="log", xlim=(0.01, limit), xlabel="seconds", ylabel="files solved")
        axes.set(title=f"{title}: {len(group)} files", ylim=(0, max(len(group), 1)))
    figure.savefig(path, metadata={"Date": None})


def tseitin(refutations: list[Refutation], path: Path) -> None:
    figure, (sizes, times) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    for key, label in FORMATS.items():
        chosen = [found for found in refutations if found.format == key]
        xors, solving = [int(found.name) for found in chosen], [found.solving for found in chosen]
        sizes.loglog(xors, [found.size / 1024 for found in chosen], "o-", label=label)
        line = times.loglog(xors, solving, "o-", label=f"{label}, solving")[0]
        checking = [found.checking for found in chosen]
        times.loglog(xors, checking, "s--", color=line.get_color(), label=f"{label}, checking")
    for axes, label in ((sizes, "proof size (KiB)"), (times, "seconds")):
        axes.set(xlabel="XORs", ylabel=label)
        axes.legend()
    figure.savefig(path, metadata={"Date": None})
