"""Finds VeriPB, and has it check a proof. Every claim that no model, or no cheaper one, exists
ends here.

VeriPB gets open files, and those that are made for it have no name. So nothing is left behind
however this process ends, and no name shows in what VeriPB prints.
"""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO

from .costs import Entry, constraints
from .errors import CheckError, require
from .progress import Progress, how_far

OLDEST_VERSION = (3, 0, 2)
HOW_TO_GET_IT = "cargo install --locked veripb@3.0.2"


def find_veripb() -> str:
    """The first VeriPB on the path that reads our proofs, or else the one that came with xorlib."""
    folders = [*map(Path, os.get_exec_path()), *shipped_folders()]
    programs = [os.path.abspath(folder / "veripb") for folder in folders]
    programs = [program for program in programs if os.path.isfile(program)]
    for program in programs:
        if OLDEST_VERSION <= version_of(program) < (4,):
            return program
    cause = f"{programs[0]} is not VeriPB 3.0.2 or a later 3" if programs else "VeriPB is missing"
    raise CheckError(f"{cause}; get it with `{HOW_TO_GET_IT}`")


def shipped_folders() -> list[Path]:
    """Where a wheel, `make install` and a checkout have VeriPB."""
    # The folder `xorlib` of the Python package, or else the one file that `make` packs us into.
    home = Path(__file__).resolve().parent.parent
    is_packed = home.is_file()
    top = home.parent.parent if is_packed else home.parent
    folders = [top / "libexec" / "xorlib" if is_packed else home / "libexec"]
    if top.name == ("build" if is_packed else "python"):
        folders.append(top.parent / "target" / "tools" / "bin")
    return folders


def version_of(program: str) -> tuple[int, ...]:
    """Empty if it tells none."""
    with suppress(OSError, subprocess.TimeoutExpired):
        command = [program, "--version"]
        told = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
        if found := re.search(rb"^veripb (\d+)\.(\d+)\.(\d+)", told.stdout, re.MULTILINE):
            return tuple(map(int, found.groups()))
    return ()


class VeriPb:
    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.program: str | None = None

    def refute(self, lines: Iterable[Entry], proof: IO[bytes], name: str) -> None:
        """Returns only if `proof`, a regular file, shows that `lines` have no model."""
        self.confirm(constraints(lines), proof, name, "UNSATISFIABLE")

    def confirm(self, opb: Iterable[str], proof: IO[bytes], name: str, claim: str) -> None:
        """Returns only if VeriPB verifies exactly `claim` about the formula `opb`."""
        self.program = self.program or find_veripb()
        with tempfile.TemporaryFile("w+") as formula:
            formula.writelines(opb)
            formula.flush()
            status, printed = self.run(self.program, formula.fileno(), proof.fileno(), name)
        require(status >= 0, f"VeriPB was ended by signal {-status} while it checked {name}")
        # VeriPB prints its verdict before it has read all, and only warns of an unchecked step.
        verdicts = [line for line in printed if line.startswith("s ")]
        is_clean = status == 0 and not any("warning" in line.lower() for line in printed)
        if not is_clean or verdicts != [f"s VERIFIED {claim}"]:
            causes = [line[:200] for line in printed if not line.startswith(("s ", "Running "))]
            shown = list(filter(None, causes))[:12] or [f"It does not conclude {claim}."]
            raise CheckError("\n  ".join([f"VeriPB does not accept {name}:", *shown]))

    def run(self, program: str, formula: int, proof: int, name: str) -> tuple[int, list[str]]:
        """Returns its exit status, and the lines that it printed."""
        # On some systems, a file that is opened through /dev/fd shares our place in it.
        for descriptor in (formula, proof):
            os.lseek(descriptor, 0, os.SEEK_SET)
        size = os.fstat(proof).st_size
        with subprocess.Popen(
            [program, "--opb", f"/dev/fd/{formula}", f"/dev/fd/{proof}"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            pass_fds=(formula, proof),
            preexec_fn=tie_to_this_process(),
        ) as process:
            try:
                printed = None
                while printed is None:
                    self.progress.tell(f"VeriPB reads {name}, {how_far(process.pid, size)}")
                    with suppress(subprocess.TimeoutExpired):
                        printed, _ = process.communicate(timeout=1)
            finally:
                process.kill()
                process.wait()
        text = printed.decode(errors="replace").replace(f"/dev/fd/{proof}", "the proof")
        return process.returncode, text.splitlines()


def tie_to_this_process() -> Callable[[], object] | None:
    """What a child calls so that it ends even if we are killed without warning. Only Linux has it.

    Beside other threads, it is not safe to run Python in a child.
    """
    if sys.platform != "linux" or threading.active_count() > 1:
        return None
    try:
        import ctypes

        prctl = ctypes.CDLL(None).prctl
    except (ImportError, OSError, AttributeError):
        return None
    set_parent_death_signal = 1
    return lambda: prctl(set_parent_death_signal, ctypes.c_ulong(signal.SIGKILL))
