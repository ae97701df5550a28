"""Reads the sums of XNF, such as `-1+2`, and the terms of WDSat's `x` lines: `T` and `.2 a b`."""

from __future__ import annotations

from collections.abc import Callable

from .scanner import Scanner

# Reads the literal that the scanner is at. A + may follow it.
ReadLiteral = Callable[[], int]


def read_sum(scanner: Scanner, first: int, read_literal: ReadLiteral) -> list[int]:
    literals = [first]
    while scanner.accept(b"+"):
        if scanner.peek() == b"+":
            raise scanner.error("a literal must follow each + of a sum")
        literals.append(read_literal())
    if 0 in literals:
        raise scanner.error("0 cannot be part of a sum")
    return literals


def read_product(scanner: Scanner, read_literal: ReadLiteral) -> list[int]:
    """`T` is the product of nothing."""

    def read_positive() -> int:
        number = read_literal() if scanner.peek().isdigit() else 0
        if not number or scanner.peek() == b"+":
            raise scanner.error("a product is a dot, its degree and that many variables")
        return number

    if scanner.peek(2).rstrip() == b"T":
        scanner.accept(b"T")
        return []
    if not scanner.accept(b"."):
        raise scanner.error(f"unexpected {scanner.word()!r}")
    factors = []
    for _ in range(read_positive()):
        scanner.skip_blanks()
        factors.append(read_positive())
    return factors
