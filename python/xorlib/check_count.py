#!/usr/bin/env python3
"""`xorlib-check-count`: the checker in the folder `check`, for counting certificates alone."""

import importlib
import sys


def main() -> int:
    # Run as a script, this file has no package, but its folder is on the path.
    package = f"{__package__}.check" if __package__ else "check"
    status: int = importlib.import_module(f"{package}.command").check_count()
    return status


if __name__ == "__main__":
    sys.exit(main())
