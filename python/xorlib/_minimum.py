"""The arguments and the result of `Solver.minimize`."""

import math
import operator
from collections.abc import Callable, Iterable
from typing import NamedTuple, SupportsIndex

Model = tuple[bool | None, ...]
# What the native module finds: whether there is a model, the two bounds, and a model.
Found = tuple[bool | None, int, int | None, Model | None]

MAX_TOTAL = 2**63 - 1


class Minimum(NamedTuple):
    """No model costs less than `lower`, and `model` costs `upper`.

    `model[v]` is the value of variable `v`, as from `solve`. Without a model, `upper` and `model`
    are None. If there can be none, `lower` is `math.inf`.
    """

    lower: int | float
    upper: int | None
    model: Model | None

    @property
    def is_optimal(self) -> bool:
        """Whether there is a model, and none is cheaper."""
        return self.lower == self.upper

    def __repr__(self) -> str:
        model = self.model and f"<{len(self.model) - 1} variables>"
        return f"Minimum(lower={self.lower}, upper={self.upper}, model={model})"


Minimum.__module__ = "xorlib"


def minimum_of(found: Found) -> Minimum:
    has_model, lower, upper, model = found
    return Minimum(math.inf if has_model is False else lower, upper, model)


def reporting_to(callback: Callable[[Minimum], object]) -> Callable[[Found], None]:
    """The native module sends each model once. The user gets the best one with every bound."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    best: Model | None = None

    def report(found: Found) -> None:
        nonlocal best
        minimum = minimum_of(found)
        best = minimum.model or best
        callback(minimum._replace(model=best))

    return report


def weights_of(weights: Iterable[SupportsIndex] | None, count: int) -> list[int]:
    if weights is None:
        return [1] * count
    try:
        numbers = list(map(operator.index, weights))
    except TypeError as error:
        raise TypeError(f"weights must be whole numbers: {error}") from None
    if len(numbers) != count:
        raise ValueError(f"there are {count} literals, but {len(numbers)} weights")
    if min(numbers, default=0) < 0:
        raise ValueError("a weight is negative; to reward a literal, give its negation a cost")
    if sum(numbers) > MAX_TOTAL:
        raise ValueError(f"the weights add up to more than {MAX_TOTAL}")
    return numbers
