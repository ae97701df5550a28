"""Prints a line for each of the files `0` to `N - 1`: what the independent checker reads in it.

code_agreement.rs compares that with our own reading.
"""

import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "python" / "xorlib"))

from check import CheckError
from check.code_files import read_description
from check.code_text import Matrix, Paulis
from check.progress import Progress


def flipped(targets: list[int]) -> list[int]:
    return sorted({target for target in targets if targets.count(target) % 2})


def reading(path: str) -> str:
    try:
        found = read_description(path, Progress())
    except CheckError:
        return "refused"
    if isinstance(found, Matrix):
        return f"matrix {found.columns} {found.rows}"
    if isinstance(found, Paulis):
        return f"paulis {json.dumps(found.strings)}"
    return f"errors {[list(map(flipped, error)) for error in found.errors]}"


for index in range(int(sys.argv[1])):
    print(reading(str(index)))
