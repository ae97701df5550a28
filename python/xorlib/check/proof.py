"""Finds one's way in a proof, and gives it another ending.

Nothing here is trusted. A mistake yields a model that fails, or a proof that VeriPB rejects.
"""

from __future__ import annotations

import mmap
import os
import re
import stat
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from .decode import BLOCK, Blocks
from .errors import CheckError, require
from .progress import Progress

OPENING = b"pseudo-Boolean proof version"
CONCLUSION = re.compile(rb"\nconclusion\s+(\w+)([^;]*);\s*end pseudo-Boolean proof\s*;")
QUERY = re.compile(rb"\n% query \d+ (\S+) formula-lines (\d{1,18})\r?\n")
REFUTATION = b"rup >= 1;\noutput NONE;\nconclusion UNSAT: -1;\nend pseudo-Boolean proof;\n"


@contextmanager
def scratch_file(blocks: Iterable[bytes], name: str, progress: Progress) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile(buffering=0) as file:
        try:
            with open(file.fileno(), "wb", closefd=False) as buffered:
                buffered.writelines(progress.following(blocks, f"copying {name}"))
        except OSError as error:
            cause = f"cannot copy {name} to {tempfile.gettempdir()}: {error.strerror}"
            raise CheckError(f"{cause}; TMPDIR chooses another folder") from error
        yield file


@contextmanager
def open_proof(file: IO[bytes], blocks: Blocks, name: str, progress: Progress) -> Iterator[Proof]:
    """`blocks` are the text of `file`. VeriPB reads only a plain file, so any other is copied."""
    with ExitStack() as stack:
        is_regular = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
        if not is_regular or os.pread(file.fileno(), len(OPENING), 0) != OPENING:
            file = stack.enter_context(scratch_file(blocks, name, progress))
        text = stack.enter_context(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        yield Proof(file, text, name)


class Proof:
    def __init__(self, file: IO[bytes], text: mmap.mmap, name: str) -> None:
        self.file = file
        self.text = text
        self.name = name
        is_known = re.match(rb"[ \t]+3\.", text[len(OPENING) : len(OPENING) + 20])
        require(is_known, f"{name} is not in version 3 of VeriPB's format")
        start = text.rfind(b"\nconclusion")
        found = CONCLUSION.match(text[start:]) if start >= 0 else None
        # None if the proof was never finished.
        self.conclusion = found[1].decode() if found else None
        self.hint = found[2] if found else b""

    def model(self) -> list[int]:
        """The literals in `conclusion SAT` or `BOUNDS`, without the helper variables."""
        require(b":" in self.hint, f"the conclusion of {self.name} lists no model")
        named = re.findall(rb"[\s:](~?)x([1-9]\d{0,9})(?!\S)", self.hint)
        return [-int(number) if negation else int(number) for negation, number in named]

    def end_of_steps(self) -> int:
        return 1 + self.text.rfind(b"\noutput " if self.conclusion else b"\n")

    def end_of_query(self, number: int) -> tuple[int, int]:
        """Where the steps for this solve end, and how many constraints there were by then."""
        start = self.text.find(b"\n%% query %d " % number, 0)
        found = QUERY.match(self.text[start : start + 100]) if start >= 0 else None
        if not found:
            raise CheckError(f"{self.name} has no query {number}")
        answer = found[1].decode(errors="replace")
        require(answer.startswith("UNSAT"), f"query {number} of {self.name} ended in {answer}")
        return start + found.end(), int(found[2])

    def ending_in_refutation(self, end: int, false_variables: Iterable[int]) -> Blocks:
        """The steps up to `end`. Then propagation shows these variables false, and a conflict."""
        for start in range(0, end, BLOCK):
            yield self.text[start : min(start + BLOCK, end)]
        for variable in false_variables:
            yield b"rup 1 ~x%d >= 1;\n" % variable
        yield REFUTATION
