"""Builds two codes and finds their distances, each verified by the independent checker.

Given files, it takes those in their place: the checks of one code, or its X and its Z checks.
"""

import argparse
from pathlib import Path

import xorlib

Matrix = list[list[int]]


def golay_checks() -> Matrix:
    """The [23,12,7] Golay code is cyclic, so its checks are the shifts of one."""
    check = [1, 1, 1, 1, 1, 0, 0, 1, 0, 0, 1, 0, 1] + [0] * 10
    return [check[-shift:] + check[:-shift] for shift in range(11)]


def torus_matrix(steps: list[tuple[int, int]]) -> Matrix:
    """Joins each cell of a 12 by 6 torus to the cells that these steps lead to."""
    cells = [(row, column) for row in range(12) for column in range(6)]
    return [[int(((r - i) % 12, (c - j) % 6) in steps) for r, c in cells] for i, j in cells]


def bicycle_checks() -> tuple[Matrix, Matrix]:
    """The [[144,12,12]] code of Bravyi and others, arXiv 2308.07915."""
    a = torus_matrix([(3, 0), (0, 1), (0, 2)])
    b = torus_matrix([(0, 3), (1, 0), (2, 0)])
    x_checks = [left + right for left, right in zip(a, b, strict=True)]
    transposed = zip(zip(*b, strict=True), zip(*a, strict=True), strict=True)
    return x_checks, [[*left, *right] for left, right in transposed]


def show(result: xorlib.Distance) -> None:
    print("witness", result.witness)
    print("distance", result.upper)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", type=Path, nargs="?")
    parser.add_argument("z_checks", type=Path, nargs="?")
    parser.add_argument("--proofs", type=Path, help="keep the certificate for the files there")
    arguments = parser.parse_args()
    if arguments.checks:
        files = arguments.checks, arguments.z_checks
        show(xorlib.distance(*files, check=True, certificate=arguments.proofs))
    else:
        show(xorlib.distance(golay_checks(), check=True))
        show(xorlib.distance(*bicycle_checks(), check=True))


if __name__ == "__main__":
    main()
