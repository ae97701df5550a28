"""The cubes of a run, kept on disk as they are finished, so that the run can be resumed.

The folder has a log with one line of JSON for each event, and a file of steps for each refuted
cube of a joined proof. The format is in docs/parallel.md.
"""

import hashlib
import json
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

from xorlib.cluster._lock import Lock
from xorlib.cluster._task import Cube, Mode, Pieces

FORMAT = {"format": "xorlib-cubes", "version": 1}
ARGUMENTS = {"plain": "no proof", "proof": "proof=", "check": "check=True"}


class Record:
    def __init__(self, folder: Path, digest: str, mode: Mode) -> None:
        self.folder, self.heading = folder, FORMAT | {"formula": digest, "mode": mode}
        # Those that the cubes are solved with; None until there are cubes.
        self.options: dict[str, str | int] | None = None
        # Each cube with its part of the work.
        self.open: dict[Cube, float] = {(): 1.0}
        # Each with its seconds.
        self.refuted: dict[Cube, float] = {}
        # Whether a cube has been refuted or split since the first split.
        self.has_progress = False
        self.is_folder_new = not folder.exists()
        folder.mkdir(exist_ok=True)
        path = folder / "log.jsonl"
        with ExitStack() as opened:
            try:
                opened.callback(Lock(path).release)
            except BlockingIOError:
                raise RuntimeError(f"another run is using {folder}") from None
            self.log = opened.enter_context(path.open("ab+"))
            self._resume()
            self._opened = opened.pop_all()
        self.is_new = self.options is None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        """Keeps the record only if there is something to resume.

        A call that failed before any cube was done may have had a wrong argument. Its record would
        bind the next call to the same mode, options and cubes.
        """
        is_refused = isinstance(error, Exception) and self.is_new and not self.has_progress
        if not self.log.closed and (self.options is None or is_refused):
            self.remove(keep_folder=not self.is_folder_new)
        self.close()

    def _resume(self) -> None:
        self.log.seek(0)
        # An interruption may have cut the last line short.
        *lines, _ = self.log.read().split(b"\n")
        for number, line in enumerate(lines, 1):
            try:
                event = json.loads(line)
                difference = self._difference(event) if number == 1 else None
                if not difference:
                    self._apply(event)
            except (ValueError, LookupError, TypeError, AttributeError) as error:
                difference = f"its line {number} is damaged ({error!r})"
            if difference:
                advice = "remove it, or name another folder with record="
                raise ValueError(f"cannot resume from {self.folder}: {difference}; {advice}")
        self.log.truncate(sum(len(line) + 1 for line in lines))

    def _difference(self, heading: dict[str, Any]) -> str | None:
        if any(heading[key] != value for key, value in FORMAT.items()):
            return "it has a format that this version cannot read"
        if heading["formula"] != self.heading["formula"]:
            return "it is about another formula"
        if heading["mode"] != self.heading["mode"]:
            return f"it is from a run with {ARGUMENTS[heading['mode']]}"
        return None

    def _apply(self, event: dict[str, Any]) -> None:
        cube = tuple(event["cube"])
        self.options = event.get("options", self.options)
        if "pieces" in event:
            share = self.open.pop(cube)
            self.open |= {(*cube, *more): share * part for more, part in event["pieces"]}
        # A cube whose steps were lost is open again, and may come up twice.
        elif cube in self.open and ("bytes" not in event or self._size(cube) == event["bytes"]):
            del self.open[cube]
            self.refuted[cube] = float(event["seconds"])

    def _size(self, cube: Cube) -> int | None:
        return self.steps(cube).stat().st_size if self.steps(cube).exists() else None

    def _append(self, event: dict[str, Any]) -> None:
        self.log.write(json.dumps(event).encode() + b"\n")
        self.log.flush()
        self._apply(event)

    def steps(self, cube: Cube) -> Path:
        return self.folder / f"{hashlib.sha256(str(list(cube)).encode()).hexdigest()[:32]}.pbp.gz"

    def start(self, pieces: Pieces, options: dict[str, int]) -> None:
        self._append(self.heading | {"options": options, "cube": [], "pieces": pieces})

    def split(self, cube: Cube, pieces: Pieces) -> list[Cube]:
        """Returns the new cubes."""
        self._append({"cube": cube, "pieces": pieces})
        self.has_progress = True
        return [(*cube, *more) for more, _ in pieces]

    def refute(self, cube: Cube, seconds: float, steps: bytes | None) -> None:
        event = {"cube": cube, "seconds": round(seconds, 6)}
        if steps is not None:
            event["bytes"] = self.steps(cube).write_bytes(steps)
        self._append(event)
        self.has_progress = True

    def remove(self, keep_folder: bool = False) -> None:
        """Anything else in the folder stays."""
        for path in [Path(self.log.name), *map(self.steps, self.refuted)]:
            path.unlink(missing_ok=True)
        self.close()
        if not keep_folder:
            with suppress(OSError):
                self.folder.rmdir()

    def close(self) -> None:
        self._opened.close()
