"""The counter's class. What must be fast is inherited from the native module."""

import operator
import os
import warnings
from collections.abc import Iterable

from xorlib import _native
from xorlib._solver import Path


class Counter(_native.Counter):
    """An approximate model counter with the interface of pyapproxmc, plus XORs and weight bounds.

    A count is within a factor of `1 + epsilon` of the truth, except with probability `delta` over
    the `seed`. `threads` share each hard search, and do not change the count. `verbosity` is
    accepted and does nothing. A seed outside 0 to 2**63 - 1 is taken modulo 2**32.
    """

    __module__ = "xorlib"

    def __init__(
        self,
        verbosity: int = 0,
        seed: int = 1,
        epsilon: float = 0.8,
        delta: float = 0.2,
        *,
        threads: int = 1,
    ) -> None:
        seed = operator.index(seed)
        # pyapproxmc takes any int, and keeps its lowest 32 bits.
        if not 0 <= seed < 2**63:
            seed %= 2**32
        self._reset(verbosity, epsilon, delta, [("seed", seed), ("threads", threads)])
        self._shown: list[int] | None = None
        self.is_exact = False
        """Whether the last count listed every model."""

    def read(self, path: Path) -> None:
        """Add all that a DIMACS file says: constraints, variables, projection and multiplier.

        XNF and ANF are read too. Their names are as in `Solver.add_polynomial`.

        A malformed file, or one that asks for a weighted count, raises ValueError and adds nothing.
        """
        with open(os.fspath(path), "rb") as file:
            shown, problems = self._read(file, os.fsdecode(path))
        if shown is not None:
            self._shown = [*(self._shown or []), *shown]
        for problem in problems:
            warnings.warn(problem, stacklevel=2)

    def count(
        self,
        projection: Iterable[int] | None = None,
        *,
        certificate: Path | None = None,
        time_limit: float | None = None,
    ) -> tuple[int, int]:
        """Return `(cell, hashes)`; the count is `cell * 2**hashes`.

        It counts the assignments of the `projection` variables that extend to a model. Without
        one, those are the variables that a file listed, or else all from 1 to the largest; if there
        are names, all that have one or occur. Signs are ignored, and a variable that occurs in no
        constraint doubles the count.

        `certificate` names a folder for what `xorlib-check-count` needs. After `time_limit`
        seconds it raises TimeoutError. Other threads run meanwhile. After that, after Ctrl-C and
        after a count, the counter can be used again.
        """
        variables = self._shown if projection is None else projection
        factor, exponent, self.is_exact = self._count(variables, certificate, time_limit)
        return int.from_bytes(factor, "little"), exponent
