"""The solver's class. What must be fast is inherited from the native module."""

import operator
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import IO, Any, Self, SupportsIndex

from xorlib import _matrix, _minimum, _native, _options
from xorlib._minimum import Minimum

Path = str | os.PathLike[str]


class Solver(_native.Solver):
    """An incremental solver. Variables are numbered from 1, and `-v` is the negation of `v`.

    `time_limit` (wall-clock seconds) and `confl_limit` hold for each solve; None is no limit.
    `threads` share each hard solve. `options` go to `set_option`.

    With `check`, a solve returns an answer only once the independent checker has verified it
    against the constraints as you gave them, and otherwise raises `CheckError`. That covers the
    model, and the clause of `get_conflict`. The time limit and `interrupt` stop the search and the
    writing of its proof, but not the checker; Ctrl-C stops all. `verbose` makes a long check print
    its progress, and does nothing else.

    `proof` names a file for a VeriPB proof, and `formula` one for the constraints as OPB, which the
    checker needs. Without `formula`, a proof's formula goes to its name followed by `.opb`. Both
    are complete after `finish_proof`, which leaving a `with` block calls.

    A call made while another thread is solving raises RuntimeError, except for `interrupt` and
    `clear_interrupt`.
    """

    __module__ = "xorlib"
    __slots__ = ()

    def __init__(
        self,
        verbose: int | None = 0,
        time_limit: float | None = None,
        confl_limit: int | None = None,
        threads: int = 1,
        options: dict[str, str] | dict[str, str | int] | None = None,
        *,
        proof: Path | None = None,
        formula: Path | None = None,
        check: bool = False,
    ) -> None:
        self._reset(verbose, time_limit, confl_limit, threads)
        if check:
            self._check_answers()
        if options is None:
            options = {}
        if not isinstance(options, dict):
            raise TypeError(f"options must be a dict, not {type(options).__name__}")
        for name, value in options.items():
            self.set_option(name, value)
        if proof is not None and formula is None and not int(options.get("proof-format", 0)):
            formula = formula_beside(os.fspath(proof))
        if proof is not None or formula is not None:
            self._write_to(proof, formula)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.finish_proof()

    def set_option(self, name: str, value: str | int) -> None:
        """Set an option, before the first constraint. `get_option_names` lists them.

        Of CryptoMiniSat's options, `seed` works; the others are checked and do nothing. Their
        values are strings. xorlib's own options also take ints.
        """
        # As in pycryptosat, a wrong type is reported first, then a late call, then a bad value.
        text = _options.as_text(name, value)
        self._set_option(name, None)
        self._set_option(name, _options.native_value(name, text))

    def add_xor_matrix(
        self,
        matrix: Any,  # noqa: ANN401  NumPy and SciPy are optional, so their types cannot be named.
        rhs: Iterable[Any] | None = None,
        variables: Iterable[SupportsIndex] | None = None,
    ) -> None:
        """Add `matrix @ variables = rhs` over GF(2): one XOR for each row.

        `matrix` holds 0 and 1, as nested sequences, a NumPy array or a SciPy sparse matrix. `rhs`
        has a 0 or 1 for each row, and is all 0 if absent. `variables` has one for each column, and
        is 1, 2, 3, ... if absent. After an error nothing has been added.
        """
        xors, largest = _matrix.xors(matrix, rhs, variables)
        self._declare(largest)
        for row, parity in xors:
            self.add_xor_clause(row, parity)

    def literals(self, values: Mapping[str, bool | int]) -> list[int]:
        """Turn values by name, such as `{"K[1]": 1, "K[2]": 0}`, into literals to assume."""
        for name, value in values.items():
            if value not in (0, 1):
                raise ValueError(f"the value of {name} must be 0 or 1, not {value!r}")
        return [self.variable(name) * (1 if value else -1) for name, value in values.items()]

    def by_name(self, model: Sequence[bool | None]) -> dict[str, bool]:
        """Return the value that `model` gives to each name that there was when it was found."""
        names = self.names().items()
        return {name: bool(model[variable]) for name, variable in names if variable < len(model)}

    def minimize(
        self,
        lits: Iterable[SupportsIndex] | None = None,
        weights: Iterable[SupportsIndex] | None = None,
        *,
        assumptions: Iterable[int] = (),
        verbose: int | None = None,
        time_limit: float | None = None,
        confl_limit: int | None = None,
        callback: Callable[[Minimum], object] | None = None,
    ) -> Minimum:
        """Find a model in which the true ones of `lits` weigh the least, under `assumptions`.

        `weights` are whole numbers, one for each literal, and all 1 if absent. These costs hold for
        this call alone. Without `lits`, the costs are the soft clauses of the WCNF that was `read`.

        The result has `lower`, `upper` and `model`. A limit or `interrupt` leaves the best model
        and bounds so far. `callback` gets such a result whenever a bound improves. If it raises,
        or Ctrl-C does, search stops, and the exception has the result as its attribute `minimum`.

        With `check=True` the result is verified, unlike what `callback` gets. If there is no time
        left to prove the lower bound, that is 0.
        """
        costs = None
        if lits is not None:
            literals = list(map(operator.index, lits))
            costs = literals, _minimum.weights_of(weights, len(literals))
        elif weights is not None or not self._has_read_wcnf():
            raise ValueError("name the literals that have a cost, or read a WCNF file first")
        report = None if callback is None else _minimum.reporting_to(callback)
        limits = verbose, time_limit, confl_limit
        found, raised = self._minimize(costs, assumptions, limits, report)
        minimum = _minimum.minimum_of(found)
        if raised is not None:
            vars(raised)["minimum"] = minimum
            raise raised
        return minimum

    def read(self, path: Path, *, wcnf: bool = False) -> None:
        """Add the clauses, `x` lines and `k` lines of a DIMACS file, plain or compressed.

        XNF and ANF are read too, and known by content. Their names are as in `add_polynomial`.

        The soft clauses of WCNF become the costs of `minimize()`, and `solve` ignores them. A file
        with no header and no `h` line is WCNF if `wcnf` is true, or its name ends in `.wcnf`.

        A malformed file raises ValueError with the line and the cause, and adds nothing. One that
        is only odd, such as with wrong counts in its header, is read with a warning.
        """
        with open(os.fspath(path), "rb") as file:
            read = self._read_with_checker if self._is_checked() else self._read
            for warning in read(file, os.fsdecode(path), wcnf):
                warnings.warn(warning, stacklevel=2)

    def _read_with_checker(self, file: IO[bytes], name: str, wcnf: bool) -> list[str]:
        """Both readers get a copy, since the file may be a pipe, or change between them."""
        # Most programs never use these, and they take longer to import than the rest.
        import shutil
        import tempfile

        from xorlib import _checking

        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            copy.seek(0)
            try:
                lines = _checking.read(copy, name, wcnf)
            except _checking.CheckError:
                # A malformed file gets the same ValueError as without a check.
                copy.seek(0)
                _native.Solver()._read(copy, name, wcnf)
                raise
            copy.seek(0)
            return self._read(copy, name, wcnf, lines)


def formula_beside(proof: str) -> str | None:
    if proof == os.devnull:
        return None
    if os.path.dirname(proof) == "/dev" or proof.startswith(("/dev/fd/", "/proc/")):
        raise ValueError(f"cannot write the formula beside {proof}; name it with formula=")
    return proof + ".opb"
