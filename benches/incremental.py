"""Times the clients of workloads.rs, with default options and with elimination turned off."""

from dataclasses import dataclass

from solving import run

PROGRAM = "build/bench/incremental"
RUNS = 5
# These have XORs of their own, and no gates that could be written as clauses.
NATIVE_ONLY = {"hashes": "gauss=0", "loose-xors": "matrix-budget=0"}
GROWING = ["unrolling", "sweep", "activation", "hashes"]


@dataclass
class Comparison:
    """Seconds. A time-out counts as twice the limit."""

    workload: str
    is_native: bool
    ours: float
    rival_option: str
    rival: float
    a_tenth: float | None

    def ratio(self) -> float:
        return self.ours / self.rival

    def growth(self) -> float | None:
        return self.a_tenth and self.ours / self.a_tenth


def measure(limit: float) -> list[Comparison]:
    def fastest(*arguments: str) -> float:
        seconds = []
        for _ in range(RUNS):
            result = run([PROGRAM, *arguments], limit)
            if result.status is None:
                return 2 * limit
            assert result.status == 0, result.output
            seconds.append(float(result.output.split()[0]))
            if seconds[-1] > 1:
                break
        return min(seconds)

    comparisons = []
    for name in run([PROGRAM], limit).output.split():
        option = NATIVE_ONLY.get(name, "gauss=0")
        for encoding in ["xors"] if name in NATIVE_ONLY else ["clauses", "xors"]:
            ours, rival = fastest(name, encoding, "1"), fastest(name, encoding, "1", option)
            a_tenth = fastest(name, encoding, "10") if name in GROWING else None
            comparisons.append(Comparison(name, encoding == "xors", ours, option, rival, a_tenth))
    return comparisons
