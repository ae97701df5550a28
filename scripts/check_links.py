"""Fails if a link of the manual, or a page that a source file names, leads nowhere."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

SOURCES = (".rs", ".py", ".c", ".cpp", ".h", ".hpp", ".sh")


def prose(page: Path) -> str:
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def anchors(page: Path) -> set[str]:
    """The names that GitHub gives to the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(path: Path) -> Iterator[str]:
    if path.suffix == ".md":
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(path)):
            name, _, anchor = link.partition("#")
            target = path.parent / name if name else path
            if not target.exists() or (anchor and anchor not in anchors(target)):
                yield link
    elif path.suffix in SOURCES:
        for name in re.findall(r"docs/[\w/-]+\.md", path.read_text()):
            if not Path(name).exists():
                yield name


def main() -> int:
    folders = ["docs", "src", "python", "tests", "examples", "hosts", "include", "benches"]
    paths = [Path("README.md"), *(path for name in folders for path in Path(name).rglob("*"))]
    broken = [f"{path}: {link} leads nowhere" for path in paths for link in broken_links(path)]
    for line in broken:
        print(line, file=sys.stderr)
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
