"""The same calls, good and bad, go to xorlib and to the real pycryptosat."""

import itertools
import random
import sys
from array import array

import numpy as np
import pycryptosat
import pytest
from helpers import outcome, pigeonhole, run_python, verdict

import xorlib

MODULES = [xorlib, pycryptosat]
# Each starts with its fault: pycryptosat counts the variables of a rejected XOR up to there.
BAD_LITERALS = [None, 7, [0], [1.0], ["1"], "12", [None], [[1]], [2**30], [-(2**31)], [2**70]]
BAD_LITERALS += [np.array([1, 2])]
BAD_BUFFERS = [array("i", [1, 2]), array("h", [1, 0]), array("I", [1, 0]), b"\1\0"]
BAD_BUFFERS += [np.array([[1, 0]]), np.array([1.0, 0.0]), np.array([1, 5, 0, 5])[::2]]
BAD_BUFFERS += [np.array([1, 0], ">i4"), array("q", [2**40, 0]), [1, 2], None]
BAD_LIMITS = [{name: bad} for name in ["verbose", "time_limit", "confl_limit"] for bad in [-1, "1"]]
BAD_LIMITS += [{"confl_limit": 1.5}, {"confl_limit": 2**70}, {"verbose": 2**40}, {"unknown": 1}]
BAD_CALLS = [
    *[("add_clause", [bad], {}) for bad in BAD_LITERALS],
    *[("add_clauses", [[bad]], {}) for bad in BAD_LITERALS],
    *[("add_xor_clause", [bad, True], {}) for bad in [*BAD_LITERALS, [-1]]],
    *[("add_xor_clause", [[1], bad], {}) for bad in [1, None, np.True_]],
    *[("solve", [bad], {}) for bad in [*BAD_LITERALS, [99]]],
    *[("add_clauses", [bad], {}) for bad in BAD_BUFFERS],
    *[("solve", [], bad) for bad in BAD_LIMITS],
    *[(name, [], {}) for name in ["add_clause", "add_clauses", "add_xor_clause", "set_option"]],
    *[(name, [1], {}) for name in ["nb_vars", "get_conflict", "is_satisfiable"]],
]


class Pair:
    def __init__(self, **ours):
        self.solvers = [xorlib.Solver(**ours), pycryptosat.Solver()]
        self.clauses, self.xors = [], []

    def same(self, method, *arguments, **keywords):
        ours, theirs = (outcome(getattr(s, method), *arguments, **keywords) for s in self.solvers)
        assert ours == theirs, (method, arguments, keywords)
        return ours

    def solve(self, assumptions):
        results = [solver.solve(assumptions) for solver in self.solvers]
        assert results[0][0] is results[1][0]
        conflicts = [solver.get_conflict() for solver in self.solvers]
        for (answer, model), conflict in zip(results, conflicts, strict=True):
            if answer:
                assert type(model) is tuple and len(model) == self.same("nb_vars") + 1
                assert model[0] is None and {type(value) for value in model[1:]} <= {bool}
                units = [[literal] for literal in assumptions]
                assert all(any(model[abs(x)] == (x > 0) for x in c) for c in self.clauses + units)
                assert all(sum(model[v] for v in xor) % 2 == rhs for xor, rhs in self.xors)
                assert conflict == []
            else:
                assert model is None and {-x for x in conflict} <= set(assumptions)
        if not results[0][0]:
            assert self.solvers[1].solve([-x for x in conflicts[0]]) == (False, None)


def random_call(pair, rng):
    def literals(count, largest=14):
        return [rng.choice([-1, 1]) * rng.randint(1, largest) for _ in range(count)]

    kind = rng.randrange(7)
    if kind == 0:
        pair.clauses.append(literals(rng.randint(1, 4)))
        assert pair.same("add_clause", rng.choice([list, tuple, set])(pair.clauses[-1])) is None
    elif kind == 1:
        clauses = [literals(3) for _ in range(rng.randrange(4))]
        flat = [word for clause in clauses for word in [*clause, 0]]
        forms = [clauses, array(rng.choice("ilq"), flat), np.array(flat, rng.choice(["i4", "i8"]))]
        pair.clauses += clauses
        assert pair.same("add_clauses", clauses=rng.choice(forms)) is None
    elif kind == 2:
        pair.xors.append(([abs(x) for x in literals(rng.randint(2, 6))], rng.random() < 0.5))
        assert pair.same("add_xor_clause", *pair.xors[-1]) is None
    elif kind == 3:
        method, arguments, keywords = rng.choice(BAD_CALLS)
        assert issubclass(pair.same(method, *arguments, **keywords), Exception)
    elif kind == 4:
        pair.same("is_satisfiable")
    else:
        known = pair.same("nb_vars")
        pair.solve(literals(rng.randrange(5), known) if known else [])
    pair.same("nb_vars")


@pytest.mark.parametrize("seed", range(300))
def test_seeded_calls(seed):
    rng, pair = random.Random(seed), Pair(proof="proof")
    pair.same("add_clause", [1, -1])
    for _ in range(60):
        random_call(pair, rng)
    answer = pair.same("is_satisfiable")
    pair.solvers[0].finish_proof()
    assert verdict("proof") == ("SATISFIABLE" if answer else "UNSATISFIABLE")


