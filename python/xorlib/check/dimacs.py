"""The reader of DIMACS with `x` and `k` lines, iCNF, WCNF and XNF; see docs/program.md.

It accepts the files that the solver accepts, and no others.
"""

from __future__ import annotations

import os
import re

from .algebra import (
    MAX_OWN_VARIABLE,
    Products,
    Statement,
    Sums,
    Translator,
    variables_of,
)
from .anf import Anf, is_anf
from .comments import KEYWORDS, Comments
from .costs import MAX_TOTAL, Entry, Soft
from .decode import Path, decode, open_file
from .errors import CheckError, reporting_system_errors
from .formula import MAX_VARIABLE, Line
from .progress import Progress
from .scanner import BYTE_ORDER_MARK, Scanner
from .terms import read_product, read_sum

ZEROS = re.compile(rb"0*")
DIGITS = re.compile(rb"[0-9]*")
END_MARK = b"\x1a"
AFTER_HEADER = (b"", b"\n", b"\r", b"c", b"C")

# Two short cuts for speed, which read many words at once: literals that are short and stand
# between plain spaces, and lines that say nothing. Whatever they leave is read word by word.
PLAIN_LITERALS = re.compile(rb"(?:-?[0-9]{1,9}(?:\r\n|[ \t\n])[ \t\n]*){1,4096}")
PLAIN_COMMENTS = re.compile(
    rb"(?:(?:c(?![ \t]+(?:%s)\s)[\t -~]*)?\r?\n){1,4096}" % "|".join(KEYWORDS).encode(),
    re.IGNORECASE,
)


def read(path: Path, progress: Progress | None = None, *, wcnf: bool = False) -> Dimacs:
    """A file with no header and no `h` line is WCNF if `wcnf` or its name says so."""
    source = read_untranslated(path, progress, wcnf=wcnf)
    if source.is_algebraic():
        translator = Translator()
        source.written = source.statements(translator, 0)
        source.lines = [line for written in source.written for line in translator.lines(written)]
        source.entries = list(source.lines)
        source.names = translator.names
        if source.anf.shown is not None:
            source.comments.show([source.names[name] for name in source.anf.shown])
    return source


def read_untranslated(
    path: Path, progress: Progress | None = None, *, wcnf: bool = False
) -> Dimacs:
    """Its `lines` and `entries` lack all that has a name, a sum or a product."""
    with reporting_system_errors(), open_file(path) as file:
        blocks = (progress or Progress()).following(decode(file, str(path)), f"reading {path}")
        return Dimacs(Scanner(blocks, str(path)), wcnf or is_named_wcnf(path))


def is_named_wcnf(path: Path) -> bool:
    return os.fsdecode(path).lower().endswith((".wcnf", ".wcnf.gz", ".wcnf.xz", ".wcnf.bz2"))


