"""Runs CryptoMiniSat or Kissat once and prints its answer as JSON. Parsing is left out of the time.

Usage: peer.py FILE default|gauss|kissat MAX_MODELS
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import pycryptosat
from pysat.solvers import Kissat404

from formula import Formula

SETTINGS: dict[str, dict[str, str]] = {
    "default": {},
    "gauss": {
        "sls": "0",
        "presimp": "1",
        "autodisablegauss": "0",
        "maxmatrixrows": "100000",
        "maxmatrixcols": "100000",
    },
}


def cryptominisat(formula: Formula, setting: str, max_models: int) -> Callable[[], int]:
    xors = [([abs(x) for x in xor], sum(x < 0 for x in xor) % 2 == 0) for xor in formula.xors]
    # It knows only the variables that it has been given.
    last = formula.variable_count()

    def count_models() -> int:
        solver = pycryptosat.Solver(options=SETTINGS[setting])
        solver.add_clauses(formula.clauses)
        solver.add_clause([last, -last])
        for variables, rhs in xors:
            solver.add_xor_clause(variables, rhs)
        for models in range(max_models):
            satisfiable, values = solver.solve()
            if not satisfiable:
                return models
            if models + 1 < max_models:
                solver.add_clause([-v if values[v] else v for v in formula.projection])
        return max_models

    return count_models


def kissat(formula: Formula) -> Callable[[], int]:
    # PySAT adds clauses one by one from Python, which is no part of Kissat's time.
    solver = Kissat404(bootstrap_with=formula.clauses)
    return lambda: int(solver.solve())


def main() -> None:
    formula, setting, max_models = Formula.read(Path(sys.argv[1])), sys.argv[2], int(sys.argv[3])
    solve = kissat(formula) if setting == "kissat" else cryptominisat(formula, setting, max_models)
    print("ready", flush=True)
    start = time.perf_counter()
    models = solve()
    print(json.dumps({"seconds": time.perf_counter() - start, "models": models}))


if __name__ == "__main__":
    main()
