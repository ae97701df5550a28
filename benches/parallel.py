"""Times refutations on two threads, and measures what a thread costs when there is a proof."""

import resource
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from codes import code_distance
from contest import Contest
from families import Campaign, files_of
from means import mean
from report import table
from solving import XORLIB, Run, check_answer, check_proof, run
from targets import Row, at_least, at_most

HARD_SECONDS = 1.0
ROUNDS = 7
# A file that takes longer than this has fewer rounds.
LONG_SECONDS = 5.0
LONG_ROUNDS = 3
# Each of these counters is at least the number of conflicts that its search has reported.
NODE_COUNTERS = ["sparse-nodes", "dense-nodes", "affine-nodes", "gray-steps"]
# Evaluation reports one conflict for each block of this many assignments.
SWEPT_PER_CONFLICT = 512
THREAD_COUNTS = [1, 2, 8, 64]
COST_RUNS = 5


@dataclass
class Refutation:
    """Seconds with one thread, with two, and with one beside a copy of that run."""

    path: Path
    is_tree: bool
    one: float
    two: float
    beside_a_copy: float

    @property
    def speed_up(self) -> float:
        return self.one / self.two


@dataclass
class Cost:
    """The processor time of a refutation with a proof."""

    threads: int
    seconds: float
    is_checked: bool


def refuted_files(
    campaign: Campaign, folders: list[Path], families: list[str]
) -> dict[Path, float]:
    """The files that one thread refutes, with its seconds. The journal may know them already."""
    refuted = {}
    for path, expected in files_of(folders, families):
        if expected in (None, "UNSAT") and path.parent.name != "counting":
            result = Contest(path, 1, expected, campaign.limit, campaign.journal).xorlib()
            if result.models == 0:
                refuted[path] = result.seconds
    return refuted


def refute(path: Path, threads: int, limit: float, proof: Path | None = None) -> Run:
    """A run without an answer counts as twice the limit."""
    options = ["--quiet", "--stats", "--threads", str(threads)]
    ended = run([XORLIB, *options, path, *filter(None, [proof])], limit)
    check_answer(ended, path, "UNSAT")
    return ended if ended.answer == "UNSAT" else Run(None, ended.output, 2 * limit)


def is_tree_search(ended: Run) -> bool:
    nodes = sum(ended.counter(name) for name in NODE_COUNTERS)
    blocks = ended.counter("swept-assignments") / SWEPT_PER_CONFLICT
    return nodes + blocks > ended.counter("conflicts") / 2


def is_trail(path: Path) -> bool:
    return path.parent.name == "trails"


def time_rounds(path: Path, rounds: int, limit: float) -> Refutation:
    one, two, beside_a_copy = [], [], []
    is_tree = False
    with ThreadPoolExecutor(2) as pair:
        for _ in range(rounds):
            alone = refute(path, 1, limit)
            if alone.status is not None:
                is_tree = is_tree_search(alone)
            one.append(alone.seconds)
            two.append(refute(path, 2, limit).seconds)
            copies = [pair.submit(refute, path, 1, limit) for _ in range(2)]
            beside_a_copy.append(max(copy.result().seconds for copy in copies))
    print(f"{path.parent.name}/{path.name}", one, two, beside_a_copy, file=sys.stderr, flush=True)
    return Refutation(path, is_tree, median(one), median(two), median(beside_a_copy))


def measure_threads(refuted: dict[Path, float], limit: float) -> Iterator[Refutation]:
    for path, seconds in refuted.items():
        # A file near the threshold is kept, and left out of the mean if it is under it.
        if seconds > HARD_SECONDS / 2 or is_trail(path):
            yield time_rounds(path, LONG_ROUNDS if seconds > LONG_SECONDS else ROUNDS, limit)


def processor_seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cost_of(path: Path, threads: int, limit: float) -> Cost:
    """The median of a few runs, of which the last has its proof checked."""
    times = []
    # The folder takes the proof with it, and the formula that is written beside the proof.
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof")
        for _ in range(COST_RUNS):
            proof.unlink(missing_ok=True)
            before = processor_seconds_of_children()
            ended = refute(path, threads, limit, proof)
            times.append(processor_seconds_of_children() - before)
            if ended.status is None:
                return Cost(threads, times[-1], is_checked=False)
        return Cost(threads, median(times), check_proof(ended, limit).status is not None)


def measure_costs(folders: list[Path], limit: float, work: Path) -> list[Cost]:
    given = sorted(path for folder in folders for path in folder.glob("*/code-144-12-12-w11*"))
    path = given[0] if given else code_distance(12, 6, 11).write(work / "code-144-12-12-w11.cnf")
    return [cost_of(path, threads, limit) for threads in THREAD_COUNTS]


def hard_speed_up(refutations: list[Refutation], is_tree: bool) -> float | None:
    return mean(r.speed_up for r in refutations if r.is_tree == is_tree and r.one > HARD_SECONDS)


def trail_speed_ups(refutations: list[Refutation]) -> list[float]:
    return [found.speed_up for found in refutations if is_trail(found.path)]


def threads_table(refutations: list[Refutation]) -> str:
    def row(found: Refutation) -> list[object]:
        search = "tree" if found.is_tree else "clause learning"
        gain = 2 * found.one / found.beside_a_copy
        return [found.path.name, search, found.one, found.two, found.speed_up, gain]

    rows = [row(found) for found in refutations]
    hard = f"Geometric mean, over {HARD_SECONDS:g} s"
    rows.append([hard, "tree", "", "", hard_speed_up(refutations, True), ""])
    rows.append([hard, "clause learning", "", "", hard_speed_up(refutations, False), ""])
    rows.append(["Geometric mean of `trails`", "", "", "", mean(trail_speed_ups(refutations)), ""])
    header = ["File", "Search", "One thread (s)", "Two threads (s)", "Speed-up"]
    return table("Two threads", [*header, "Two separate runs gain"], rows if refutations else [])


def costs_table(costs: list[Cost]) -> str:
    rows = [[c.threads, c.seconds, c.seconds / costs[0].seconds, c.is_checked] for c in costs]
    header = ["Threads", "Processor time (s)", "Over one thread", "Proof checked"]
    return table("The cost of a thread", header, rows) + (
        "\nEach run proves that the [[144,12,12]] code has no logical operator of weight 11.\n"
    )


def targets(refutations: list[Refutation], costs: list[Cost]) -> Iterator[Row]:
    trails = trail_speed_ups(refutations)
    yield from at_least("Two threads on trees, speed-up", hard_speed_up(refutations, True), 1.7)
    yield from at_least("Two threads on trails, speed-up", mean(trails), 1.3)
    yield from at_least("Two threads on trails, worst speed-up", min(trails, default=None), 1)
    most = max(cost.seconds for cost in costs[1:])
    yield from at_most("Threads with a proof, processor time over one", most / costs[0].seconds, 3)
