"""What `distance` returns."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Distance:
    """The distance is from `lower` to `upper`, which are equal unless a time limit came first.

    `witness` is a word of weight `upper`. Its form follows the input:

    - for one matrix, a list of columns;
    - for a quantum code, a dict from each qubit to "X", "Y" or "Z";
    - for a Stim circuit or error model, a `stim.DetectorErrorModel` of that model's own errors;
    - for a `.dem` file, a list of lines such as "error(0.001) D4 L0".

    `support` has its columns, its qubits, or the places of its errors among those of the flattened
    model. All count from 0. `is_checked` tells that the independent checker has verified the
    distance, and `nodes` how much was searched.
    """

    __module__ = "xorlib"

    lower: int
    upper: int
    witness: Any
    support: list[int]
    is_checked: bool = False
    nodes: int = 0

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper
