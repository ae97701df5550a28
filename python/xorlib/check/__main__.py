#!/usr/bin/env python3
"""`python -m xorlib.check`. This file also runs by itself, wherever its folder lies."""

import importlib
import os
import sys


def main() -> int:
    package = __package__
    if not package:
        sys.path[0], package = os.path.split(os.path.dirname(os.path.realpath(__file__)))
    status: int = importlib.import_module(f"{package}.command").check_anything()
    return status


if __name__ == "__main__":
    sys.exit(main())
