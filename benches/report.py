"""Turns measurements into the Markdown tables that are published."""

from collections.abc import Iterable, Sequence
from statistics import geometric_mean

from families import FAMILIES, Entry
from incremental import Comparison
from means import HARD_SECONDS, by_file, hard_files, mean, of_family, speed_up
from package import Race
from plots import FORMATS, SOLVERS
from regret import DEFAULT, Judged, mean_regret, worst_refutation
from scaling import DENSE_SIZES, PAPER_TABLE, Refutation

# A file is marked as lost if a peer is faster by more than noise.
LOSS_RATIO = 0.9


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


def groups(entries: list[Entry]) -> dict[str, list[Entry]]:
    found = {f"`{family}`": of_family(entries, family) for family in FAMILIES} | {"all": entries}
    return {label: group for label, group in found.items() if group}


def solved(entries: list[Entry], limit: float) -> str:
    def count(group: list[Entry], solver: str) -> str | None:
        entered = [entry for entry in group if solver in entry.results]
        text = str(sum(entry.is_solved_by(solver) for entry in entered))
        return None if not entered else text if entered == group else f"{text} of {len(entered)}"

    rows = [
        [label, len(group), *(count(group, solver) for solver in SOLVERS)]
        for label, group in groups([entry for entry in entries if entry.variant == 0]).items()
    ]
    return table(f"Files solved in {limit:g} s", ["Family", "Files", *SOLVERS.values()], rows) + (
        "\nKissat runs only on plain CNF.\n\n![Files solved within a given time](solved.svg)\n"
    )


def speed_ups(entries: list[Entry]) -> str:
    def figure(group: list[Entry], ours: str, rival: str) -> str | None:
        ratio, count = speed_up(group, ours, rival)
        return f"{cell(ratio)} ({count})" if count else None

    pairs = {
        "Over CryptoMiniSat": ("xorlib", "cryptominisat"),
        "Checked, over CryptoMiniSat unchecked": ("checked", "cryptominisat"),
        "Over Kissat": ("xorlib", "kissat"),
        "Over `--no-gauss`": ("xorlib", "plain"),
    }
    rows = [
        [label, *(figure(group, *pair) for pair in pairs.values())]
        for label, group in groups(hard_files(entries)).items()
    ]
    return table("Speed-up", ["Family", *pairs], rows) + (
        "\nGeometric means, with the number of files in brackets. A file counts if some solver\n"
        f"needs {HARD_SECONDS:g} s, and one of the two solves it. Below 1, xorlib is slower.\n"
    )


def proofs(entries: list[Entry]) -> str:
    def row(label: str, group: list[Entry]) -> list[object]:
        pairs = [(entry.results["xorlib"], entry.results["proved"]) for entry in group]
        writing = geometric_mean(proved.seconds / plain.seconds for plain, proved in pairs)
        checking = mean(proved.checking and proved.checking / proved.seconds for _, proved in pairs)
        is_same = all(plain.conflicts == proved.conflicts for plain, proved in pairs)
        return [label, len(group), writing, checking, is_same]

    checked = [entry for entry in hard_files(entries) if entry.is_solved_by("checked")]
    header = ["Family", "Files", "Time with a proof, over without", "Checking, over that"]
    rows = (row(*item) for item in groups(checked).items())
    return table("The cost of proofs", [*header, "Same conflicts"], rows)


def files(entries: list[Entry]) -> str:
    columns = SOLVERS | {"plain": "`--no-gauss`"}

    def seconds(variants: list[Entry], solver: str) -> float | str | None:
        ran = [entry for entry in variants if solver in entry.results]
        if ran and not any(entry.is_solved_by(solver) for entry in ran):
            return "over"
        return mean(entry.seconds(solver) for entry in ran)

    def row(variants: list[Entry]) -> list[object]:
        ratios = (speed_up(variants, "xorlib", peer)[0] for peer in ("cryptominisat", "kissat"))
        is_lost = hard_files(variants) and any(ratio and ratio < LOSS_RATIO for ratio in ratios)
        name, times = (
            f"{variants[0].family}/{variants[0].name}",
            (seconds(variants, s) for s in columns),
        )
        return [name, *times, "loss" if is_lost else ""]

    return table(
        "Seconds for each file", ["File", *columns.values(), ""], map(row, by_file(entries))
    )


def regret(judged: list[Judged]) -> str:
    def row(file: Judged) -> list[object]:
        found = file.comparison
        setting = DEFAULT if found.best_setting == DEFAULT else f"`{found.best_setting}`"
        return [file.name, file.answer, found.default, setting, found.best, found.regret]

    rows = [row(file) for file in judged]
    rows.append(["Geometric mean", "", "", "", "", mean_regret(judged)])
    rows.append(["Worst refutation", "", "", "", "", worst_refutation(judged)])
    header = ["File", "Answer", "Default (s)", "Best setting", "Its time (s)", "Regret"]
    return table("The default against the best forced setting", header, rows if judged else [])


def many_solves(comparisons: list[Comparison]) -> str:
    def row(found: Comparison) -> list[object]:
        figures = [
            found.ours,
            f"`{found.rival_option}`",
            found.rival,
            found.ratio(),
            found.growth(),
        ]
        return [found.workload, "XORs" if found.is_native else "clauses", *figures]

    header = ["Workload", "Written as", "Seconds", "Against", "Seconds", "Ratio"]
    return table("Many solves", [*header, "Over a tenth of it"], map(row, comparisons))


def python(races: list[Race]) -> str:
    rows = [[race.workload, race.ours, race.peer, race.ours / race.peer] for race in races]
    return table("From Python", ["Workload", "xorlib, seconds", "pycryptosat", "Ratio"], rows)


def paper_table(refutations: list[Refutation]) -> str:
    sizes = {(found.name, found.format): found.size / 1024 for found in refutations}
    rows = [
        [name, sizes[name, "veripb"], veripb, sizes[name, "drat"], drat]
        for name, (veripb, drat) in PAPER_TABLE.items()
        if (name, "veripb") in sizes
    ]
    header = ["Formula", "VeriPB", "Paper's VeriPB", "DRAT", "Paper's DRAT"]
    return table("Proof size in KiB, beside Table 1 of the paper", header, rows)


def tseitin(refutations: list[Refutation]) -> str:
    rows = [
        [FORMATS[r.format], r.name, r.size / 2**20, r.solving, r.peak_bytes / 2**20, r.checking]
        for r in refutations
    ]
    header = ["Format", "XORs", "Proof (MiB)", "Solving (s)", "Memory (MiB)", "Checking (s)"]
    return table("Tseitin formulas of degree 5", header, rows) + (
        "\n![Proof size and time against formula size](tseitin.svg)\n"
    )


def dense(seconds: dict[str, list[float]]) -> str:
    header = ["Kernel", *(f"{size} square" for size in DENSE_SIZES)]
    rows = [[name, *times] for name, times in seconds.items()]
    return table("Dense elimination, in seconds", header, rows)
