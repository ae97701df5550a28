"""The reader of polynomials, one on each line, as docs/program.md describes them.

It accepts the files that the solver accepts, and no others.
"""

from __future__ import annotations

import re
import sys
from itertools import chain

from .algebra import Statement, Translator, equals_zero
from .errors import CheckError, require
from .scanner import BYTE_ORDER_MARK, UP_TO_LINE_END, Scanner

# A file that has only comments for this many bytes is DIMACS.
MAX_LOOKED_AT = 1 << 24
MAX_NAME = 255

# What only DIMACS has, or in the group only ANF. The first of them in a line tells which it is.
SIGN = re.compile(
    rb"[A-Za-z0-9]\s+[A-Za-z0-9.]|[-%\x00-\x08\x0e-\x1f]|([*,(\[=]|\+\s*[A-Za-z])",
)
# A name, or in the second group anything else.
TOKEN = re.compile(
    r"([A-Za-z_]\w*(?:\[ *[\w,][\w, ]*\]|\( *[0-9,][0-9, ]*\))*(?![\w\[(]))|(\w+|\S)", re.ASCII
)
PROJECTION = re.compile(r"\s*c\s+p\s+show(?!\S)", re.ASCII)
END = re.compile(r"(?<!\S)END(?!\S)", re.ASCII)

# The names of its variables. Without any, it is 1.
Monomial = list[str]


def is_anf(scanner: Scanner) -> bool:
    """Passes no byte."""
    size = 1 << 16
    while True:
        text = scanner.peek(size)
        is_whole = len(text) < size
        is_last_look = is_whole or size == MAX_LOOKED_AT
        lines = (text.replace(b"\r", b"\n") if scanner.return_ends_lines else text).split(b"\n")
        has_names = False
        for whole_line in lines if is_last_look else lines[:-1]:
            line = whole_line.removeprefix(BYTE_ORDER_MARK).lstrip()
            if line.startswith((b"c", b"C")):
                has_names |= b"," in line.split()[0]
                continue
            line = line.partition(b"#")[0]
            if sign := SIGN.search(line):
                return bool(sign[1])
            if b"+" in line and re.search(rb"[A-Za-z]", line):
                return True
        if is_last_look:
            return is_whole and has_names
        size *= 2


def spelled_plainly(name: str) -> str:
    name = name.replace(" ", "")
    return re.sub(r"^([xX])\(([0-9]+)\)$", r"\1\2", name) if name.endswith(")") else name


class Tokens:
    """The words of a line. Each name has the kind `name`, and any other word is its own kind."""

    def __init__(self, text: str) -> None:
        found = TOKEN.findall(text)
        self.kinds = [
            "name" if 0 < len(name) <= MAX_NAME else f"'{other}'" for name, other in found
        ]
        self.kinds.append("the end of the line")
        self.names = [spelled_plainly(name) for name, _ in found]
        self.place = 0

    def is_at_end(self) -> bool:
        return self.place == len(self.names)

    def accept(self, word: str) -> bool:
        is_next = self.kinds[self.place] == f"'{word}'"
        self.place += is_next
        return is_next

    def name(self) -> str:
        require(self.kinds[self.place] == "name", f"unexpected {self.kinds[self.place]}")
        self.place += 1
        return self.names[self.place - 1]

    def is_list_of_names(self) -> bool:
        kinds = self.kinds[:-1]
        return set(kinds[::2]) == {"name"} and set(kinds[1::2]) == {"','"}

    def polynomial(self) -> list[Monomial]:
        """Of an equation, the sum of both sides. A description may follow a comma."""
        self.place = 0
        monomials = self._sum()
        if self.accept("="):
            monomials += self._sum()
        require(self.is_at_end() or self.accept(","), f"unexpected {self.kinds[self.place]}")
        is_alone = {"'+'", "'*'"}.isdisjoint(self.kinds[self.place :])
        require(is_alone, "each polynomial needs a line of its own")
        return monomials

    def is_polynomial(self) -> bool:
        try:
            self.polynomial()
        except CheckError:
            return False
        return True

    def _sum(self) -> list[Monomial]:
        monomials = self._term()
        while self.accept("+"):
            monomials += self._term()
        return monomials

    def _term(self) -> list[Monomial]:
        """One with the factor 0 is given twice, which is 0 too, and keeps its variables."""
        has_brackets = self.accept("(")
        names = []
        is_zero = False
        while True:
            if self.accept("0"):
                is_zero = True
            elif not self.accept("1"):
                names.append(self.name())
            if not self.accept("*"):
                break
        require(not has_brackets or self.accept(")"), "brackets can hold only one monomial")
        return [names, names] if is_zero else [names]


