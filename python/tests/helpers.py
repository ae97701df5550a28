import itertools
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]


def pigeonhole(holes):
    """With 12 holes or more, no solve ends while a test waits."""
    seats = [range(1 + pigeon * holes, 1 + (pigeon + 1) * holes) for pigeon in range(holes + 1)]
    pairs = itertools.combinations(seats, 2)
    apart = [[-a, -b] for one, other in pairs for a, b in zip(one, other, strict=True)]
    return [list(choices) for choices in seats] + apart


def outcome(function, *arguments, **keywords):
    try:
        return function(*arguments, **keywords)
    except Exception as error:
        return type(error)


def verdict(proof, formula=None):
    """What VeriPB has verified, or None if it rejects the proof."""
    command = ["veripb", "--opb", formula or f"{proof}.opb", proof]
    checker = subprocess.run(command, capture_output=True, text=True)
    lines = [line for line in checker.stdout.splitlines() if line.startswith("s VERIFIED ")]
    return lines[0].removeprefix("s VERIFIED ") if lines and checker.returncode == 0 else None


def run_python(*arguments):
    """The output of a fresh interpreter, which must succeed."""
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout
