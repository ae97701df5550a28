"""The independent checker behind `xorlib-check`.

It needs only the standard library and VeriPB, and shares no code with the solver. It reads your
file and writes the formula itself, so no part of the solver is trusted. docs/proofs.md lists the
files that a verdict rests on.
"""

from .costs import Soft
from .dimacs import read
from .errors import CheckError
from .evidence import (
    Verdict,
    verify,
    verify_bounds,
    verify_cost,
    verify_distance,
    verify_model,
    verify_refutation,
)
from .formula import Line
from .minimum import Bounds
from .veripb import find_veripb

__all__ = [
    "Bounds",
    "CheckError",
    "Line",
    "Soft",
    "Verdict",
    "find_veripb",
    "read",
    "verify",
    "verify_bounds",
    "verify_cost",
    "verify_distance",
    "verify_model",
    "verify_refutation",
]
