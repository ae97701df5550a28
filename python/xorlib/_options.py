"""The options: xorlib's own, and those of pycryptosat 5.17, whose values are checked as there."""

import re
from collections.abc import Callable

from xorlib._native import OPTION_NAMES


def _integer(low: int, high: int) -> Callable[[str], object]:
    return lambda text: re.fullmatch("-?[0-9]{1,20}", text) and low <= int(text) < high


_FLAGS = (
    "scc restart stabilize reduce sls rephase lucky target transred intree absbudget schedsimp "
    "presimp nonstop occsimp bva varelim xor distill congruence sweep autodisablegauss"
)
_COUNTS = (
    "maxxorsize xorgatemaxsize congruenceandsz congruencexorsz maxmatrixrows maxmatrixcols "
    "minmatrixrows maxnummatrices gaussmincalls gausscheckevery"
)
_KINDS: dict[str, Callable[[str], object]] = {
    _FLAGS: _integer(-(2**31), 2**31),
    _COUNTS: _integer(0, 2**32),
    "confbtwsimp xorfindtout maxxormat": _integer(0, 2**64),
    "mult gaussusefulcutoff": re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?").fullmatch,
    "branchstr schedule preschedule": lambda _: True,
    "polar": re.compile("true|false|rnd|auto|weight").fullmatch,
}
# Each with the test that its value must pass.
_IGNORED = {name: accepts for names, accepts in _KINDS.items() for name in names.split()}


def get_option_names() -> list[str]:
    """Return the names that `Solver.set_option` accepts: xorlib's own, then CryptoMiniSat's."""
    return [*OPTION_NAMES, *_IGNORED]


def as_text(name: str, value: str | int) -> str:
    """The value as a string. Raises TypeError if the name or the value has a wrong type."""
    if not isinstance(name, str):
        raise TypeError(f"the name of an option must be a str, not {type(name).__name__}")
    # pycryptosat has a seed too, and takes only strings.
    if isinstance(value, int) and name in OPTION_NAMES and name != "seed":
        value = str(int(value))
    if not isinstance(value, str):
        raise TypeError(f"the value of option {name!r} must be a str, not {type(value).__name__}")
    return value


def native_value(name: str, value: str) -> int | None:
    """The value for the library, or None for an option that does nothing."""
    if name not in OPTION_NAMES and name not in _IGNORED:
        raise ValueError(f"unknown option {name!r}; get_option_names() lists the options")
    if not _IGNORED.get(name, _integer(-(2**63), 2**63))(value):
        raise ValueError(f"option {name!r} cannot be {value!r}")
    return None if name in _IGNORED else int(value)
