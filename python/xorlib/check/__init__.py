"""The independent checker behind `xorlib-check`.

It needs only the standard library and VeriPB, and shares no code with the solver. It reads your
file and writes the formula itself, so no part of the solver is trusted. docs/proofs.md lists the
files that a verdict rests on.
"""

from .dimacs import read
from .errors import CheckError
from .evidence import Verdict, verify, verify_model, verify_refutation
from .formula import Line
from .veripb import find_veripb

__all__ = [
    "CheckError",
    "Line",
    "Verdict",
    "find_veripb",
    "read",
    "verify",
    "verify_model",
    "verify_refutation",
]
