"""Polynomials and clauses of sums, from calls and from files."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers import CHECKOUT, verdict

import xorlib
from xorlib import Counter, Solver, _checking
from xorlib.check import verify

STORED = CHECKOUT / "tests/stored/algebra-1"


def random_system(seed, variables, equations):
    rng = random.Random(seed)
    numbers = range(1, variables + 1)
    return [
        [rng.choices(numbers, k=rng.randrange(4)) for _ in range(2 * variables + 1)]
        for _ in range(equations)
    ]


def text_of(polynomial, prefix="x"):
    return " + ".join("*".join(f"{prefix}{v}" for v in term) or "1" for term in polynomial)


@pytest.mark.parametrize("seed", range(4))
def test_solutions_are_those_of_brute_force(seed):
    system = random_system(seed, 5, 3)
    expected = {
        values
        for values in itertools.product([False, True], repeat=5)
        if not any(sum(all(values[v - 1] for v in term) for term in p) % 2 for p in system)
    }
    solver = Solver(check=True)
    counter = Counter()
    for index, polynomial in enumerate(system):
        for target in solver, counter:
            target.add_polynomial(text_of(polynomial) if index % 2 else polynomial)
    found = []
    while model := solver.solve()[1]:
        found.append(model[1:])
        solver.add_clause([-v if model[v] else v for v in range(1, 6)])
    assert sorted(found) == sorted(expected)
    cell, hashes = counter.count()
    assert cell << hashes == len(expected)


def test_names_work_across_calls_and_files():
    Path("in.anf").write_text("K[1], s[1,2], x0\nK[1]*s[1,2] + x0\n")
    solver = Solver(check=True)
    solver.add_clause([1, 2])
    solver.read("in.anf")
    solver.add_polynomial("x(1) * K[1] = x3 + 1")
    assert solver.names() == {"x1": 1, "K[1]": 3, "s[1,2]": 4, "x0": 5, "x3": 6}
    # The next variables are the user's, and no helpers.
    solver.add_clauses([[7], [-8], [1]])
    _, model = solver.solve(solver.literals({"x0": 1}))
    assert len(model) == 9
    assert solver.by_name(model) == {"x1": 1, "K[1]": 1, "s[1,2]": 1, "x0": 1, "x3": 0}
    assert solver.solve(solver.literals({"x0": True, "s[1, 2]": False})) == (False, None)
    assert sorted(solver.get_conflict()) == [-5, 4]
    assert solver.minimize([3, 6], [1, 5]).upper == 1
    with pytest.raises(KeyError, match="K"):
        solver.variable("K")
    with pytest.raises(ValueError, match="0 or 1"):
        solver.literals({"x0": "0"})


def test_a_counter_counts_names_and_later_variables_but_no_helpers():
    Path("in.anf").write_text("x2*x7 + a\n")
    counter = Counter()
    counter.read("in.anf")
    assert counter.count(certificate="folder") == (4, 0)
    assert verify("in.anf", "folder").claim == "COUNT 4"
    counter.add_clause([9, 10])
    counter.add_polynomial("a*b")
    assert counter.names()["b"] == 11
    assert counter.count() == (7 * 3, 0)
    assert counter.count([counter.variable("a")]) == (2, 0)


@pytest.mark.parametrize(
    ("polynomial", "error"),
    [
        ("a*b +", ValueError),
        ("", ValueError),
        ("a*b\nc", ValueError),
        ("a, b", ValueError),
        ([[1, -2]], ValueError),
        ([[1, 2], [0]], ValueError),
        ([[1, 2**28]], ValueError),
        ([[1, 2], 1], TypeError),
        ([["a"]], TypeError),
        (None, TypeError),
    ],
)
def test_a_bad_polynomial_adds_nothing(polynomial, error):
    solver = Solver(check=True)
    with pytest.raises(error):
        solver.add_polynomial(polynomial)
    solver.add_polynomial([])
    assert solver.solve() == (True, (None,)) and solver.names() == {}


def test_a_refused_file_uses_up_no_helper():
    Path("large.xnf").write_text(f"p xnf {2**28} 1\n1+2 {2**28} 0\n")
    solver = Solver(check=True)
    with pytest.raises(ValueError, match="largest variable"):
        solver.read("large.xnf")
    solver.read(STORED / "sums.xnf")
    assert solver.solve() == (False, None)


def test_a_wrong_model_is_noticed(monkeypatch):
    solver = Solver(check=True)
    solver.add_polynomial("a*b + 1")
    monkeypatch.setattr(_checking, "true_variables", lambda model: [1])
    with pytest.raises(xorlib.CheckError, match="does not satisfy"):
        solver.solve()


@pytest.mark.parametrize("name", ["names.anf", "sums.xnf", "wdsat.anf"])
def test_a_proof_is_checked_against_the_file(name):
    with Solver(proof="proof") as solver:
        solver.read(STORED / name)
        assert solver.solve() == (False, None)
    assert verdict("proof") == verify(STORED / name, "proof").claim == "UNSATISFIABLE"


@pytest.mark.parametrize("search", [1, 6])
def test_a_cluster_solves_polynomials(search):
    def solve(equations, **keywords):
        system = random_system(1, 12, equations)
        Path("in.anf").write_text("\n".join(text_of(polynomial, "k") for polynomial in system))
        keywords |= {"cubes": 8, "options": {"search": search}, "progress": False}
        with ThreadPoolExecutor(1) as executor:
            return xorlib.cluster.solve("in.anf", executor, **keywords)

    assert solve(20, proof="proof") == solve(20, check=True) == (False, None)
    assert verify("in.anf", "proof").claim == "UNSATISFIABLE"
    _, model = solve(6)
    solver = Solver(check=True)
    solver.read("in.anf")
    assert solver.solve(solver.literals(solver.by_name(model))) == (True, model)
