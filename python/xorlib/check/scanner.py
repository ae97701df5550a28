"""Bytes, words and lines of a text, in constant memory however long a line is."""

from __future__ import annotations

import re

from .decode import Blocks
from .errors import CheckError

# A longer word is cut to this and ends in dots, so that it is no number.
MAX_WORD = 40
BYTE_ORDER_MARK = b"\xef\xbb\xbf"

BLANKS = re.compile(rb"[ \t\v\f]*")
BLANKS_OR_RETURNS = re.compile(rb"[ \t\v\f\r]*")
WORD = re.compile(rb"\S*")
UP_TO_LINE_FEED = re.compile(rb"[^\n]*")
UP_TO_LINE_END = re.compile(rb"[^\r\n]*")


class Scanner:
    def __init__(self, blocks: Blocks, name: str) -> None:
        self.blocks = blocks
        self.name = name
        self.text = b""
        self.position = 0
        self.line = 1
        # A lone CR ends a comment only in a file whose lines end that way: most of those at its
        # start, or an earlier one that is no comment.
        start = self.peek(1 << 16)
        self.return_ends_lines = len(re.findall(rb"\r(?=[^\n])", start)) > start.count(b"\n")

    def locate(self, message: str) -> str:
        return f"{self.name}: line {self.line}: {message}"

    def error(self, message: str) -> CheckError:
        return CheckError(self.locate(message))

    def peek(self, size: int = 1) -> bytes:
        """The next bytes, which are fewer only at the end."""
        while len(self.text) < self.position + size and (block := next(self.blocks, b"")):
            self.text = self.text[self.position :] + block
            self.position = 0
        return self.text[self.position : self.position + size]

    def accept(self, expected: bytes) -> bool:
        """Passes these bytes, if they come next."""
        is_next = self.peek(len(expected)) == expected
        if is_next:
            self.position += len(expected)
        return is_next

    def take(self, run: re.Pattern[bytes], keep: int = 0) -> bytes:
        """Passes a run of bytes of one class, and returns the first `keep` of them."""
        kept = b""
        while self.peek() and (part := self.match(run)):
            kept += part[: keep - len(kept)]
        return kept

    def match(self, pattern: re.Pattern[bytes]) -> bytes:
        """Passes and returns what `pattern` matches within the block at hand, if anything."""
        found = pattern.match(self.text, self.position)
        if not found:
            return b""
        self.position = found.end()
        self.line += found[0].count(b"\n")
        return found[0]

    def skip_blanks(self) -> bytes:
        """Skips spaces within the line, and returns the next byte."""
        self.take(BLANKS)
        return self.peek()

    def end_line(self) -> bool:
        """Passes LF, CRLF or a lone CR, if one comes next."""
        if not self.accept(b"\n") and not self.accept(b"\r\n"):
            if not self.accept(b"\r"):
                return False
            self.return_ends_lines = True
        self.line += 1
        return True

    def word(self, limit: int = MAX_WORD) -> str:
        """The next word of the line in lower case; empty at its end."""
        self.take(BLANKS)
        word = self.take(WORD, limit + 1)
        if len(word) > limit:
            word = word[:limit] + b"..."
        return word.lower().decode(errors="replace")

    def comment_word(self, limit: int = MAX_WORD) -> str:
        """The next word of a comment, as an editor shows it: without byte-order marks."""
        while True:
            self.take(BLANKS if self.return_ends_lines else BLANKS_OR_RETURNS)
            word = self.word(limit)
            shown = word.replace("\ufeff", "")
            if shown or not word:
                return shown

    def skip_comment(self) -> None:
        self.take(UP_TO_LINE_END if self.return_ends_lines else UP_TO_LINE_FEED)
