"""A SAT solver for clauses, XORs and weight bounds, with proofs that VeriPB checks.

`Solver` has the interface of pycryptosat 5.17, and `Counter` that of pyapproxmc 4.4.
`Solver(check=True)` returns only answers that an independent checker has verified.
`distance` finds the distance of a code or a circuit.
`cluster.solve` shares one file between many processes or machines.

>>> solver = Solver()
>>> solver.add_xor_clause([1, 2], True)
>>> solver.solve([1])
(True, (None, True, False))
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from xorlib._counter import Counter
from xorlib._minimum import Minimum
from xorlib._native import VERSION
from xorlib._options import get_option_names
from xorlib._solver import Solver

if TYPE_CHECKING:
    from xorlib._distance import Distance, distance
    from xorlib.check import CheckError

__all__ = [
    "VERSION",
    "CheckError",
    "Counter",
    "Distance",
    "Minimum",
    "Solver",
    "__version__",
    "distance",
    "get_option_names",
    "replace_pyapproxmc",
    "replace_pycryptosat",
]
__version__: str = VERSION


def __getattr__(name: str) -> Any:  # noqa: ANN401  It gives a module, a class or a function.
    # Most programs never use these, and they take longer to import than the rest.
    if name == "CheckError":
        return importlib.import_module("xorlib.check").CheckError
    if name in ("Distance", "distance"):
        return getattr(importlib.import_module("xorlib._distance"), name)
    if name == "cluster":
        return importlib.import_module("xorlib.cluster")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def replace_pycryptosat() -> None:
    """Make `import pycryptosat` give this module, for the rest of this process.

    Call it before importing the code that uses pycryptosat. PySAT may be imported already.
    """
    sys.modules["pycryptosat"] = sys.modules[__name__]
    # PySAT looks for pycryptosat once, as it is imported.
    if pysat := sys.modules.get("pysat.solvers"):
        vars(pysat).update(pycryptosat=sys.modules[__name__], cms_present=True)


def replace_pyapproxmc() -> None:
    """Make `import pyapproxmc` give this module, for the rest of this process.

    Call it before importing the code that uses pyapproxmc. PySAT may be imported already.
    """
    sys.modules["pyapproxmc"] = sys.modules[__name__]
    # PySAT looks for pyapproxmc once, as its wrapper is imported.
    if wrapper := sys.modules.get("pysat.allies.approxmc"):
        vars(wrapper).update(pyapproxmc=sys.modules[__name__], pyapproxmc_present=True)
