"""Seeded generators for the kinds of input that the benchmark covers."""

import itertools
import random
from collections.abc import Callable, Iterator
from pathlib import Path

from codes import BICYCLE_CODES, code_distance, sequential_counter, syndrome
from formula import Formula, with_parity

HASHED_MODELS = 72
# A small function: the clauses over its inputs 1, 2, ... that make it true, and those for false.
Function = tuple[list[list[int]], list[list[int]]]
PLAIN: Function = ([[1]], [[-1]])
OR: Function = ([[1, 2]], [[-1], [-2]])
MAJORITY: Function = ([[1, 2], [1, 3], [2, 3]], [[-1, -2], [-1, -3], [-2, -3]])
IF_THEN_ELSE: Function = ([[-1, 2], [1, 3]], [[-1, -2], [1, -3]])


def encode_xor(literals: list[int]) -> Iterator[list[int]]:
    for signs in itertools.product((1, -1), repeat=len(literals)):
        if signs.count(-1) % 2 == 0:
            yield [sign * literal for sign, literal in zip(signs, literals, strict=True)]


def as_cnf(formula: Formula) -> Formula:
    """Cuts each XOR into pieces of at most four variables, and encodes those as clauses."""
    clauses, fresh = list(formula.clauses), itertools.count(formula.variable_count() + 1)
    for xor in formula.xors:
        while len(xor) > 4:
            link = next(fresh)
            clauses += encode_xor([*xor[:3], -link])
            xor = [link, *xor[3:]]
        clauses += encode_xor(xor)
    return Formula(clauses)


def tseitin(vertices: int, degree: int, seed: int) -> Formula:
    """Unsatisfiable: one XOR per vertex of a random regular multigraph, with odd total charge."""
    rng = random.Random(seed)
    edges: list[list[int]] = [[] for _ in range(vertices)]
    order, names = list(range(vertices)), itertools.count(1)
    for _ in range(degree):
        rng.shuffle(order)
        for a, b in zip(order[::2], order[1::2], strict=True):
            edge = next(names)
            edges[a].append(edge)
            edges[b].append(edge)
    xors = (with_parity(incident, vertex == 0) for vertex, incident in enumerate(edges))
    return Formula([clause for xor in xors for clause in encode_xor(xor)])


def substituted(formula: Formula, functions: list[Function], seed: int) -> Formula:
    """Replaces each variable of the clauses by one of `functions` of new, signed variables."""
    rng = random.Random(seed)
    fresh = itertools.count(1)
    meanings: dict[int, list[list[int]]] = {}
    for variable in range(1, formula.variable_count() + 1):
        if_true, if_false = rng.choice(functions)
        inputs = {}
        for number in sorted({abs(literal) for clause in if_true for literal in clause}):
            inputs[number] = rng.choice((1, -1)) * next(fresh)
            inputs[-number] = -inputs[number]
        meanings[variable] = [[inputs[literal] for literal in clause] for clause in if_true]
        meanings[-variable] = [[inputs[literal] for literal in clause] for clause in if_false]
    clauses = []
    for clause in formula.clauses:
        for parts in itertools.product(*(meanings[literal] for literal in clause)):
            clauses.append([literal for part in parts for literal in part])
    rng.shuffle(clauses)
    return Formula(clauses)


def hidden_xor(seed: int) -> Formula:
    """Unsatisfiable: a Tseitin formula over more kinds of function, the higher the seed is."""
    functions = [PLAIN, OR, IF_THEN_ELSE, MAJORITY][: seed + 1]
    return substituted(tseitin(100 * seed, 3, seed), functions, seed)


def parity_learning(bits: int, errors: int, allowed: int, seed: int) -> Formula:
    """Two samples per secret bit; `errors` of them are corrupted, and `allowed` may be."""
    rng = random.Random(seed)
    secret = [rng.random() < 0.5 for _ in range(bits)]
    flags = list(range(bits + 1, 3 * bits + 1))
    corrupted = set(rng.sample(flags, errors))
    formula = Formula(sequential_counter(flags, allowed, itertools.count(3 * bits + 1)))
    for flag in flags:
        chosen = [bit for bit in range(bits) if rng.random() < 0.5]
        odd = (sum(secret[bit] for bit in chosen) + (flag in corrupted)) % 2 == 1
        formula.xors.append(with_parity([flag, *(bit + 1 for bit in chosen)], odd))
    return formula


def random_xnf(bits: int, seed: int) -> Formula:
    """Three binary clauses per bit, over random sums of the bits."""
    rng = random.Random(seed)
    formula = Formula()
    for name in range(bits + 1, 7 * bits + 1):
        chosen = [bit for bit in range(1, bits + 1) if rng.random() < 0.5]
        formula.xors.append(with_parity([name, *chosen], rng.random() < 0.5))
    formula.clauses = [[name, name + 1] for name in range(bits + 1, 7 * bits + 1, 2)]
    return formula


