"""What a polynomial or a clause of sums means: in a model, and as clauses and XORs with helpers.

Proofs cite those by their place, so the translation is fixed; see "Polynomials and sums" in
docs/proofs.md.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TypeVar, Union

from . import formula
from .errors import require
from .formula import Line

# Helpers are numbered from the next one on.
MAX_OWN_VARIABLE = 500_000_000
NUMBERED_NAME = re.compile(r"x[1-9][0-9]{0,6}")

Item = TypeVar("Item", int, tuple[int, ...])


class Products:
    """An odd number of the terms is true. A term is true if all its literals are."""

    def __init__(self, terms: list[list[int]]) -> None:
        self.terms = terms


class Sums:
    """One of the terms is true. A term is true if an odd number of its literals is."""

    def __init__(self, terms: list[list[int]]) -> None:
        self.terms = terms


# A constraint as it was written.
Statement = Union[Line, Products, Sums]


def equals_zero(monomials: list[list[int]]) -> Products:
    return Products([[], *monomials])


def holds(statement: Statement, true_literals: set[int]) -> bool:
    if isinstance(statement, Products):
        return sum(map(true_literals.issuperset, statement.terms)) % 2 == 1
    if isinstance(statement, Sums):
        return any(formula.holds((None, term), true_literals) for term in statement.terms)
    return formula.holds(statement, true_literals)


def variables_of(statements: Iterable[Statement]) -> set[int]:
    """Also those that cancel."""
    variables: set[int] = set()
    for statement in statements:
        for literals in [statement[1]] if isinstance(statement, tuple) else statement.terms:
            variables.update(map(abs, literals))
    return variables


def odd_ones(items: Iterable[Item]) -> list[Item]:
    return sorted(item for item, count in Counter(items).items() if count % 2)


def is_negated(literals: Iterable[int]) -> bool:
    return sum(literal < 0 for literal in literals) % 2 == 1


def xor(variables: list[int], is_even: bool) -> Iterator[Line]:
    if not is_even:
        yield None, variables
    elif variables:
        yield None, [-variables[0], *variables[1:]]


class Translator:
    """All that goes into one formula shares its names and helpers."""

    def __init__(self) -> None:
        self.names: dict[str, int] = {}
        self._named: set[int] = set()
        self._largest = 0
        self._products: dict[tuple[int, ...], int] = {}
        self._sums: dict[tuple[int, ...], int] = {}

    def number(self, names: list[str], largest_in_use: int) -> list[int]:
        """`x7` is variable 7 unless that has another name. The others get the next free numbers."""
        self._largest = max(self._largest, largest_in_use)
        for name in filter(NUMBERED_NAME.fullmatch, names):
            if int(name[1:]) not in self._named:
                self._give(name, int(name[1:]))
        for name in names:
            self._give(name, self._largest + 1)
        require(self._largest <= MAX_OWN_VARIABLE, "too many variables for XNF or ANF")
        return [self.names[name] for name in names]

    def _give(self, name: str, variable: int) -> None:
        if name not in self.names:
            self.names[name] = variable
            self._named.add(variable)
            self._largest = max(self._largest, variable)

    def lines(self, statement: Statement) -> Iterator[Line]:
        """Each helper is defined before its first use."""
        if isinstance(statement, Products):
            yield from self._polynomial(statement.terms)
        elif isinstance(statement, Sums):
            yield from self._clause(statement.terms)
        else:
            yield statement

    def _new_helper(self) -> int:
        return MAX_OWN_VARIABLE + len(self._products) + len(self._sums) + 1

    def _polynomial(self, terms: list[list[int]]) -> Iterator[Line]:
        # Only a term of one literal can be negated, which adds the constant 1.
        constants = sum(not term or term[0] < 0 for term in terms)
        variables = []
        for factors in odd_ones(tuple(sorted(set(map(abs, term)))) for term in terms if term):
            if len(factors) > 1 and factors not in self._products:
                gate = self._new_helper()
                self._products[factors] = gate
                yield from ((1, [-gate, factor]) for factor in factors)
                yield 1, [gate, *(-factor for factor in factors)]
            variables.append(self._products.get(factors, factors[0]))
        yield from xor(variables, constants % 2 == 1)

    def _clause(self, terms: list[list[int]]) -> Iterator[Line]:
        sums = [(odd_ones(map(abs, term)), is_negated(term)) for term in terms]
        if ([], True) in sums:
            return
        sums = [(variables, negated) for variables, negated in sums if variables]
        if len(sums) == 1:
            yield from xor(*sums[0])
            return
        literals = []
        for variables, negated in sums:
            key = tuple(variables)
            if len(key) > 1 and key not in self._sums:
                self._sums[key] = self._new_helper()
                yield None, [-self._sums[key], *variables]
            variable = self._sums.get(key, key[0])
            literals.append(-variable if negated else variable)
        yield 1, literals
