"""Generators for XORs under a weight bound: the distance of quantum codes, and decoding."""

import itertools
import random
from collections.abc import Iterator

from formula import Formula, with_parity

# For each of two polynomials, the powers of x and y in its terms.
Terms = list[list[tuple[int, int]]]

# Bivariate bicycle codes from Bravyi and others, arXiv 2308.07915: the sides of the torus, and the
# distance. In all of these, A = x^3 + y + y^2 and B = y^3 + x + x^2.
BICYCLE_CODES = [(6, 6, 6), (9, 6, 10), (12, 6, 12)]
POLYNOMIALS = [[(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]]


def sequential_counter(literals: list[int], bound: int, fresh: Iterator[int]) -> list[list[int]]:
    """At most `bound` of the literals are true, after Sinz."""
    clauses: list[list[int]] = []
    counts: list[int] = []
    for literal in literals:
        new = [next(fresh) for _ in range(min(len(counts) + 1, bound))]
        clauses.append([-literal, new[0]])
        clauses += [[-old, now] for old, now in zip(counts, new, strict=False)]
        clauses += [[-literal, -old, now] for old, now in zip(counts, new[1:], strict=False)]
        if len(counts) == bound:
            clauses.append([-literal, -counts[-1]])
        counts = new
    return clauses


def sorting_network(literals: list[int], bound: int, fresh: Iterator[int]) -> list[list[int]]:
    """The same, by moving the true literals to the front with `bound + 1` passes of swaps."""
    clauses: list[list[int]] = []
    wires = list(literals)
    for done in range(bound + 1):
        for place in reversed(range(done, len(wires) - 1)):
            (a, b), either, both = wires[place : place + 2], next(fresh), next(fresh)
            clauses += [[-a, either], [-b, either], [-a, -b, both]]
            wires[place : place + 2] = either, both
    return [*clauses, [-wires[bound]]]


def variables_of(vector: int) -> list[int]:
    return [bit + 1 for bit in range(vector.bit_length()) if vector >> bit & 1]


def extend(basis: dict[int, int], vector: int) -> bool:
    """Adds what `basis`, keyed by highest bit, leaves of `vector`; False if that is nothing."""
    while vector.bit_length() in basis:
        vector ^= basis[vector.bit_length()]
    if vector:
        basis[vector.bit_length()] = vector
    return vector != 0


def kernel(rows: list[int], width: int) -> Iterator[int]:
    basis: dict[int, int] = {}
    for row in rows:
        extend(basis, row)
    for free in (bit for bit in range(width) if bit + 1 not in basis):
        vector = 1 << free
        for length, row in sorted(basis.items()):
            vector |= (row & vector).bit_count() % 2 << (length - 1)
        yield vector


def bicycle_checks(rows: int, columns: int, polynomials: Terms) -> tuple[list[int], list[int]]:
    """The X and the Z checks of the code on this torus."""
    cells = rows * columns
    x_checks, z_checks = [0] * cells, [0] * cells
    for source, half in itertools.product(range(cells), range(2)):
        for down, across in polynomials[half]:
            target = (source // columns + down) % rows * columns + (source + across) % columns
            x_checks[source] |= 1 << (half * cells + target)
            z_checks[target] |= 1 << ((1 - half) * cells + source)
    return x_checks, z_checks


def code_distance(
    rows: int, columns: int, weight: int, polynomials: Terms = POLYNOMIALS
) -> Formula:
    """Has the code on this torus a logical operator of at most `weight`?"""
    cells = rows * columns
    x_checks, z_checks = bicycle_checks(rows, columns, polynomials)
    known: dict[int, int] = {}
    for check in x_checks:
        extend(known, check)
    logicals = [vector for vector in kernel(z_checks, 2 * cells) if extend(known, vector)]

    fresh = itertools.count(2 * cells + 1)
    flips = [next(fresh) for _ in logicals]
    sums = [variables_of(check) for check in x_checks]
    sums += [[*variables_of(row), flip] for row, flip in zip(logicals, flips, strict=True)]
    bound = sequential_counter(list(range(1, 2 * cells + 1)), weight, fresh)
    return Formula([flips, *bound], [with_parity(variables, False) for variables in sums])


def syndrome(length: int, seed: int) -> Formula:
    """A random code of rate 1/2, and the syndrome of an error in about one bit in eight."""
    rng = random.Random(seed)
    bits = list(range(1, length + 1))
    error = set(rng.sample(bits, length // 8))
    rows = (
        [row, *(b for b in bits[length // 2 :] if rng.random() < 0.5)]
        for row in bits[: length // 2]
    )
    xors = [with_parity(row, len(error.intersection(row)) % 2 == 1) for row in rows]
    return Formula(sorting_network(bits, len(error), itertools.count(length + 1)), xors)
