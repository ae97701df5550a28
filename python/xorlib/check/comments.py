"""The comments of a DIMACS file that list the variables to project on, or say what to count.

To a solver they are comments, so none of them is an error until someone counts.
"""

from __future__ import annotations

import re

from .formula import MAX_VARIABLE
from .scanner import Scanner

MAX_DIGITS = 1 << 23
KEYWORDS = ("t", "p", "ind", "weights", "must")

# The spaces beyond ASCII. A no-break space of Latin-1 has become the replacement character.
ODD_SPACES = "\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufffd"
ODD_SPACE = re.compile(f"[{ODD_SPACES}]")
NUMERIC = re.compile(f"[-+{ODD_SPACES}]*[0-9]")
VARIABLE_OR_ZERO = re.compile(r"\+?[0-9]+|-0+")
WEIGHTED = re.compile(r"t (?!p?mc$)(.*mc|amc.*)|p weight|weights [-+.]*[0-9].*")


class Comments:
    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self.shown: set[int] | None = None
        # Decimal numbers, each with the power to which it multiplies the count.
        self.powers: list[tuple[str, str]] = []
        self.asks_for_projection = False
        # The first line that would make a plain count the wrong answer.
        self.obstacle: str | None = None

    def refuse(self, cause: str) -> None:
        self.obstacle = self.obstacle or self.scanner.locate(cause)

    def read(self) -> None:
        """Reads a comment, from its `c` up to the end of its line."""
        word = self.scanner.comment_word
        start = word()
        keyword = word() if start == "c" else ""
        detail = "" if keyword in ("", "ind") else word()
        opening = f"{keyword} {detail}"
        if is_disguised(f"{start} {opening}"):
            self.refuse("cannot read this comment: it has a space that is not ASCII")
        elif keyword == "ind" or opening == "p show":
            self.read_projection(may_be_prose=keyword == "ind")
        elif opening == "t pmc":
            self.asks_for_projection = True
        elif WEIGHTED.fullmatch(opening):
            self.refuse("the input asks for a weighted count")
        elif opening == "must multiply":
            self.read_multiplier()
        self.scanner.skip_comment()

    def read_projection(self, may_be_prose: bool) -> None:
        """A line may have several lists. Each ends with 0 or the line; a remark needs a 0 first."""
        variables: list[int] = []
        has_list = False
        word = self.scanner.comment_word()
        while VARIABLE_OR_ZERO.fullmatch(word) and int(word) <= MAX_VARIABLE:
            if int(word):
                variables.append(int(word))
            else:
                self.show(variables)
                variables = []
                has_list = True
            word = self.scanner.comment_word()
        if variables and not word:
            self.show(variables)
            return
        if variables or NUMERIC.match(word):
            is_remark = False
        elif has_list:
            # Another 0 means that a line break between two lists was lost.
            is_remark = "0" not in iter(self.scanner.comment_word, "")
        else:
            is_remark = may_be_prose
        if not is_remark:
            self.refuse(f"cannot read {word!r} as a variable of the projection")

    def show(self, variables: list[int]) -> None:
        self.shown = self.shown or set()
        self.shown.update(variables)

    def read_multiplier(self) -> None:
        """Reads `BY`, the multiplier, and perhaps a 0, after which only a remark may follow."""
        word = self.scanner.comment_word
        has_by = word() == "by"
        text = word(MAX_DIGITS)
        following = word()
        is_alone = not following or (following == "0" and not NUMERIC.match(word()))
        power = re.fullmatch(r"([0-9]+)(?:\*\*([0-9]+))?", text)
        if len(text) > MAX_DIGITS:
            self.refuse(f"the multiplier is too long; the limit is {MAX_DIGITS} digits")
        elif has_by and power and is_alone:
            self.powers.append((power[1], power[2] or "1"))
        else:
            self.refuse("cannot read the multiplier as a whole number, or a power such as 2**7")


def is_disguised(opening: str) -> bool:
    """Whether a comment that starts like this would say what to count, if it had plain spaces."""
    text, replaced = ODD_SPACE.subn(" ", opening)
    words = [word for word in text.split(" ") if word]
    return replaced > 0 and any(words[:2] == ["c", keyword] for keyword in KEYWORDS)
