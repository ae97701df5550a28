"""The text of a file, in blocks: undoes compression and UTF-16, known by the first bytes."""

from __future__ import annotations

import bz2
import codecs
import itertools
import lzma
import os
import re
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any, Union

from .errors import CheckError, require

Path = Union[str, "os.PathLike[str]"]
# No block is empty, so an empty one can stand for the end.
Blocks = Iterator[bytes]

BLOCK = 1 << 20
XZ = b"\xfd7zXZ\0"
DECOMPRESSORS: dict[bytes, Callable[[], Any]] = {
    b"\x1f\x8b": lambda: zlib.decompressobj(16 + zlib.MAX_WBITS),
    XZ: lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ),
    b"BZh": bz2.BZ2Decompressor,
}
UNSUPPORTED = {
    b"\x28\xb5\x2f\xfd": "zstd",
    b"PK\3\4": "a zip archive",
    b"\xff\xfe\0\0": "UTF-32",
    b"\0\0\xfe\xff": "UTF-32",
}
# Without a byte-order mark, UTF-16 shows in the zero bytes of its first two characters.
UTF_16 = {
    "utf-16-le": re.compile(b"(\xff\xfe)|[^\0]\0[^\0]\0"),
    "utf-16-be": re.compile(b"(\xfe\xff)|\0[^\0]\0[^\0]"),
}


def open_file(path: Path) -> IO[bytes]:
    """`-` is standard input."""
    try:
        return open(os.dup(0) if path == "-" else path, "rb")
    except OSError as error:
        raise CheckError(f"cannot open {path}: {error.strerror}") from error


def decode(file: IO[bytes], name: str) -> Blocks:
    start, blocks = peek(iter(lambda: file.read(BLOCK), b""))
    for magic in DECOMPRESSORS:
        if start.startswith(magic):
            blocks = decompress(blocks, magic, name)
    start, blocks = peek(blocks)
    if kind := UNSUPPORTED.get(start[:4]):
        raise CheckError(f"{name}: {kind} is not supported; use gzip, xz, bzip2 or plain text")
    for encoding, pattern in UTF_16.items():
        if found := pattern.match(start):
            mark = found[1] or b""
            blocks = itertools.chain([next(blocks)[len(mark) :]], blocks)
            return (text.encode() for text in codecs.iterdecode(blocks, encoding, "replace"))
    return blocks


def peek(blocks: Blocks, size: int = 6) -> tuple[bytes, Blocks]:
    """The first bytes, and blocks that still have them, in the first one."""
    first = b""
    while len(first) < size and (block := next(blocks, b"")):
        first += block
    return first[:size], itertools.chain([first] if first else [], blocks)


def decompress(blocks: Blocks, magic: bytes, name: str) -> Blocks:
    """Reads every stream. Python's own readers stop in silence at bytes that they do not expect."""
    data = next(blocks)
    while data:
        stream = DECOMPRESSORS[magic]()
        while not stream.eof:
            try:
                text = stream.decompress(data, BLOCK)
            except (zlib.error, lzma.LZMAError, OSError) as error:
                raise CheckError(f"{name}: the compressed input is damaged: {error}") from error
            # Only zlib hands back the input that it has not used yet.
            data = getattr(stream, "unconsumed_tail", b"")
            if text:
                yield text
            elif not data and not stream.eof:
                data = next(blocks, b"")
                require(data, f"{name}: the compressed input is truncated")
        data = stream.unused_data or next(blocks, b"")
        # Zeros may follow an xz stream, in fours.
        padding = 0
        while magic == XZ and data.startswith(b"\0"):
            rest = data.lstrip(b"\0")
            padding += len(data) - len(rest)
            data = rest or next(blocks, b"")
        require(padding % 4 == 0, f"{name}: the compressed input is damaged after its end")
