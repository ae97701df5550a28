"""Writes `NAME.reading` for each `NAME.cnf` or `.wcnf` of a folder: what the checker reads in it.

agreement.rs compares that with the reading of the solver.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "python" / "xorlib"))

from check import CheckError, decode, read
from check.costs import Soft
from check.formula import as_opb
from check.question import Question


def reading(path: Path) -> str:
    try:
        source = read(path)
    except CheckError:
        return "refused"
    try:
        fingerprint = Question(source).fingerprint()
    except CheckError:
        fingerprint = "refused"
    shown = source.comments.shown
    lines = [as_opb(line, place) for place, line in enumerate(source.lines, 1)]
    lines += [f"cube {above} {cube}\n" for above, cube in source.cubes]
    lines += [] if shown is None else [f"show {sorted(shown)}\n"]
    lines += [f"name {name} {variable}\n" for name, variable in sorted(source.names.items())]
    if source.is_wcnf:
        numbered = enumerate(source.entries)
        lines += [f"soft {n} {e.weight} {e.literals}\n" for n, e in numbered if isinstance(e, Soft)]
        lines.append("minimize\n")
    return "".join(lines) + f"count {fingerprint}"


whole = decode.BLOCK
for file in Path(sys.argv[1]).glob("*cnf"):
    readings = set()
    # The end of a block may fall anywhere.
    for size in (whole, 1 if file.stat().st_size < 1000 else 13):
        decode.BLOCK = size
        readings.add(reading(file))
    file.with_suffix(".reading").write_text("\nor\n".join(readings))
