"""Keeps each measurement on disk as it is made, so that a run of hours can be resumed."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:32]


class Journal:
    """A key must name all that its measurement depends on: solver, input, settings and limit."""

    def __init__(self, path: Path, resume: bool) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = path.read_text().splitlines() if resume and path.exists() else []
        # An interruption may have cut the last line short.
        lines = [line for line in lines if line.endswith("}]")]
        path.write_text("".join(line + "\n" for line in lines))
        self.path = path
        self.entries: dict[str, dict[str, Any]] = dict(map(json.loads, lines))

    def recall(self, key: str, measure: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        if key not in self.entries:
            self.entries[key] = measure()
            with self.path.open("a") as file:
                print(json.dumps([key, self.entries[key]]), file=file)
        return self.entries[key]
