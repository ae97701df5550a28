"""Key recovery on a small relative of AES, whose S-boxes are implicit equations or tables.

The cipher has the shape of SR(n, 2, 2, 4) by Cid, Murphy and Robshaw: a block and a key of four
elements of GF(16), and inversion as its S-box. One plaintext and its ciphertext are known.
"""

import itertools
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from formula import Formula, with_parity

BITS = 4
VALUES = range(1 << BITS)


def times(a: int, b: int) -> int:
    """The product in GF(16), modulo x^4 + x + 1."""
    product = 0
    for bit in reversed(range(BITS)):
        product = product << 1 ^ (0b10011 if product & 0b1000 else 0)
        product ^= a if b >> bit & 1 else 0
    return product


INVERSES = [next((b for b in VALUES if times(a, b) == 1), 0) for a in VALUES]


@dataclass(frozen=True)
class Sum:
    """A bit of the cipher: its value under the secret key, and the variables that it adds up."""

    value: int
    variables: frozenset[int] = frozenset()

    def __xor__(self, other: "Sum") -> "Sum":
        return Sum(self.value ^ other.value, self.variables ^ other.variables)


Word = list[Sum]


def constant(value: int) -> Word:
    return [Sum(value >> bit & 1) for bit in range(BITS)]


def add(a: Word, b: Word) -> Word:
    return [x ^ y for x, y in zip(a, b, strict=True)]


def mapped(word: Word, linear: Callable[[int], int]) -> Word:
    result = constant(0)
    for place, term in enumerate(word):
        image = linear(1 << place)
        result = add(result, [term if image >> bit & 1 else Sum(0) for bit in range(BITS)])
    return result


def null_space(columns: list[int]) -> Iterator[int]:
    """A basis of the sets of columns that add up to zero, each as a mask."""
    pivots: dict[int, tuple[int, int]] = {}
    for place, column in enumerate(columns):
        rest, chosen = column, 1 << place
        while rest.bit_length() in pivots:
            pivot, parts = pivots[rest.bit_length()]
            rest ^= pivot
            chosen ^= parts
        if rest:
            pivots[rest.bit_length()] = (rest, chosen)
        else:
            yield chosen


class Encoder:
    def __init__(self, as_tables: bool) -> None:
        self.as_tables = as_tables
        self.formula = Formula()
        self.values = [0]

    def variable(self, value: int) -> int:
        self.values.append(value)
        return len(self.values) - 1

    def unknown(self, value: int) -> Word:
        bits = [value >> bit & 1 for bit in range(BITS)]
        return [Sum(bit, frozenset([self.variable(bit)])) for bit in bits]

    def hold(self, variables: list[int]) -> None:
        """Requires the parity that the variables have under the secret key."""
        odd = sum(self.values[variable] for variable in variables) % 2 == 1
        self.formula.xors.append(with_parity(variables, odd))

    def named(self, word: Word) -> Word:
        names = self.unknown(sum(term.value << bit for bit, term in enumerate(word)))
        for difference in add(word, names):
            self.hold(sorted(difference.variables))
        return names

    def substituted(self, word: Word) -> Word:
        inputs = self.named(word)
        outputs = self.unknown(INVERSES[sum(term.value << bit for bit, term in enumerate(word))])
        variables = [min(term.variables) for term in inputs + outputs]
        (self.table if self.as_tables else self.equations)(variables)
        blended = mapped(outputs, lambda unit: 0b11010 * unit % 15)
        return add(blended, constant(6))

    def table(self, variables: list[int]) -> None:
        for value, bit in itertools.product(VALUES, range(BITS)):
            other = [-variables[i] if value >> i & 1 else variables[i] for i in range(BITS)]
            sign = 1 if INVERSES[value] >> bit & 1 else -1
            self.formula.clauses.append([*other, sign * variables[BITS + bit]])

    def equations(self, variables: list[int]) -> None:
        """All that hold over the bits, and the products of an input and an output."""
        rows = [value | INVERSES[value] << BITS for value in VALUES]
        columns = [sum((row >> i & 1) << n for n, row in enumerate(rows)) for i in range(2 * BITS)]
        terms = list(variables)
        for i, j in itertools.product(range(BITS), range(BITS, 2 * BITS)):
            a, b = variables[i], variables[j]
            product = self.variable(self.values[a] & self.values[b])
            self.formula.clauses += [[-product, a], [-product, b], [product, -a, -b]]
            terms.append(product)
            columns.append(columns[i] & columns[j])
        for chosen in null_space(columns):
            self.hold([term for place, term in enumerate(terms) if chosen >> place & 1])


def mixed(top: Word, bottom: Word) -> list[Word]:
    doubled = mapped(add(top, bottom), lambda unit: times(2, unit))
    return [add(top, doubled), add(bottom, doubled)]


def small_aes(rounds: int, seed: int, *, as_tables: bool = False) -> Formula:
    """Satisfiable: asks for the 16-bit key, which is the first variables."""
    rng = random.Random(seed)
    encoder = Encoder(as_tables)
    key = [encoder.unknown(rng.choice(VALUES)) for _ in range(4)]
    state = [add(word, constant(rng.choice(VALUES))) for word in key]
    round_constant = 1
    for _ in range(rounds):
        top = add(add(key[0], encoder.substituted(key[3])), constant(round_constant))
        bottom = add(key[1], encoder.substituted(key[2]))
        key = [encoder.named(word) for word in (top, bottom, add(top, key[2]), add(bottom, key[3]))]
        round_constant = times(2, round_constant)
        a, b, c, d = (encoder.substituted(word) for word in state)
        state = [add(*pair) for pair in zip(mixed(a, d) + mixed(c, b), key, strict=True)]
    for term in itertools.chain(*state):
        encoder.hold(sorted(term.variables))
    return encoder.formula
