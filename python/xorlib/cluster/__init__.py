"""Solves one file on many processes or machines."""

from xorlib.cluster._solve import solve

__all__ = ["solve"]
