"""The command `xorlib-veripb`, which runs the VeriPB inside the package."""

import os
import sys
from pathlib import Path


def main() -> None:
    program = Path(__file__).parent / "libexec/veripb"
    try:
        os.execv(program, [str(program), *sys.argv[1:]])
    except OSError as error:
        sys.exit(f"xorlib-veripb: cannot run {program}: {error.strerror}")