@pytest.mark.parametrize("call", BAD_CALLS, ids=repr)
def test_a_bad_call_raises_the_same_and_changes_nothing(call):
    pair = Pair()
    pair.same("add_clauses", [[1], [-2]])
    assert issubclass(pair.same(call[0], *call[1], **call[2]), Exception)
    assert pair.same("solve") == (True, (None, True, False))


@pytest.mark.parametrize(
    "keywords",
    [*BAD_LIMITS, *({"threads": bad} for bad in [0, -1, None, 1.0])]
    + [{"options": bad} for bad in [[], "seed", {1: "1"}, {"seed": 1}, {"unknown": "1"}]],
    ids=repr,
)
def test_a_bad_constructor_argument_raises_the_same(keywords):
    ours, theirs = (outcome(module.Solver, **keywords) for module in MODULES)
    assert ours is theirs


def test_of_several_bad_arguments_the_same_one_is_reported():
    pair = Pair()
    pair.same("add_clause", [1])
    limits = [[0, -1, "1", 2**40], [1.0, -1, "1"], [9, -1, "1", 2**70]]
    for arguments in itertools.product([[], None, [0], [1.0], [99], [2**70]], *limits):
        pair.same("solve", *arguments)
    for arguments in itertools.product(*limits, [1, 0, "1"], [{}, 3, {1: "1"}, {"unknown": "1"}]):
        ours, theirs = (outcome(module.Solver, *arguments) for module in MODULES)
        assert ours is theirs or (type(ours), type(theirs)) == (xorlib.Solver, pycryptosat.Solver)
    faults = [0, "1", 2**30]
    for literals in [*itertools.product([-1, *faults], faults), *((bad, 2**70) for bad in faults)]:
        pair.same("add_clause", literals)
        pair.same("add_xor_clause", literals, True)
        pair.same("add_xor_clause", literals, 1)
        pair.same("solve", [*literals, 99])
        pair.same("solve", [99, *literals])
    for arguments in itertools.product(["seed", "sls", "unknown", 1], ["1", "x", 1, None]):
        pair.same("set_option", *arguments)


@pytest.mark.parametrize("name", pycryptosat.get_option_names())
def test_options_take_the_same_values(name):
    assert name in xorlib.get_option_names()
    for value in ["0", "2", "-1", "0.5", "abc", "", " 1", "true", 1, None]:
        Pair().same("set_option", name, value)
    pair = Pair()
    pair.same("add_clause", [1])
    assert pair.same("set_option", name, "true" if name == "polar" else "1") is RuntimeError


def test_every_public_name_is_there():
    for ours, theirs in [MODULES, [module.Solver for module in MODULES]]:
        assert {name for name in dir(theirs) if name[0] != "_"} <= set(dir(ours))
    assert xorlib.__version__ == xorlib.VERSION and len(xorlib.VERSION.split(".")) == 3


@pytest.mark.parametrize("module", MODULES)
def test_corners(module):
    class Counting(module.Solver):
        def fresh(self):
            return self.nb_vars() + 1

    solver = Counting(0, 1e9, sys.maxsize, 2)
    assert solver.solve() == (True, (None,))
    solver.add_clauses([solver.fresh()] for _ in range(2))
    solver.add_clauses(array("i", [0, 0]))
    assert outcome(solver.add_clauses, [[-3], [0], [4]]) is ValueError
    assert solver.solve(iter([True])) == (True, (None, True, True, False))
    assert solver.solve([1, 3]) == (False, None)
    solver.add_clause([])
    assert solver.get_conflict() == [-3]
    assert solver.solve([1]) == (False, None) and solver.get_conflict() == []
    solver.__init__()
    assert (solver.nb_vars(), solver.is_satisfiable()) == (0, True)


@pytest.mark.parametrize("module", MODULES)
@pytest.mark.parametrize("limit", [{"confl_limit": 50}, {"time_limit": 0.05}])
def test_limits_hold_for_each_solve(module, limit):
    hard, easy = module.Solver(**limit), module.Solver()
    hard.add_clauses(pigeonhole(13))
    assert hard.solve() == hard.solve() == (None, None)
    easy.add_clauses([*clause, 200] for clause in pigeonhole(13))
    assert easy.solve([-200], **limit) == (None, None)
    assert easy.solve([200])[0]


def test_none_is_no_limit():
    solver = xorlib.Solver(verbose=None, time_limit=None, confl_limit=None)
    solver.add_clauses(pigeonhole(6))
    assert solver.solve(confl_limit=1) == (None, None)
    assert solver.solve([], None, None, None) == (False, None)


@pytest.mark.parametrize("before", ["", "import pysat.solvers"])
def test_pysat_uses_the_replacement(before):
    script = f"""
import xorlib
{before}
xorlib.replace_pycryptosat()
import pycryptosat
from pysat.solvers import Solver
assert pycryptosat is xorlib
with Solver(name="cms", bootstrap_with=[[1, 2], [-1, 3]]) as solver:
    assert type(solver.solver.cryptosat) is xorlib.Solver
    solver.add_xor_clause([1, 2, 3], True)
    print(solver.solve(assumptions=[-2]), solver.get_core(), solver.solve_limited())
    print(sorted(solver.enum_models()))
"""
    answers, models = run_python("-c", script).splitlines()
    assert answers == "False [-2] True"
    assert models == "[[-1, 2, -3], [1, 2, 3]]"
