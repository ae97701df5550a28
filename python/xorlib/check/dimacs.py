"""The reader of DIMACS with `x` and `k` lines, and of iCNF, as docs/program.md describes them.

It accepts the files that the solver accepts, and no others.
"""

from __future__ import annotations

import re

from .comments import KEYWORDS, Comments
from .decode import Path, decode, open_file
from .errors import reporting_system_errors
from .formula import MAX_VARIABLE, Line
from .progress import Progress
from .scanner import BYTE_ORDER_MARK, Scanner

ZEROS = re.compile(rb"0*")
DIGITS = re.compile(rb"[0-9]*")
END_MARK = b"\x1a"

# Two short cuts for speed, which read many words at once: literals that are short and stand
# between plain spaces, and lines that say nothing. Whatever they leave is read word by word.
PLAIN_LITERALS = re.compile(rb"(?:-?[0-9]{1,9}(?:\r\n|[ \t\n])[ \t\n]*){1,4096}")
PLAIN_COMMENTS = re.compile(
    rb"(?:(?:c(?![ \t]+(?:%s)\s)[\t -~]*)?\r?\n){1,4096}" % "|".join(KEYWORDS).encode(),
    re.IGNORECASE,
)


def read(path: Path, progress: Progress | None = None) -> Dimacs:
    with reporting_system_errors(), open_file(path) as file:
        blocks = (progress or Progress()).following(decode(file, str(path)), f"reading {path}")
        return Dimacs(Scanner(blocks, str(path)))


class Dimacs:
    """What a file says."""

    def __init__(self, scanner: Scanner) -> None:
        self.lines: list[Line] = []
        # The `a` lines, each with the number of constraints above it.
        self.cubes: list[tuple[int, list[int]]] = []
        self.comments = Comments(scanner)
        self.format: str | None = None
        self.declared_variables = 0
        self._scanner = scanner
        # The unfinished line: its `x`, `k` or `a`, the number after a `k`, and its literals.
        self._mark = b""
        self._least = 1
        self._literals: list[int] = []

        while byte := scanner.skip_blanks():
            self._read_token(byte.lower())
        self._require_closed("the end of the file, which may be truncated")
        if not self.format and not self.lines and self.comments.shown is None:
            raise scanner.error("the input has neither a header nor a clause")

    def _read_token(self, byte: bytes) -> None:
        scanner = self._scanner
        if byte in b"0123456789-+":
            words = scanner.match(PLAIN_LITERALS).split()
            self._add(list(map(int, words)) or [self._read_literal()])
        elif byte in b"c\r\n":
            if not scanner.match(PLAIN_COMMENTS) and not scanner.end_line():
                self.comments.read()
        elif byte == b"p":
            self._read_header()
        elif byte in b"xk" or (byte == b"a" and self.format == "inccnf"):
            self._require_closed(f"this {byte.decode()}")
            scanner.position += 1
            self._mark = byte
            if byte == b"k":
                self._least = self._read_count()
        elif scanner.accept(b"%") or scanner.accept(END_MARK):
            self._read_trailer()
        elif not scanner.accept(BYTE_ORDER_MARK):
            cause = "expected a literal, or a line that starts with c, p, x or k"
            raise scanner.error(f"unexpected {scanner.word()!r}: {cause}")

    def _read_literal(self) -> int:
        scanner = self._scanner
        is_negative = scanner.accept(b"-")
        if not is_negative:
            scanner.accept(b"+")
        # Of any number of leading zeros, one is kept. Eleven more digits are too many already.
        digits = scanner.take(ZEROS, 1) + scanner.take(DIGITS, 11)
        following = scanner.peek()
        is_ended = following.isspace() or following in (b"", b"c", b"C", END_MARK)
        if not digits or not is_ended or int(digits) > MAX_VARIABLE:
            word = "-" * is_negative + digits.decode() + ("" if is_ended else scanner.word())
            cause = f"a literal is a whole number, and its variable is at most {MAX_VARIABLE}"
            raise scanner.error(f"unexpected {word!r}: {cause}")
        return -int(digits) if is_negative else int(digits)

    def _add(self, numbers: list[int]) -> None:
        start = 0
        for _ in range(numbers.count(0)):
            end = numbers.index(0, start)
            literals = self._literals + numbers[start:end]
            if self._mark == b"a":
                self.cubes.append((len(self.lines), literals))
            else:
                self.lines.append((None if self._mark == b"x" else self._least, literals))
            self._mark = b""
            self._least = 1
            self._literals = []
            start = end + 1
        self._literals += numbers[start:]

    def _read_count(self) -> int:
        word = self._scanner.word()
        if not re.fullmatch(r"\+?[0-9]+", word) or int(word) >= 2**64:
            raise self._scanner.error(f"expected a count, not {word!r}")
        return int(word)

    def _read_header(self) -> None:
        """Only the number of variables matters, and only to a count."""
        scanner = self._scanner
        self._require_closed("the header")
        if self.format and (self.lines or self.cubes):
            raise scanner.error("a second header after clauses")
        opening = f"{scanner.word()} {scanner.word()}"
        if opening not in ("p cnf", "p xnf", "p knf", "p inccnf"):
            cause = "only 'p cnf', 'p knf' and 'p inccnf' can be read"
            raise scanner.error(f"unexpected {opening!r}: {cause}")
        self.format = opening[2:]
        self.declared_variables = 0
        if self.format != "inccnf":
            self.declared_variables = self._read_count()
            self._read_count()
        if scanner.skip_blanks() not in (b"", b"\n", b"\r", b"c", b"C"):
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
        if self._mark or self._literals:
            raise self._scanner.error(f"a constraint has no final 0 before {what}")