class Dimacs:
    """What a file says."""

    def __init__(self, scanner: Scanner, is_wcnf: bool = False) -> None:
        # The constraints; in WCNF, the hard ones.
        self.lines: list[Line] = []
        # The `a` lines, each with the number of constraints above it.
        self.cubes: list[tuple[int, list[int]]] = []
        # The constraints and the soft clauses, in their order.
        self.entries: list[Entry] = []
        # If `lines` are a translation: the constraints of the file, and the variable of each name.
        self.written: list[Statement] | None = None
        self.names: dict[str, int] = {}
        self.anf = Anf()
        # The constraints that have terms, by the number of `lines` above them.
        self._with_terms: dict[int, list[Statement]] = {}
        self.is_wcnf = is_wcnf
        self.comments = Comments(scanner)
        self.format: str | None = None
        self.declared_variables = 0
        self._scanner = scanner
        # The unfinished line: its letter, which is `s` for a soft clause; the number after a `k`,
        # or the weight; and its literals.
        self._mark = b""
        self._number = 1
        self._literals: list[int] = []
        # What it has above those literals, if any of that is a sum, a product or a constant.
        self._terms: list[list[int]] = []
        # The least weight of a hard clause, and the sum of the soft ones.
        self._top = 2**64
        self._total = 0
        # Which of `lines` had a letter, and so no weight if the file turns out to be WCNF.
        self._marked: set[int] = set()
        # A number was too large for a literal. Only an `h` line makes it a weight.
        self._error_unless_marked: CheckError | None = None

        if not is_wcnf and is_anf(scanner):
            self.anf.read(scanner)
        else:
            self._read_tokens()

    def is_algebraic(self) -> bool:
        return bool(self._with_terms or self.anf.polynomials)

    def statements(self, translator: Translator, largest_in_use: int) -> list[Statement]:
        """The constraints of XNF or ANF in their order, with the numbers that their names get."""
        statements = self.anf.statements(translator, largest_in_use)
        for above in range(len(self.lines) + 1):
            statements += self._with_terms.get(above, [])
            statements += self.lines[above : above + 1]
        return statements

    def _read_tokens(self) -> None:
        scanner = self._scanner
        while byte := scanner.skip_blanks():
            self._read_token(byte.lower())
        self._require_closed("the end of the file, which may be truncated")
        if self._error_unless_marked:
            raise self._error_unless_marked
        if self._with_terms:
            self._check_terms()
        elif not (self.format or self.is_wcnf or self.lines) and self.comments.shown is None:
            raise scanner.error("the input has neither a header nor a clause")

    def _read_token(self, byte: bytes) -> None:
        scanner = self._scanner
        if byte in b"0123456789-+":
            words = scanner.match(PLAIN_LITERALS).split()
            numbers = list(map(int, words)) or [self._read_number()]
            if words or scanner.peek() != b"+":
                self._add(numbers)
            elif self._mark:
                raise scanner.error("a sum of XNF can stand only in a clause")
            else:
                self._add_term(read_sum(scanner, numbers[0], self._read_number))
        elif byte in b"c\r\n":
            if not scanner.match(PLAIN_COMMENTS) and not scanner.end_line():
                self.comments.read()
        elif byte == b"p":
            self._read_header()
        elif byte == b"h" and self.format in (None, "wcnf"):
            self._require_closed("this h")
            self._turn_into_wcnf()
            self._open(byte)
            self._error_unless_marked = None
        elif byte in b"xk" or (byte == b"a" and self.format == "inccnf"):
            # They are hard anyway, but may say so.
            if self._mark == b"h":
                self._mark = b""
            self._open(byte)
        elif self._mark == b"x" and scanner.peek() in b"T.":
            self._add_term(read_product(scanner, self._read_number))
        elif scanner.accept(b"%") or scanner.accept(END_MARK):
            self._read_trailer()
        elif not scanner.accept(BYTE_ORDER_MARK):
            cause = "expected a number, or a line that starts with c, p, x, k, or in WCNF h"
            raise scanner.error(f"unexpected {scanner.word()!r}: {cause}")

    def _open(self, letter: bytes) -> None:
        self._require_closed(f"this {letter.decode()}")
        self._scanner.position += 1
        self._mark = letter
        if letter == b"k":
            self._number = self._read_count()

    def _add_term(self, literals: list[int]) -> None:
        if self.is_wcnf:
            raise self._scanner.error("WCNF cannot have the terms of XNF or ANF")
        self._terms += [*([literal] for literal in self._literals), literals]
        self._literals = []

    def _check_terms(self) -> None:
        if self.is_wcnf or self.format == "inccnf":
            raise self._scanner.error("WCNF and iCNF cannot have the terms of XNF or ANF")
        variables = variables_of(self.statements(Translator(), 0))
        largest = max([self.declared_variables, *variables, *(self.comments.shown or [])])
        if largest > MAX_OWN_VARIABLE:
            raise self._scanner.error(f"XNF and ANF can have variables up to {MAX_OWN_VARIABLE}")

    def _read_number(self) -> int:
        scanner = self._scanner
        is_negative = scanner.accept(b"-")
        if not is_negative:
            scanner.accept(b"+")
        # Of any number of leading zeros, one is kept. 21 more digits are too many already.
        digits = scanner.take(ZEROS, 1) + scanner.take(DIGITS, 21)
        following = scanner.peek()
        is_ended = following.isspace() or following in (b"", b"c", b"C", b"+", END_MARK)
        is_number = bool(digits) and is_ended
        if is_number and int(digits) <= MAX_VARIABLE:
            return -int(digits) if is_negative else int(digits)
        word = "-" * is_negative + digits.decode() + ("" if is_ended else scanner.word())
        cause = f"a literal is a whole number, and its variable is at most {MAX_VARIABLE}"
        error = scanner.error(f"unexpected {word!r}: {cause}")
        is_weight = is_number and not is_negative and int(digits) < 2**64
        if is_weight and not (self.is_wcnf or self.format or self._mark or self._literals):
            self._turn_into_wcnf()
            self._error_unless_marked = error
        if not is_weight or not self.is_wcnf or self._mark:
            raise error
        return int(digits)

    def _add(self, numbers: list[int]) -> None:
        start = 0
        while start < len(numbers):
            if self.is_wcnf and not self._mark:
                self._open_weighted(numbers[start])
                start += 1
            try:
                end = numbers.index(0, start)
            except ValueError:
                self._literals += numbers[start:]
                return
            self._close(self._literals + numbers[start:end])
            start = end + 1

    def _open_weighted(self, weight: int) -> None:
        if weight < 0:
            raise self._scanner.error(f"a clause of WCNF cannot have the weight {weight}")
        if weight >= self._top:
            self._mark = b"h"
            return
        self._mark = b"s"
        self._number = weight
        self._total += weight
        if self._total > MAX_TOTAL:
            raise self._scanner.error(f"the soft clauses weigh more than {MAX_TOTAL} in all")

    def _close(self, literals: list[int]) -> None:
        if self._terms:
            terms = self._terms + [[literal] for literal in literals]
            statement = Products(terms) if self._mark == b"x" else Sums(terms)
            self._with_terms.setdefault(len(self.lines), []).append(statement)
            self._mark = b""
            self._literals = []
            self._terms = []
            return
        if self._mark in (b"x", b"k"):
            if literals[:1] == [self._top] and self._top > self.declared_variables:
                raise self._scanner.error("x and k lines have no weight")
            self._marked.add(len(self.lines))
        if self._mark == b"a":
            self.cubes.append((len(self.lines), literals))
        elif self._mark == b"s":
            self.entries.append(Soft(self._number, literals))
        else:
            line = None if self._mark == b"x" else self._number, literals
            self.lines.append(line)
            self.entries.append(line)
        self._mark = b""
        self._number = 1
        self._literals = []

    def _turn_into_wcnf(self) -> None:
        """Goes through the numbers of the clauses again, which were taken for CNF until now."""
        if self.is_wcnf:
            return
        lines = self.lines
        self.is_wcnf = True
        self.lines = []
        self.entries = []
        for place, line in enumerate(lines):
            if place in self._marked:
                self._require_closed("an x or k line")
                self.lines.append(line)
                self.entries.append(line)
            else:
                self._add([*line[1], 0])

    def _read_count(self) -> int:
        word = self._scanner.word()
        if not re.fullmatch(r"\+?[0-9]+", word) or int(word) >= 2**64:
            raise self._scanner.error(f"expected a count, not {word!r}")
        return int(word)

    def _read_header(self) -> None:
        """Of its counts, only that of the variables matters."""
        scanner = self._scanner
        self._require_closed("the header")
        if self.format and (self.entries or self.cubes or self._with_terms):
            raise scanner.error("a second header after clauses")
        opening = f"{scanner.word()} {scanner.word()}"
        if opening not in ("p cnf", "p xnf", "p knf", "p wcnf", "p inccnf"):
            cause = "only 'p cnf', 'p knf', 'p wcnf' and 'p inccnf' can be read"
            raise scanner.error(f"unexpected {opening!r}: {cause}")
        self.format = opening[2:]
        if (self.entries or self._with_terms) and (self.is_wcnf or self.format == "wcnf"):
            raise scanner.error("the header of WCNF must come before its clauses")
        self.is_wcnf = self.format == "wcnf"
        self.declared_variables = 0
        self._top = 2**64
        if self.format != "inccnf":
            self.declared_variables = self._read_count()
            self._read_count()
        if self.is_wcnf and scanner.skip_blanks() not in AFTER_HEADER:
            self._top = self._read_count()
        if scanner.skip_blanks() not in AFTER_HEADER:
            raise scanner.error("the header has too many words")

    def _read_trailer(self) -> None:
        """SATLIB ends its files with `%` and a `0` that is no clause, and DOS with a mark."""
        scanner = self._scanner
        while byte := scanner.skip_blanks():
            if byte in b"cC":
                scanner.skip_comment()
            elif not (scanner.end_line() or scanner.accept(b"0") or scanner.accept(END_MARK)):
                raise scanner.error("text follows the end mark")

    def _require_closed(self, what: str) -> None:
        if self._mark or self._literals or self._terms:
            raise self._scanner.error(f"a constraint has no final 0 before {what}")
