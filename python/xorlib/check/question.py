"""What a file asks to be counted, and the parts that its constraints fall into."""

from __future__ import annotations

import decimal
import hashlib
import math

from . import algebra
from .dimacs import Dimacs
from .errors import CheckError, require
from .formula import Line, variables_of

MAX_BITS = 2**24

# A count may have millions of digits, which Python's integers take minutes to read or print.
EXACT = decimal.Context(decimal.MAX_PREC, Emax=decimal.MAX_EMAX)
EXACT.traps[decimal.Rounded] = True


class Formula:
    """Constraints, with the variables that occur renumbered from 1 in their order."""

    def __init__(self, lines: list[Line], shown: set[int] | None) -> None:
        variables = sorted(variables_of(lines))
        self.number = {v * sign: n * sign for n, v in enumerate(variables, 1) for sign in (1, -1)}
        self.lines = [(least, [self.number[x] for x in literals]) for least, literals in lines]
        self.size = len(variables)
        self.projection = [v for v in variables if shown is None or v in shown]


class Question:
    def __init__(self, source: Dimacs) -> None:
        comments = source.comments
        if comments.obstacle:
            raise CheckError(comments.obstacle)
        is_listed = comments.shown is not None or not comments.asks_for_projection
        require(is_listed, "the input has 'c t pmc', but no 'c p show' line lists the variables")
        require(not source.cubes, "a file with cubes cannot be counted")
        require(not source.is_wcnf, "WCNF cannot be counted")
        self.lines = source.lines
        self.shown = comments.shown
        variables = variables_of(self.lines)
        if self.shown is None and source.written is not None:
            own = set(source.names.values()) or algebra.variables_of(source.written)
            self.shown = own
            self.projection = sorted(variables & own)
            counted = len(own) if source.names else max([source.declared_variables, *own])
        elif self.shown is None:
            self.projection = sorted(variables)
            counted = max([source.declared_variables, *variables])
        else:
            self.projection = sorted(variables & self.shown)
            counted = len(self.shown)
        self.unused = counted - len(self.projection)
        self.multiplier = multiply(comments.powers, self.unused)

    def fingerprint(self) -> str:
        """Only for a clear message when a certificate is about another file."""
        texts = [["x" if least is None else f"k {least}", *xs] for least, xs in self.lines]
        texts.append(["show", self.unused, f"{self.multiplier:f}", *self.projection])
        text = "".join(" ".join(map(str, parts)) + "\n" for parts in texts)
        return hashlib.sha256(text.encode()).hexdigest()

    def answer(self, models: int) -> str:
        """The count in decimal, if the variables that occur have so many models."""
        factor = EXACT.multiply(self.multiplier, EXACT.power(2, self.unused))
        return f"{EXACT.multiply(models, factor):f}"

    def split(self, names: list[int]) -> list[Formula]:
        """For each name, the constraints that are connected to that variable; last, the rest."""
        parents = {variable: variable for variable in variables_of(self.lines)}

        def root(variable: int) -> int:
            while parents[variable] != variable:
                parents[variable] = parents[parents[variable]]
                variable = parents[variable]
            return variable

        for _, literals in self.lines if names else []:
            for literal in literals[1:]:
                parents[root(abs(literal))] = root(abs(literals[0]))
        require(parents.keys() >= set(names), "a part is named by no variable that occurs")
        places = {root(name): place for place, name in enumerate(names)}
        require(len(places) == len(names), "two parts are connected")
        groups: list[list[Line]] = [[] for _ in range(len(names) + 1)]
        for least, literals in self.lines:
            place = places.get(root(abs(literals[0])), -1) if literals else -1
            groups[place].append((least, literals))
        return [Formula(group, self.shown) for group in groups]


def multiply(powers: list[tuple[str, str]], unused: int) -> decimal.Decimal:
    """The product of decimal bases to decimal powers. Its size is judged first, from the text."""
    bits = float(unused)
    factors = []
    for base, power in powers:
        digits = base.lstrip("0") or "0"
        exponent = int(min(float(power), 2**64))
        logarithm = math.log2(int(digits[:15]) or 1) + len(digits[15:]) * math.log2(10)
        bits += logarithm * exponent
        if exponent:
            factors.append((digits, exponent))
    # The margin allows for other rounding in the counter's estimate.
    require(bits <= MAX_BITS + 1e-6, f"the count is too large; the limit is 2^{MAX_BITS}")
    product = decimal.Decimal(1)
    for digits, exponent in factors:
        product = EXACT.multiply(product, EXACT.power(decimal.Decimal(digits), exponent))
    return product
