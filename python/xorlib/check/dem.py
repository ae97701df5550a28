"""Reads Stim's detector error models.

The body of a `repeat` block is read once, as its first run. Its `}` adds shifted copies of that.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from .code_text import MAX_SIZE, ErrorModel, Text, quoted

# The most instructions and targets that the written-out model may have.
MAX_WORK = 1 << 26
# A name, a tag, arguments, and the rest of the line.
INSTRUCTION = re.compile(rb"(\w*)(?:\[[^\]]*\])?(?:\(([^)]*)\))?(.*)")


class Block(NamedTuple):
    """An open `repeat`, and the state of the reader before it."""

    times: int
    runs: int
    errors: int
    shift: int
    detectors: int


def read_error_model(text: Text) -> ErrorModel:
    reader = Reader(text)
    for line in text.lines():
        while line and not line.startswith(b"#"):
            line = reader.read_instruction(line).strip()
    text.require(not reader.blocks, "a 'repeat' block has no '}'")
    return ErrorModel(reader.errors)


class Reader:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.errors: list[tuple[list[int], list[int]]] = []
        self.blocks: list[Block] = []
        # How often the present instruction runs in all.
        self.runs = 1
        self.shift = 0
        # One more than the largest detector that the innermost block has named.
        self.detectors = 0
        self.work = 0
        self.all_errors = 0

    def read_instruction(self, line: bytes) -> bytes:
        """Returns what follows a brace on the same line."""
        text = self.text
        if line.startswith(b"}"):
            self.close_block()
            return line[1:]
        found = INSTRUCTION.match(line)
        assert found, "each of its parts may be empty"
        name = found[1].lower()
        numbers = [] if found[2] is None else found[2].split(b",")
        arguments = [text.real(number.strip()) for number in numbers]
        rest = found[3]
        if name == b"repeat" and not arguments:
            times, brace, body = rest.partition(b"{")
            text.require(brace, "expected '{' after the count of 'repeat'")
            self.open_block(text.whole(times.strip()))
            return body

        targets = rest.partition(b"#")[0].strip()
        words = targets.upper().split()
        if name == b"error" and len(arguments) == 1 and 0 <= arguments[0] <= 1:
            self.add_error(arguments[0], words)
        elif name == b"detector" and words:
            self.charge(len(words) * (1 + len(arguments)))
            self.detectors_in(words)
        elif name == b"logical_observable" and words and not arguments:
            self.charge(len(words))
            self.observables_in(words)
        elif name == b"shift_detectors":
            self.charge(len(arguments))
            self.shift += text.whole(targets)
        else:
            raise text.error(f"{quoted(line)} is no instruction of a detector error model")
        return b""

    def add_error(self, probability: float, words: list[bytes]) -> None:
        # A `^` only suggests how a decoder may split the error. It is still one error.
        parts = b" ".join(words).split(b"^")
        is_split_well = len(parts) == 1 or all(part.strip() for part in parts)
        self.text.require(is_split_well, "a '^' must stand between two targets")
        words = [word for word in words if word != b"^"]
        self.all_errors += self.runs
        self.charge(len(words))
        detectors = self.detectors_in([word for word in words if not word.startswith(b"L")])
        observables = self.observables_in([word for word in words if word.startswith(b"L")])
        if probability > 0 and self.runs:
            self.errors.append((detectors, observables))

    def indices(self, prefix: bytes, words: list[bytes]) -> list[int]:
        for word in words:
            if not word.startswith(prefix):
                raise self.text.error(f"{quoted(word)} is no target of this instruction")
        return [self.text.whole(word[1:]) for word in words]

    def detectors_in(self, words: list[bytes]) -> list[int]:
        detectors = [self.shift + index for index in self.indices(b"D", words)]
        if detectors and self.runs:
            self.detectors = self.text.size(max(self.detectors, max(detectors) + 1), "detectors")
        return detectors

    def observables_in(self, words: list[bytes]) -> list[int]:
        observables = self.indices(b"L", words)
        if observables and self.runs:
            self.text.size(max(observables) + 1, "observables")
        return observables

    def charge(self, items: int) -> None:
        """Refuses a model that is too large, before any of it is written out."""
        self.work += self.runs * (1 + items)
        is_small = self.work <= MAX_WORK and self.all_errors <= MAX_SIZE
        self.text.require(is_small, "written out, the model is too large")

    def open_block(self, times: int) -> None:
        self.blocks.append(Block(times, self.runs, len(self.errors), self.shift, self.detectors))
        self.runs *= times
        self.detectors = 0
        self.charge(0)

    def close_block(self) -> None:
        self.text.require(self.blocks, "this '}' closes no 'repeat' block")
        self.charge(0)
        block = self.blocks.pop()
        step = self.shift - block.shift
        body = self.errors[block.errors :]
        if self.detectors:
            self.detectors = self.text.size(self.detectors + step * (block.times - 1), "detectors")
        for run in range(1, block.times if body else 0):
            for detectors, observables in body:
                self.errors.append(([index + run * step for index in detectors], observables))
        self.runs = block.runs
        self.shift = block.shift + block.times * step
        self.detectors = max(self.detectors, block.detectors)