class Anf:
    """Polynomials that equal 0."""

    def __init__(self) -> None:
        self.polynomials: list[list[Monomial]] = []
        self.shown: list[str] | None = None
        self._has_lone_c = False
        self._declared: dict[str, None] = {}

    def read(self, scanner: Scanner) -> None:
        while scanner.peek():
            line = scanner.take(UP_TO_LINE_END, sys.maxsize)
            line = line.removeprefix(BYTE_ORDER_MARK).removesuffix(b"\x1a").partition(b"#")[0]
            try:
                self._read_line(line.decode("latin-1"))
            except CheckError as error:
                raise scanner.error(str(error)) from None
            scanner.end_line()
        require(self.polynomials, f"{scanner.name}: there is no polynomial")
        if self._declared:
            return
        used = chain.from_iterable(chain.from_iterable(self.polynomials))
        cause = f"{scanner.name}: a line that has only c may be a comment or a polynomial"
        require(not (self._has_lone_c and "c" in used), cause)
        indices = [name[1:].lstrip("0") for name in self.names() if re.fullmatch(r"[xX]\d+", name)]
        cause = f"{scanner.name}: a name such as x3 is also spelled X3 or x03"
        require(len(set(indices)) == len(indices), cause)

    def names(self) -> list[str]:
        """In the order in which they are numbered."""
        used = chain.from_iterable(chain.from_iterable(self.polynomials))
        names = list(dict.fromkeys(chain(self._declared, used, self.shown or [])))
        if self._declared and len(names) > len(self._declared):
            raise CheckError(f"{names[len(self._declared)]!r} is not in the line of names")
        return names

    def statements(self, translator: Translator, largest_in_use: int) -> list[Statement]:
        """The polynomials, with the numbers that their names get."""
        names = self.names()
        variables = dict(zip(names, translator.number(names, largest_in_use)))
        return [
            equals_zero([[variables[name] for name in monomial] for monomial in polynomial])
            for polynomial in self.polynomials
        ]

    def _read_line(self, text: str) -> None:
        if start := PROJECTION.match(text):
            self._read_projection(text[start.end() :])
            return
        tokens = Tokens(text)
        if tokens.is_list_of_names():
            require(not self.polynomials, "a line of names must stand above the polynomials")
            for name in tokens.names[::2]:
                require(name not in self._declared, f"{name!r} is listed twice")
                self._declared[name] = None
        elif not tokens.is_at_end() and not self._is_comment(text, tokens):
            self.polynomials.append(tokens.polynomial())

    def _is_comment(self, text: str, tokens: Tokens) -> bool:
        """To Bosphorus, each line that starts with `c` is one. To others, `c1*x2` is none."""
        if not text.lstrip(" \t\v\f").startswith("c"):
            return False
        first = tokens.names[0]
        is_alone = len(tokens.names) == 1
        if first in self._declared:
            goes_on = tokens.kinds[1] in ("'+'", "'*'", "'='", "','")
            return first == "c" and not is_alone and not goes_on
        if first == "c":
            self._has_lone_c |= is_alone
            is_comment = is_alone or not tokens.is_polynomial()
        else:
            is_comment = not tokens.is_polynomial() and "+" not in text and "*" not in text
        require(is_comment, "this line starts with c, so it may be a comment or a polynomial")
        return True

    def _read_projection(self, text: str) -> None:
        listed, *rest = END.split(text, maxsplit=1)
        require(rest, "'c p show' lists names and then END")
        tokens = Tokens(listed)
        self.shown = self.shown or []
        while not tokens.is_at_end():
            self.shown.append(tokens.name())
