"""Solves one file, or finds one distance, on many processes or machines."""

from xorlib.cluster._distance import distance
from xorlib.cluster._solve import solve

__all__ = ["distance", "solve"]
