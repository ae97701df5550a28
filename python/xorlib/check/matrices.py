"""Reads Matrix Market, alist, rows of zeros and ones, and Pauli strings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import compress

from .code_text import Matrix, Paulis, Text, quoted

HEADER = re.compile(
    rb"\S+\s+matrix\s+(coordinate|array)"
    rb"\s+(pattern|integer|unsigned-integer|real|double)\s+(general|symmetric)"
)


def read_matrix_market(text: Text, banner: bytes) -> Matrix:
    header = HEADER.fullmatch(banner.lower())
    if not header or header.group(1, 2) == (b"array", b"pattern"):
        raise text.error("the header is not that of a general or symmetric matrix of 0 and 1")
    is_array = header[1] == b"array"
    is_symmetric = header[3] == b"symmetric"
    lines = text.data()
    sizes = [text.whole(word) for word in next(lines, b"").split()]
    text.require(len(sizes) == (2 if is_array else 3), "expected the size of the matrix")
    height = text.size(sizes[0], "rows")
    width = text.size(sizes[1], "columns")
    text.require(height == width or not is_symmetric, "a symmetric matrix must be square")
    if is_array:
        entries = array_entries(text, lines, height, width, is_symmetric)
    else:
        entries = listed_entries(text, lines, sizes[2], header[2] == b"pattern")

    ones: set[tuple[int, int]] = set()
    for row, column, value in entries:
        text.require(0 <= row < height and 0 <= column < width, "the entry is outside the matrix")
        if text.bit(value):
            text.require((row, column) not in ones, "the entry is listed twice")
            ones.add((row, column))
            if is_symmetric:
                ones.add((column, row))
    text.require(next(lines, None) is None, "there are more entries than declared")
    return from_ones(ones, height, width)


def array_entries(
    text: Text, lines: Iterator[bytes], height: int, width: int, is_symmetric: bool
) -> Iterator[tuple[int, int, bytes]]:
    """An array goes column by column. If symmetric, it leaves out what is above its diagonal."""
    for column in range(width):
        for row in range(column if is_symmetric else 0, height):
            [value] = next_entry(text, lines, 1)
            yield row, column, value


def listed_entries(
    text: Text, lines: Iterator[bytes], count: int, is_pattern: bool
) -> Iterator[tuple[int, int, bytes]]:
    for _ in range(count):
        words = next_entry(text, lines, 2 if is_pattern else 3)
        yield text.whole(words[0]) - 1, text.whole(words[1]) - 1, b"1" if is_pattern else words[2]


def next_entry(text: Text, lines: Iterator[bytes], length: int) -> list[bytes]:
    words = next(lines, b"").split()
    text.require(words, "the file ends before its last entry")
    text.require(len(words) == length, f"an entry is {length} numbers, not {len(words)}")
    return words


def from_ones(ones: Iterable[tuple[int, int]], height: int, width: int) -> Matrix:
    rows: list[list[int]] = [[] for _ in range(height)]
    for row, column in sorted(ones):
        rows[row].append(column)
    return Matrix(width, rows)


def read_alist(text: Text) -> Matrix:
    """As MacKay has it: columns come before rows, in each of the four parts."""
    numbers = (text.whole(word) for line in text.data() for word in line.split())
    # Zeros only pad the lists.
    indices = (number - 1 for number in numbers if number)

    def take(source: Iterator[int], count: int) -> list[int]:
        taken = [number for _, number in zip(range(count), source)]
        text.require(len(taken) == count, "the alist file ends too early")
        return taken

    width, height, _, _ = take(numbers, 4)
    column_weights = take(numbers, text.size(width, "columns"))
    row_weights = take(numbers, text.size(height, "rows"))
    by_columns = [(r, c) for c, weight in enumerate(column_weights) for r in take(indices, weight)]
    by_rows = [(r, c) for r, weight in enumerate(row_weights) for c in take(indices, weight)]
    text.require(next(indices, None) is None, "there is more after the last row of the alist")
    text.require(sorted(by_columns) == sorted(by_rows), "the alist's rows and columns disagree")
    text.require(len(set(by_rows)) == len(by_rows), "the alist has an entry twice")
    return from_ones(by_rows, height, width)


def read_bits(text: Text) -> Matrix:
    rows = []
    width = 0
    for row in spelled_rows(text):
        entries = bits(text, row)
        width = same_width(text, width, len(entries))
        rows.append(list(compress(range(width), entries)))
    return Matrix(width, rows)


def read_halves(text: Text) -> Paulis:
    """Rows such as `[1 0 0|0 1 1]`, which is XZZ."""
    strings = []
    width = 0
    for row in spelled_rows(text):
        text.require(b"|" in row, "this row has no '|', unlike the first")
        xs, zs = (bits(text, half.strip()) for half in row.split(b"|", 1))
        text.require(len(xs) == len(zs), "the two sides of the '|' differ in length")
        width = same_width(text, width, len(xs))
        strings.append("".join("IXZY"[x + 2 * z] for x, z in zip(xs, zs)))
    return Paulis(strings)


def read_paulis(text: Text) -> Paulis:
    strings = []
    width = 0
    for row in spelled_rows(text):
        if row.count(b'"') == 2:
            row = unquoted(row)
        # As in Stim, an `i` before capitals belongs to the sign.
        sign = rb"\A[-+]?i?" if re.search(rb"[IXYZ]", row) else rb"\A[-+]?"
        letters = fields(re.sub(sign, b"", row, count=1).strip())
        string = b"".join(letters).upper().replace(b"_", b"I")
        is_one_string = len(letters) == 1 or all(len(letter) == 1 for letter in letters)
        if not is_one_string or string.strip(b"IXYZ"):
            raise text.error(f"{quoted(row)} is not one Pauli string")
        width = same_width(text, width, len(string))
        strings.append(string.decode())
    return Paulis(strings)


def spelled_rows(text: Text) -> Iterator[bytes]:
    """The lines, without what a list, a printed matrix or a spreadsheet has around a row."""
    rows = filter(None, (line.rstrip(b",; \t\v\f") for line in text.data()))
    for count, row in enumerate(rows, 1):
        text.size(count, "rows")
        text.require(row.startswith(b"[") == row.endswith(b"]"), "a bracket is not closed")
        yield row.lstrip(b"[").rstrip(b"]").strip()


def same_width(text: Text, earlier: int, width: int) -> int:
    """`earlier` is 0 for the first row."""
    text.require(width, "this row has no entries")
    text.require(earlier in (0, width), f"this row has {width} entries, the first {earlier}")
    return text.size(width, "columns")


def fields(row: bytes) -> list[bytes]:
    separator = b";" if b";" in row else b"," if b"," in row else None
    return [unquoted(field.strip()) for field in row.split(separator)]


def unquoted(field: bytes) -> bytes:
    return field[1:-1] if len(field) > 1 and field[:1] == field[-1:] == b'"' else field


def bits(text: Text, row: bytes) -> list[int]:
    entries = fields(row)
    if len(entries) == 1 and entries[0].isdigit():
        entries = re.findall(rb"\d", entries[0])
    return [text.bit(entry) for entry in entries]
