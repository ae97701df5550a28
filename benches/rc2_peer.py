"""Runs PySAT's RC2 on a WCNF file and prints its optimum as JSON. Parsing is left out of the time.

Usage: rc2_peer.py FILE
"""

import json
import sys
import time

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF


def main() -> None:
    formula = WCNF(from_file=sys.argv[1])
    print("ready", flush=True)
    start = time.perf_counter()
    # Stratification is meant for weights that differ.
    solver = (RC2Stratified if len(set(formula.wght)) > 1 else RC2)(formula)
    solver.compute()
    print(json.dumps({"seconds": time.perf_counter() - start, "optimum": solver.cost}))


if __name__ == "__main__":
    main()
