"""Checks the rules of layout and style in src/ and python/src that clippy cannot express.

- No two files import each other, directly or round a longer cycle.
- A module of the library imports from no later layer.
- Of the files directly in src/search, only mod.rs imports a strategy's folder.
- No statement packs values into a tuple only to unpack them again.

A path imports the last file that it names, whether it stands in a `use` or in the code. So
`super::Thing` imports the parent's mod.rs, even if that only re-exports the thing. `mod child;`
imports nothing. The only argument is the top of the repository; by default, this script's own.
"""

import argparse
import re
import sys
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

LAYERS = (
    "types",
    "gf2",
    "proof",
    "detect",
    "engine",
    "formats",
    "search",
    "schedule",
    "host",
    "solver",
    "count",
    "minimize",
    "distance",
    "capi",
    "bin",
)
LIBRARY = Path("src")
SEARCH = LIBRARY / "search"
# Each program includes the files of this folder as modules of its own.
COMMON = LIBRARY / "bin" / "common"

TOKEN = re.compile(
    r"""
    (?P<skipped> \s+ | //[^\n]* )
    | [bc]?r(?P<hashes>\#*)".*?"(?P=hashes)
    | [bc]?"(?:\\.|[^"\\])*"
    | b?'(?:\\.[^']*|[^'\\])'
    | \w+ | :: | => | [=!<>]= | /\* | .
    """,
    re.VERBOSE | re.DOTALL,
)
COMMENT_MARK = re.compile(r"/\*|\*/")

# A module or an item, as the names that lead to it.
Names = tuple[str, ...]
# For each file, the files that it imports, with the first line that does so.
Imports = dict[Path, dict[Path, int]]


class Fault(NamedTuple):
    file: Path
    line: int
    message: str


@dataclass
class Tokens:
    """Rust source without its comments. A string or a character is one token."""

    texts: list[str]
    lines: list[int]

    def at(self, index: int) -> str:
        return self.texts[index] if 0 <= index < len(self.texts) else ""


def end_of_comment(source: str, start: int) -> int:
    """Rust's block comments nest."""
    depth = 0
    for mark in COMMENT_MARK.finditer(source, start):
        depth += 1 if mark[0] == "/*" else -1
        if depth == 0:
            return mark.end()
    return len(source)


def tokenize(source: str) -> Tokens:
    tokens = Tokens([], [])
    position = 0
    line = 1
    while token := TOKEN.match(source, position):
        end = token.end()
        if token[0] == "/*":
            end = end_of_comment(source, position)
        elif not token["skipped"]:
            tokens.texts.append(token[0])
            tokens.lines.append(line)
        line += source.count("\n", position, end)
        position = end
    return tokens


class Mention(NamedTuple):
    """A path as it is written."""

    names: Names
    line: int
    # The inline modules around it, such as `tests`.
    scope: Names
    # The name that a `use` gives it.
    alias: str | None


def read_path(tokens: Tokens, index: int) -> tuple[Names, int]:
    """Returns the names of `a::b::c`, and the index after them and after any last `::`."""
    names = []
    while tokens.at(index).isidentifier():
        names.append(tokens.at(index))
        index += 1
        if tokens.at(index) != "::":
            break
        index += 1
    return tuple(names), index


def read_use(tokens: Tokens, index: int, prefix: Names, scope: Names, found: list[Mention]) -> int:
    """Appends the paths of one tree of a `use` to `found`, and returns the index after it."""
    line = tokens.lines[min(index, len(tokens.lines) - 1)]
    names, index = read_path(tokens, index)
    names = prefix if prefix and names == ("self",) else prefix + names
    if tokens.at(index) == "{":
        while tokens.at(index) in ("{", ",") and tokens.at(index + 1) != "}":
            index = read_use(tokens, index + 1, names, scope, found)
        return index + (1 if tokens.at(index) == "}" else 2)
    alias = names[-1] if names else None
    if tokens.at(index) == "*":
        alias = None
        index += 1
    elif tokens.at(index) == "as":
        alias = tokens.at(index + 1)
        index += 2
    if names:
        found.append(Mention(names, line, scope, alias))
    return index


