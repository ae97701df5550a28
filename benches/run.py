"""The whole benchmark, run from the top of the checkout by `make bench`; see docs/benchmark.md."""

import argparse
import platform
import re
import tempfile
from pathlib import Path

import algebra
import counting
import cubes
import distances
import generate
import hosts
import incremental
import minimize
import package
import parallel
import plots
import regret
import report
import scaling
import targets
from families import FAMILIES, Campaign
from journal import Journal

PARTS = [
    "families",
    "incremental",
    "python",
    "paper",
    "tseitin",
    "dense",
    "counting",
    "regret",
    "parallel",
    "cubes",
    "distance",
    "hosts",
    "minimize",
    "algebra",
]
# The title of each, and what xorlib is compared with.
PAGES = {
    "README.md": ("Benchmark results", "The peers are CryptoMiniSat 5.17 and Kissat 4.0.4."),
    "counting.md": ("Counting results", "The peers are pyapproxmc 4.4 and pyganak 2.9."),
    "regret.md": ("Regret of the default settings", "xorlib is compared with itself."),
    "parallel.md": ("Results with threads", "xorlib is compared with itself."),
    "cubes.md": ("Results with cubes", "xorlib is compared with itself."),
    "distance.md": ("Results for distances", "xorlib is compared with itself."),
    "hosts.md": ("Results of the hosts", "The stock solvers are MiniSat 2.2.1 and CaDiCaL 3.0.1."),
    "minimize.md": ("Results of minimising", "The peer is RC2, from PySAT 1.9."),
    "algebra.md": ("Results for polynomials and ciphers", "The baseline is an earlier xorlib."),
}
JOURNAL = Path("build/bench/journal.jsonl")


def folders(text: str) -> list[Path]:
    found = [Path(name) for name in text.split(":")]
    for folder in found:
        if not folder.is_dir():
            raise argparse.ArgumentTypeError(f"{folder} is not a folder")
    return found


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--instances", type=folders, help="DIR:DIR, with a subfolder per family; else generated")
    add("--limit", type=float, default=60.0, help="seconds for each run")
    add("--shuffles", type=int, default=3, help="variants of a satisfiable file, itself included")
    add("--only", nargs="+", choices=PARTS, default=PARTS)
    add("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    add("--baseline", type=Path, help="another xorlib program, to compare each family with")
    add("--check-cubes", action="store_true", help="in the part cubes, also check the slowest file")
    add("--long-distance", action="store_true", help="in the part distance, add a 20-minute run")
    add("--resume", action="store_true", help=f"reuse the runs in {JOURNAL} that still apply")
    add("--out", type=Path, default=Path("build/bench/results"))
    return parser.parse_args()


def introduction(arguments: argparse.Namespace, title: str, peers: str) -> str:
    processors = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    machine = f"{len(processors)} cores of {processors[0]}" if processors else platform.machine()
    origin = "given" if arguments.instances else "generated"
    return (
        f"# {title}\n\n"
        f"Written by `make bench`, on {machine}, with {origin} instances.\n"
        f"Each run has {arguments.limit:g} s, and a time-out counts as twice that.\n"
        f"{peers} The method is in `docs/benchmark.md`.\n"
    )


def publish(arguments: argparse.Namespace, page: str, sections: list[str], rest: str = "") -> None:
    """A page none of whose parts were measured is left as it is."""
    if any(sections):
        text = "\n".join(filter(None, [introduction(arguments, *PAGES[page]), *sections]))
        (arguments.out / page).write_text("\n".join(filter(None, [text, rest])))
        print(text)


def main() -> None:
    arguments = parse_arguments()
    out, limit, parts = arguments.out, arguments.limit, arguments.only
    out.mkdir(parents=True, exist_ok=True)
    # Starting a journal empties it, which the parts that build on these two must not do.
    resumes = arguments.resume or not {"families", "counting"} & set(parts)
    journal, details = Journal(JOURNAL, resumes), ""
    sections: list[str] = []
    goals: list[targets.Row] = []
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        instances = arguments.instances or [work / "instances"]
        if not arguments.instances:
            generate.write_suite(instances[0])
        campaign = Campaign(limit, arguments.shuffles, work, journal, arguments.baseline)
        if "families" in parts:
            entries = campaign.measure(instances, arguments.families)
            plots.solved(entries, limit, out / "solved.svg")
            sections += [report.solved(entries, limit), report.speed_ups(entries)]
            sections.append(report.proofs(entries))
            details = report.files(entries)
            goals += targets.families(entries)
        if "incremental" in parts:
            comparisons = incremental.measure(limit)
            sections.append(report.many_solves(comparisons))
            goals += targets.many_solves(comparisons)
        if "python" in parts:
            races = package.measure()
            sections.append(report.python(races))
            goals += targets.python(races)
        if "paper" in parts:
            sections.append(report.paper_table(scaling.measure_paper_table(instances, work)))
        if "tseitin" in parts:
            refutations = scaling.measure_tseitin(work)
            plots.tseitin(refutations, out / "tseitin.svg")
            sections.append(report.tseitin(refutations))
            goals += targets.tseitin(refutations)
        if "dense" in parts:
            seconds = scaling.measure_dense()
            sections.append(report.dense(seconds))
            goals += targets.dense(seconds)
        publish(arguments, "README.md", sections, details)
        if "counting" in parts:
            counts = list(counting.measure(instances, limit, work, journal))
            listings = counting.measure_enumeration(limit, work)
            publish(arguments, "counting.md", counting.sections(counts, listings))
            goals += counting.targets(counts, listings)
        if "regret" in parts:
            judged = list(regret.measure(campaign, instances, arguments.families))
            publish(arguments, "regret.md", [report.regret(judged)])
            goals += targets.regret(judged)
        if "parallel" in parts:
            refuted = parallel.refuted_files(campaign, instances, arguments.families)
            shared = list(parallel.measure_threads(refuted, limit))
            costs = parallel.measure_costs(instances, limit, work)
            tables = [parallel.threads_table(shared), parallel.costs_table(costs)]
            publish(arguments, "parallel.md", tables)
            goals += parallel.targets(shared, costs)
        if "cubes" in parts:
            refuted = parallel.refuted_files(campaign, instances, arguments.families)
            one_core = cubes.one_core_seconds(refuted, limit)
            publish(arguments, "cubes.md", cubes.tables(one_core, work, arguments.check_cubes))
        if "distance" in parts:
            cases = distances.find_cases(instances, work)
            found = list(distances.measure(cases, instances, limit, arguments.baseline, work))
            has_baseline = arguments.baseline is not None
            long_run = distances.long_run(cases) if arguments.long_distance else ""
            publish(arguments, "distance.md", [*distances.sections(found, has_baseline), long_run])
            goals += distances.targets(found, has_baseline)
        if "hosts" in parts:
            hosted = list(hosts.measure(campaign, instances, arguments.families))
            publish(arguments, "hosts.md", hosts.sections(hosted))
            goals += hosts.targets(hosted)
        if "minimize" in parts:
            circuits = minimize.measure_circuits(limit, work)
            lightest = list(minimize.measure_codes(instances, limit, work))
            publish(arguments, "minimize.md", minimize.sections(circuits, lightest))
            goals += minimize.targets(circuits, lightest, limit)
        if "algebra" in parts:
            timed = algebra.measure(instances, limit, arguments.baseline, work)
            publish(arguments, "algebra.md", [algebra.section(timed)])
            goals += algebra.targets(timed, limit)
    print(report.table("Targets", ["Measure", "Figure", "Target", "Met"], goals))
    print(f"Tables and plots are in {out}.")


if __name__ == "__main__":
    main()