def stream_cipher(bits: int, seed: int) -> Formula:
    """State recovery for a toy shift register with one AND gate in its feedback."""
    rng = random.Random(seed)
    values = [False, *(rng.random() < 0.5 for _ in range(bits))]
    state, formula = list(range(1, bits + 1)), Formula()
    taps = rng.sample(range(1, bits), 7)
    for _ in range(bits + 8):
        a, b, *linear = (state[tap] for tap in taps)
        product, fed_back = len(values), [state[0], *linear[:2]]
        values.append(values[a] and values[b])
        values.append(sum(values[v] for v in [*fed_back, product]) % 2 == 1)
        formula.clauses += [[-product, a], [-product, b], [product, -a, -b]]
        formula.xors.append([-(product + 1), product, *fed_back])
        output = [*linear[2:], product]
        formula.xors.append(with_parity(output, sum(values[v] for v in output) % 2 == 1))
        state = [*state[1:], product + 1]
    return formula


def polynomial_system(blocks: list[range], equations: int, seed: int) -> Formula:
    """Random equations in products of one variable from each block, and of fewer. Even seeds have a
    planted solution."""
    rng = random.Random(seed)
    bits = max(block.stop for block in blocks) - 1
    values = [False, *(rng.random() < 0.5 for _ in range(bits))]
    choices = itertools.product(*([0, *block] for block in blocks))
    monomials = sorted({tuple(sorted(set(factors) - {0})) for factors in choices})
    formula = Formula()
    for factors in (factors for factors in monomials if len(factors) > 1):
        product = len(values)
        values.append(all(values[factor] for factor in factors))
        formula.clauses += [[-product, factor] for factor in factors]
        formula.clauses.append([product, *(-factor for factor in factors)])
    for _ in range(equations):
        terms = [term for term in range(1, len(values)) if rng.random() < 0.5]
        odd = rng.random() < 0.5 if seed % 2 else sum(values[term] for term in terms) % 2 == 1
        formula.xors.append(with_parity(terms, odd))
    return formula


def random_cnf(variables: int, ratio: float, seed: int) -> Formula:
    rng = random.Random(seed)
    triples = (rng.sample(range(1, variables + 1), 3) for _ in range(int(ratio * variables)))
    return Formula([[rng.choice((v, -v)) for v in triple] for triple in triples])


def hashed(formula: Formula, seed: int, count_models: Callable[[Formula], int]) -> Formula:
    """Adds the fewest random XORs that leave under 72 projected models, as a counter does."""
    rng = random.Random(seed)
    projection = formula.projection or list(range(1, formula.variable_count() + 1))
    rows = ([v for v in projection if rng.random() < 0.5] for _ in projection)
    xors = [with_parity(row, rng.random() < 0.5) for row in rows if row]

    def with_first(count: int) -> Formula:
        return Formula(formula.clauses, formula.xors + xors[:count], projection)

    low, high = -1, 1
    while high < len(xors) and count_models(with_first(high)) >= HASHED_MODELS:
        low, high = high, min(high + 8, len(xors))
    while high - low > 1:
        middle = (low + high) // 2
        if count_models(with_first(middle)) >= HASHED_MODELS:
            low = middle
        else:
            high = middle
    return with_first(high)


def write_suite(folder: Path) -> None:
    """A small stand-in for most families, for when no folder of instances is given."""
    makers: dict[str, Callable[[int], Formula]] = {
        "parity_unsat": lambda seed: tseitin(1000 * seed, 4, seed),
        "hidden_xor": hidden_xor,
        "parity_learning": lambda seed: as_cnf(parity_learning(28, 7, 6 + seed % 2, seed)),
        "counting": lambda seed: random_cnf(100, 3.5, seed),
        "quadratic": lambda seed: polynomial_system([range(1, 19)] * 2, 36, seed),
        "ecdlp": lambda seed: polynomial_system(
            [range(1, 6), range(6, 11), range(11, 16)], 19, seed
        ),
        "crypto_xlines": lambda seed: stream_cipher(56, seed),
        "random_xlines": lambda seed: random_xnf(24, seed),
        "syndrome_xlines": lambda seed: parity_learning(32, 8, 8, seed),
        "syndrome": lambda seed: syndrome(70 + 20 * seed, seed),
        "crypto_cnf": lambda seed: as_cnf(stream_cipher(44, seed)),
        "ordinary": lambda seed: random_cnf(200, 4.26, seed),
    }
    for family, make in makers.items():
        (folder / family).mkdir(parents=True, exist_ok=True)
        for seed in (1, 2, 3):
            make(seed).write(folder / family / f"{family}-{seed}.cnf")
    (folder / "code_distance").mkdir(exist_ok=True)
    for rows, columns, distance in BICYCLE_CODES:
        for weight in (distance - 1, distance):
            name = f"code-{2 * rows * columns}-w{weight}.cnf"
            code_distance(rows, columns, weight).write(folder / "code_distance" / name)
