"""Runs CryptoMiniSat once and prints its answer as JSON. Parsing is left out of the time.

Usage: peer.py FILE default|gauss MAX_MODELS
"""

import json
import sys
import time
from pathlib import Path

import pycryptosat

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


def main() -> None:
    formula = Formula.read(Path(sys.argv[1]))
    max_models = int(sys.argv[3])
    xors = [([abs(x) for x in xor], sum(x < 0 for x in xor) % 2 == 0) for xor in formula.xors]
    # The peer knows only the variables that it has been given.
    last = formula.variable_count()
    print("ready", flush=True)
    start = time.perf_counter()
    solver = pycryptosat.Solver(options=SETTINGS[sys.argv[2]])
    solver.add_clauses(formula.clauses)
    solver.add_clause([last, -last])
    for variables, rhs in xors:
        solver.add_xor_clause(variables, rhs)
    models = 0
    while models < max_models:
        satisfiable, values = solver.solve()
        if not satisfiable:
            break
        models += 1
        if models < max_models:
            solver.add_clause([-v if values[v] else v for v in formula.projection])
    print(json.dumps({"seconds": time.perf_counter() - start, "models": models}))


if __name__ == "__main__":
    main()