def find_mentions(tokens: Tokens) -> list[Mention]:
    found: list[Mention] = []
    # For each open brace, the inline modules that its content is in.
    scopes: list[Names] = [()]
    index = 0
    while text := tokens.at(index):
        if text == "use":
            index = read_use(tokens, index + 1, (), scopes[-1], found)
        elif text.isidentifier() and tokens.at(index + 1) == "::":
            names, end = read_path(tokens, index)
            # Neither `pub(in path)` nor the method in `value.name::<T>()` is an import.
            is_visibility = tokens.at(index - 2) == "(" and tokens.at(index - 1) == "in"
            is_method = len(names) == 1
            if not is_visibility and not is_method:
                found.append(Mention(names, tokens.lines[index], scopes[-1], None))
            index = end
        else:
            if text == "{":
                module = (tokens.at(index - 1),) if tokens.at(index - 2) == "mod" else ()
                scopes.append(scopes[-1] + module)
            elif text == "}" and len(scopes) > 1:
                scopes.pop()
            index += 1
    return found


def crate_of(file: Path) -> Path:
    """The folder of the crate's root file. A program in one file counts as its own folder."""
    if file.is_relative_to(LIBRARY / "bin"):
        return Path(*file.parts[:3])
    return LIBRARY if file.is_relative_to(LIBRARY) else Path("python/src")


def module_of(file: Path) -> Names:
    parts = file.relative_to(crate_of(file)).parts
    if parts in ((), ("lib.rs",), ("main.rs",)):
        return ()
    return parts[:-1] if file.name == "mod.rs" else (*parts[:-1], file.stem)


def from_crate_root(names: Names, here: Names) -> Names:
    """A path into another crate comes out as an item of `here`, so it names no other file."""
    if names[0] == "crate":
        return names[1:]
    while names and names[0] in ("self", "super"):
        if names[0] == "super":
            here = here[:-1]
        names = names[1:]
    return here + names


def find_imports(file: Path, tokens: Tokens, files: dict[Names, Path]) -> dict[Path, int]:
    """`files` has the file of each module of the same crate."""
    mentions = find_mentions(tokens)
    aliases = {(use.scope, use.alias): use.names for use in mentions if use.alias}
    imports: dict[Path, int] = {}
    for names, line, scope, alias in mentions:
        if names[0] != alias:
            names = aliases.get((scope, names[0]), names[:1]) + names[1:]
        module = from_crate_root(names, module_of(file) + scope)
        while module and module not in files:
            module = module[:-1]
        imported = files.get(module, file)
        if imported != file:
            imports.setdefault(imported, line)
    return imports


def shortest_cycle(start: Path, imports: Imports) -> list[Path]:
    """The files on the way from `start` back to itself, with both ends. Empty if there is none."""
    ways = deque([[start]])
    seen = {start}
    while ways:
        way = ways.popleft()
        for imported in imports[way[-1]]:
            if imported == start:
                return [*way, start]
            if imported not in seen:
                seen.add(imported)
                ways.append([*way, imported])
    return []


def check_cycles(imports: Imports) -> Iterator[Fault]:
    """Every file that lies on a cycle is named in at least one fault."""
    named: set[Path] = set()
    for file in imports:
        if file not in named and (cycle := shortest_cycle(file, imports)):
            named.update(cycle)
            lines = [imports[one][other] for one, other in zip(cycle, cycle[1:], strict=False)]
            steps = [f"{one}:{line}" for one, line in zip(cycle[1:-1], lines[1:], strict=True)]
            yield Fault(file, lines[0], f"import cycle through {', '.join(steps)}")


def layer_of(file: Path) -> str | None:
    """`None` for lib.rs, which stands above the layers, and for files outside the library."""
    if not file.is_relative_to(LIBRARY) or file == LIBRARY / "lib.rs":
        return None
    return file.parts[1].removesuffix(".rs")


