"""Times the Python package beside pycryptosat, in the same process and on the same calls."""

import random
import time
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType

import pycryptosat

import xorlib

RUNS, ENOUGH_SECONDS = 5, 5.0
SOLVES = 10_000


@dataclass
class Race:
    """Seconds."""

    workload: str
    ours: float
    peer: float


def workloads() -> dict[str, Callable[[ModuleType], None]]:
    rng = random.Random(1)

    def literals(variables: int) -> list[int]:
        return [rng.choice([-v, v]) for v in rng.sample(range(1, variables + 1), 3)]

    large = [literals(400_000) for _ in range(1_000_000)]
    flat = array("i", (word for clause in large for word in [*clause, 0]))
    small = [[literals(20) for _ in range(60)] for _ in range(SOLVES)]
    kept = [literals(100) for _ in range(300)] + [[100, -100]]
    queries = [literals(100) for _ in range(SOLVES)]

    def one_by_one(module: ModuleType) -> None:
        solver = module.Solver()
        for clause in large:
            solver.add_clause(clause)

    def fresh_solvers(module: ModuleType, xors: int) -> None:
        for clauses in small:
            solver = module.Solver()
            solver.add_clauses(clauses[xors:])
            for clause in clauses[:xors]:
                solver.add_xor_clause([abs(x) for x in clause], clause[0] > 0)
            solver.solve()

    def one_solver(module: ModuleType, xors: int) -> None:
        solver = module.Solver()
        solver.add_clauses(kept[3 * xors :])
        for clause in kept[:xors]:
            solver.add_xor_clause([abs(x) for x in clause], clause[0] > 0)
        for assumptions in queries:
            solver.solve(assumptions)

    return {
        "A million clauses, as lists": lambda module: module.Solver().add_clauses(large),
        "A million clauses, as a buffer": lambda module: module.Solver().add_clauses(flat),
        "A million clauses, one call each": one_by_one,
        "10,000 solvers of 20 variables": lambda module: fresh_solvers(module, 0),
        "10,000 solvers, with XORs": lambda module: fresh_solvers(module, 5),
        "10,000 solves on 100 variables": lambda module: one_solver(module, 0),
        "10,000 solves, with XORs": lambda module: one_solver(module, 20),
    }


def measure() -> list[Race]:
    def fastest(workload: Callable[[ModuleType], None], module: ModuleType) -> float:
        seconds: list[float] = []
        while len(seconds) < RUNS and sum(seconds) < ENOUGH_SECONDS:
            start = time.perf_counter()
            workload(module)
            seconds.append(time.perf_counter() - start)
        return min(seconds)

    return [
        Race(name, fastest(workload, xorlib), fastest(workload, pycryptosat))
        for name, workload in workloads().items()
    ]
