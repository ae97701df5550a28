"""The one way in which a check fails."""

from collections.abc import Iterator
from contextlib import contextmanager


class CheckError(RuntimeError):
    """An answer was not verified: its evidence is wrong, or could not be checked."""


def require(condition: object, cause: str) -> None:
    if not condition:
        raise CheckError(cause)


@contextmanager
def reporting_system_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CheckError(str(error)) from error
    except MemoryError as error:
        raise CheckError("out of memory") from error