def check_layers(imports: Imports) -> Iterator[Fault]:
    for file, imported_files in imports.items():
        layer = layer_of(file)
        if layer is None:
            continue
        if layer not in LAYERS:
            yield Fault(file, 1, f"`{layer}` is no layer: add it to LAYERS in check_layout.py")
            continue
        for imported, line in imported_files.items():
            other = layer_of(imported)
            if other is None:
                yield Fault(file, line, f"`{layer}` imports from lib.rs: name the item's module")
            elif other in LAYERS[LAYERS.index(layer) + 1 :]:
                yield Fault(file, line, f"`{layer}` imports from the later layer `{other}`")


def check_seam(imports: Imports) -> Iterator[Fault]:
    for file, imported_files in imports.items():
        if file.parent != SEARCH or file.name == "mod.rs":
            continue
        for imported, line in imported_files.items():
            if imported.is_relative_to(SEARCH) and imported.parent != SEARCH:
                strategy = imported.relative_to(SEARCH).parts[0]
                yield Fault(file, line, f"only search/mod.rs may import the strategy `{strategy}`")


def end_of_tuple(tokens: Tokens, start: int) -> int | None:
    """The index after the tuple that opens at `start`, or `None` if none does."""
    if tokens.at(start) != "(":
        return None
    depth = 0
    has_comma = False
    for index in range(start, len(tokens.texts)):
        text = tokens.at(index)
        depth += (text in ("(", "[", "{")) - (text in (")", "]", "}"))
        has_comma |= depth == 1 and text == ","
        if depth == 0:
            return index + 1 if has_comma else None
    return None


def end_of_packing(tokens: Tokens, start: int) -> int | None:
    """The index after a tuple literal, perhaps in an `unsafe` block, or a tuple of defaults."""
    if tokens.texts[start : start + 5] == ["Default", "::", "default", "(", ")"]:
        return start + 5
    if tokens.texts[start : start + 2] == ["unsafe", "{"]:
        end = end_of_tuple(tokens, start + 2)
        return end + 1 if end is not None and tokens.at(end) == "}" else None
    return end_of_tuple(tokens, start)


def check_tuples(file: Path, tokens: Tokens) -> Iterator[Fault]:
    """`if let` and `let ... else` examine their tuple as a `match` does, so they pass."""
    for start, line in enumerate(tokens.lines):
        if tokens.at(start - 1) not in ("let", ";", "{", "}", "=>", "|"):
            continue
        end = end_of_tuple(tokens, start)
        if end is not None and tokens.at(end) == ":":
            end = end_of_tuple(tokens, end + 1)
        if end is None or tokens.at(end) != "=":
            continue
        end = end_of_packing(tokens, end + 1)
        if end is not None and tokens.at(end) in (";", ",", "}", ")"):
            yield Fault(file, line, "packed tuple: give each value a statement of its own")


def check(top: Path) -> list[Fault]:
    paths = sorted([*top.glob("src/**/*.rs"), *top.glob("python/src/**/*.rs")])
    sources = {path.relative_to(top): tokenize(path.read_text("utf-8")) for path in paths}
    crates: dict[Path, dict[Names, Path]] = {}
    for file in sources:
        crates.setdefault(crate_of(file), {})[module_of(file)] = file
    for crate, files in crates.items():
        if crate.parent == COMMON.parent:
            files |= crates.get(COMMON, {})
    imports: Imports = {}
    faults: list[Fault] = []
    for file, tokens in sources.items():
        imports[file] = find_imports(file, tokens, crates[crate_of(file)])
        faults += check_tuples(file, tokens)
    return sorted([*faults, *check_cycles(imports), *check_layers(imports), *check_seam(imports)])


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("top", nargs="?", type=Path, default=Path(__file__).resolve().parents[1])
    top = parser.parse_args().top
    if not (top / LIBRARY / "lib.rs").is_file():
        parser.error(f"{top} has no src/lib.rs")
    faults = check(top)
    for fault in faults:
        print(f"{fault.file}:{fault.line}: {fault.message}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
