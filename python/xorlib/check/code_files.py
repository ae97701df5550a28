"""Reads a file that describes a code or an error model. Its content tells the format."""

from __future__ import annotations

import re
from itertools import takewhile
from typing import IO, Union

from .code_text import ErrorModel, Matrix, Paulis, Text
from .decode import Path, decode, open_file
from .dem import read_error_model
from .matrices import read_alist, read_bits, read_halves, read_matrix_market, read_paulis
from .progress import Progress

Description = Union[Matrix, Paulis, ErrorModel]

BANNER = re.compile(rb"(?i)%*matrixmarket\b")
INSTRUCTION = re.compile(rb"(?i)(error|detector|logical_observable|shift_detectors|repeat)\b")
PAULI = re.compile(rb'(?i)[-+[" \t]*[IXYZ_]')
# Only to say what is wrong: no reader would accept a line that starts like this.
GATE = re.compile(rb"(?i)(qubit_coords|tick|[xyz]_error|depolarize\d|[rm][xyz]?|h|cx|cz|cnot)\b")


def read_description(path: Path, progress: Progress) -> Description:
    with open_file(path) as file:
        return describe(file, str(path), progress)


def describe(file: IO[bytes], name: str, progress: Progress) -> Description:
    text = Text(b"".join(progress.following(decode(file, name), f"reading {name}")), name)
    for comment in takewhile(lambda line: line[:1] in b"#%", text.lines()):
        if BANNER.match(comment):
            return read_matrix_market(text, comment)
    first = next(text.data(), b"")
    text.require(first, "the file has no matrix, Pauli string or error")
    text.require(not GATE.match(first), "this is a Stim circuit; give its detector error model")
    if INSTRUCTION.match(first):
        return read_error_model(text)
    if PAULI.match(first):
        return read_paulis(text)
    if b"|" in first:
        return read_halves(text)
    words = first.split()
    if len(words) == 2 and all(map(bytes.isdigit, words)) and max(map(text.whole, words)) > 1:
        return read_alist(text)
    return read_bits(text)
