"""The whole benchmark, run from the top of the checkout by `make bench`; see docs/benchmark.md."""

import argparse
import platform
import re
import tempfile
from pathlib import Path

import families
import generate
import incremental
import package
import report
import scaling

PARTS = ["families", "incremental", "python", "paper", "tseitin", "dense"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=Path, help="one subfolder per family; else generated")
    parser.add_argument("--limit", type=float, default=10.0, help="seconds for each run")
    parser.add_argument("--shuffles", type=int, default=3, help="variants of a satisfiable file")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--out", type=Path, default=Path("build/bench/results"))
    arguments = parser.parse_args()
    if arguments.instances and not arguments.instances.is_dir():
        parser.error(f"{arguments.instances} is not a folder")
    out, limit = arguments.out, arguments.limit
    out.mkdir(parents=True, exist_ok=True)

    processors = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    machine = f"{len(processors)} cores of {processors[0]}" if processors else platform.machine()
    origin = "given" if arguments.instances else "generated"
    code_limit = limit * families.LIMIT_FACTORS["code_distance"]
    sections = [
        "# Benchmark results\n\n"
        f"Written by `make bench`, on {machine}, with {origin} instances.\n"
        f"Each run has {limit:g} s, in `code_distance` {code_limit:g} s.\n"
        "A time-out counts as twice the limit.\n"
        "The peer is CryptoMiniSat 5.17; plain is `xorlib --no-gauss`.\n"
        "The method is in `docs/benchmark.md`.\n"
    ]
    details = ""
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        folder = arguments.instances or work / "instances"
        if not arguments.instances:
            generate.write_suite(folder)
        if "families" in arguments.only:
            timings, costs = families.measure(folder, limit, arguments.shuffles, work)
            sections += [
                report.families(timings),
                report.checked_distances(costs),
                report.ciphers(timings, limit, out),
                report.proofs(costs),
            ]
            details = report.files(timings)
        if "incremental" in arguments.only:
            sections.append(report.many_solves(incremental.measure(limit)))
        if "python" in arguments.only:
            sections.append(report.python(package.measure()))
        if "paper" in arguments.only:
            sections.append(report.paper_table(scaling.measure_paper_table(folder, work)))
        if "tseitin" in arguments.only:
            sections.append(report.tseitin(scaling.measure_tseitin(work), out))
        if "dense" in arguments.only:
            sections.append(report.dense(scaling.measure_dense()))
    (out / "README.md").write_text("\n".join(filter(None, [*sections, details])))
    print("\n".join(filter(None, sections)))
    print(f"Tables and plots are in {out}.")


if __name__ == "__main__":
    main()
