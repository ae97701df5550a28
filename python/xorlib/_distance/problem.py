"""A code as the user gave it, with the way back from the library's words to the user's terms."""

import io
import os
from typing import Any

from xorlib import _native
from xorlib._distance.result import Distance
from xorlib._distance.sources import Source, source
from xorlib._solver import Path

# The indices of a word, and the Pauli of each if the code has qubits.
Word = tuple[list[int], str]


class Problem:
    def __init__(self, code: object, z_checks: object, logicals: object, side: str | None) -> None:
        self.side = "both" if side is None else str(side).lower()
        if self.side not in ("x", "z", "both"):
            raise ValueError(f"side must be 'x', 'z' or 'both', not {side!r}")
        self.first = source(code, "code")
        self.z_checks = None if z_checks is None else source(z_checks, "z_checks")
        self.logicals = None if logicals is None else source(logicals, "logicals")
        self.code = _native.Code(
            self.first.description,
            self.z_checks.description if self.z_checks else None,
            self.logicals.description if self.logicals else None,
            self.side,
        )

    def result(self, lower: int, word: Word, nodes: int, is_checked: bool = False) -> Distance:
        support, paulis = word
        witness: Any = dict(zip(support, paulis, strict=True)) if paulis else list(support)
        if errors := self.first.description.errors(support):
            support = [index for index, _ in errors]
            witness = [line for _, line in errors]
        if self.first.model is not None:
            witness = _own_errors(self.first.model, support)
        return Distance(lower, len(support), witness, support, is_checked, nodes)

    def confirm(self, distance: int, folder: Path, is_verbose: bool, seconds: float) -> bool:
        """Raises `CheckError` unless the certificate in `folder` shows this distance.

        Returns false if the check takes longer than `seconds`.
        """
        # Most calls never use the checker, and it takes longer to import than a small search takes.
        from xorlib.check.code_files import Description, describe
        from xorlib.check.distance import check_distance
        from xorlib.check.errors import reporting_system_errors, require
        from xorlib.check.problem import code_of
        from xorlib.check.progress import OutOfTime, Progress
        from xorlib.check.veripb import VeriPb

        progress = Progress(is_verbose, seconds)

        def read(given: Source) -> Description:
            return describe(io.BytesIO(given.content), given.name, progress)

        try:
            with reporting_system_errors():
                z_checks = read(self.z_checks) if self.z_checks else None
                logicals = read(self.logicals) if self.logicals else None
                code = code_of(read(self.first), z_checks, logicals, self.side)
                shown, _ = check_distance(VeriPb(progress), code, os.fspath(folder))
        except OutOfTime:
            return False
        require(shown == distance, f"the certificate shows the distance {shown}, not {distance}")
        return True


def _own_errors(model: Any, indices: list[int]) -> Any:  # noqa: ANN401  Stim is optional.
    """They keep their tags, and their parts between `^`."""
    errors = [instruction for instruction in model.flattened() if instruction.type == "error"]
    chosen = type(model)()
    for index in indices:
        chosen.append(errors[index])
    return chosen
