"""What a count must do for its tolerance, and which XORs its seed gives."""

from __future__ import annotations

import hashlib
import math
from functools import reduce

from .errors import require
from .formula import Line


def parameters(epsilon: float, delta: float) -> tuple[int, int, int, int]:
    """ApproxMC 6: the most models in a small cell, the range it is rounded into, and the rounds."""
    require(0.001 <= epsilon < math.inf and 0 < delta < 1, "epsilon or delta is out of range")
    root = math.sqrt(2)
    pivot = 9.84 * (1 + 1 / epsilon) * (1 + 1 / epsilon)
    threshold = int(1 + pivot * (1 + epsilon / (1 + epsilon)))
    cases = [
        (root - 1, math.sqrt(1 + 2 * epsilon) / 2 * pivot, threshold, (0.262, 0.169)),
        (1, pivot / root, threshold, (0.157, 0.169)),
        (3, pivot, threshold, (0.085, 0.169)),
        (4 * root - 1, pivot, pivot, (0.055, 0.044)),
        (math.inf, root * pivot, root * pivot, (0.023, 0.044)),
    ]
    _, least, most, errors = next(case for case in cases if epsilon < case[0])
    # For too low and too high, the chance of each number of such rounds.
    chances = [[1.0], [1.0]]
    rounds = 0
    bad_median = 1.0
    while rounds % 2 == 0 or bad_median > delta:
        rounds += 1
        chances = [
            [same * (1 - p) + fewer * p for same, fewer in zip([*old, 0], [0, *old])]
            for old, p in zip(chances, errors)
        ]
        bad_median = reduce(float.__add__, (x for c in chances for x in c[rounds // 2 + 1 :]))
    return threshold, int(least + 0.5), int(most + 0.5), rounds


def hash_line(seed: int, round_number: int, number: int, support: list[int]) -> Line:
    texts = (
        f"xorlib-count-1 {seed} {round_number} {number} {block}"
        for block in range(len(support) // 256 + 1)
    )
    bits = int.from_bytes(b"".join(hashlib.sha256(t.encode()).digest() for t in texts), "little")
    chosen = [variable for place, variable in enumerate(support, 1) if bits >> place & 1]
    if bits & 1:
        return None, chosen
    return (None, [-chosen[0], *chosen[1:]]) if chosen else (0, [])
