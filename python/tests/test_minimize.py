"""`Solver.minimize`, alone and with the real checker."""

import itertools
import math
import os
import random
import re
import signal
from pathlib import Path

import numpy as np
import pytest
import stim
from helpers import CHECKOUT, pigeonhole, run_python, verdict

import xorlib
from xorlib import CheckError, Counter, Solver, _checking, check

# The one cheapest model is `1 -2 3 -4`, which costs 7.
PLAIN = "2 -1 0\nh 1 2 0\n9 -2 0\n1 0\nh -1 3 0\n4 -3 4 0\n5 -4 0\n0 2 4 0\n"


def crowded(**keywords):
    """Returns the solver, and a literal for each pigeon that stays out. No search of it ends."""
    solver = Solver(**keywords)
    clauses = pigeonhole(14)
    outs = list(range(211, 226))
    solver.add_clauses([*clause, out] for clause, out in zip(clauses, outs, strict=False))
    solver.add_clauses(clauses[len(outs) :])
    return solver, outs


def true_literals(model):
    return {v if model[v] else -v for v in range(1, len(model))}


@pytest.mark.parametrize("seed", range(4))
def test_every_minimum_of_a_session_is_that_of_brute_force(seed):
    rng = random.Random(seed)

    def literals(count):
        return [rng.choice([1, -1]) * rng.randint(1, 6) for _ in range(count)]

    solver = Solver(check=True, threads=1 + seed % 2)
    solver.add_clause([6, -6])
    models = list(map(set, itertools.product(*[(v, -v) for v in range(1, 7)])))
    for _ in range(6):
        xor = rng.sample(range(1, 7), 3)
        solver.add_xor_clause(xor, True)
        models = [model for model in models if len(model.intersection(xor)) % 2]
        lits, assumptions = literals(8), literals(rng.randint(0, 2))
        weights = [rng.randint(0, 9) for _ in lits]
        costs = {
            frozenset(model): sum(w for x, w in zip(lits, weights, strict=True) if x in model)
            for model in models
            if model.issuperset(assumptions)
        }
        found = solver.minimize(lits, weights, assumptions=assumptions)
        assert found.lower == min(costs.values(), default=math.inf)
        if costs:
            assert found.is_optimal and costs[frozenset(true_literals(found.model))] == found.upper
        else:
            assert found == (math.inf, None, None) and not found.is_optimal
            assert all(model.intersection(solver.get_conflict()) for model in models)
        assert solver.solve()[0] == bool(models)


@pytest.mark.parametrize("is_checked", [False, True])
def test_the_soft_clauses_of_a_file_are_costs_and_no_constraints(is_checked):
    Path("in.wcnf").write_text(PLAIN)
    Path("more").write_text("3 -5 -1 0\n")
    solver = Solver(check=is_checked)
    solver.read("in.wcnf")
    assert solver.minimize() == (7, 7, (None, True, False, True, False))
    assert solver.minimize([1, 3]).upper == 0 and solver.minimize(assumptions=[2]).upper == 10
    assert solver.solve([3, -4])[0] and solver.solve([1, -3]) == (False, None)
    solver.add_xor_clause([1, 5], False)
    solver.read("more", wcnf=True)
    assert solver.minimize().upper == 10 and solver.nb_vars() == 5


def test_stims_files_give_the_distance():
    noise = {"after_clifford_depolarization": 0.001}
    circuit = stim.Circuit.generated("surface_code:rotated_memory_x", distance=3, rounds=2, **noise)
    Path("in.wcnf").write_text(circuit.shortest_error_sat_problem())
    solver = Solver(check=True)
    solver.read("in.wcnf")
    assert solver.minimize()[:2] == (3, 3)


def test_a_proof_concludes_the_bounds():
    with Solver(proof="proof") as solver:
        solver.add_xor_matrix([[1, 1, 0], [0, 1, 1]], rhs=[1, 1])
        assert solver.minimize(np.arange(1, 4), np.array([2, 5, 2])).upper == 4
    assert verdict("proof") == "BOUNDS 4 <= obj <= 4"


@pytest.mark.parametrize("is_checked", [False, True])
def test_a_stop_leaves_the_best_model_and_a_usable_solver(is_checked):
    solver, outs = crowded(check=is_checked)
    seen = []

    def stop(found):
        seen.append(found)
        if found.model:
            solver.interrupt()

    stopped = solver.minimize(outs, callback=stop)
    assert seen[-1] == stopped
    for found in stopped, solver.minimize(outs, confl_limit=2000):
        assert found.lower == 0 and found.upper == sum(found.model[out] for out in outs) > 0
    assert not solver.minimize(outs, time_limit=0.05).is_optimal
    assert solver.minimize(outs[:1]).is_optimal and solver.solve(outs)[0]


def test_a_lower_bound_that_is_not_checked_in_time_is_not_returned(monkeypatch, tmp_path):
    endless = tmp_path / "veripb"
    endless.write_text('#!/bin/sh\n[ "$1" = --version ] && echo veripb 3.0.2 || exec sleep 600\n')
    endless.chmod(0o755)
    solver = Solver(check=True)
    solver.add_xor_clause([1, 2], True)
    with monkeypatch.context() as patch:
        patch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
        assert solver.minimize([1, 2], time_limit=0.3)[:2] in [(0, 1), (0, None)]
    assert solver.minimize([1, 2], time_limit=600)[:2] == (1, 1)


def test_an_exception_stops_the_search_and_has_the_best_model():
    solver, outs = crowded()

    def press_ctrl_c(found):
        if found.model:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as raised:
        solver.minimize(outs, callback=press_ctrl_c)
    best = raised.value.minimum
    assert best.upper == sum(best.model[out] for out in outs)
    with pytest.raises(RuntimeError, match="in use"):
        solver.minimize(outs, callback=lambda _: solver.add_clause([1]))
    assert solver.solve(outs)[0]


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ((), ValueError, "name the literals"),
        (([1, 2], [1]), ValueError, "2 literals, but 1 weights"),
        (([1], [-1]), ValueError, "negative"),
        (([1], [0.5]), TypeError, "whole numbers"),
        (([1, 2], [2**62, 2**62]), ValueError, "add up to more"),
        (([5, 0],), ValueError, "not a literal"),
    ],
)
def test_bad_arguments_change_nothing(arguments, error, cause):
    solver = Solver()
    solver.add_clause([1])
    with pytest.raises(error, match=cause):
        solver.minimize(*arguments)
    assert solver.minimize([1], [2**63 - 1]) == (2**63 - 1, 2**63 - 1, (None, True))


def test_weights_that_overflow_across_files_add_nothing():
    Path("in.wcnf").write_text(f"{2**62} -1 0\nh 1 0\n")
    solver = Solver()
    solver.read("in.wcnf")
    Path("in.wcnf").write_text(f"h -1 0\n{2**62} -2 0\n")
    with pytest.raises(ValueError, match="add up to more"):
        solver.read("in.wcnf")
    assert solver.minimize().upper == 2**62


@pytest.mark.parametrize("change", [{"lower": 8}, {"upper": 6}, {"lower": 6, "upper": 6}])
def test_a_wrong_minimum_is_never_returned(change, monkeypatch):
    confirm = _checking.confirm_minimum

    def tampered(calls, costs, assumptions, claim, *rest):
        changed = claim[0], change.get("lower", claim[1]), change.get("upper", claim[2]), claim[3]
        confirm(calls, costs, assumptions, changed, *rest)

    monkeypatch.setattr(_checking, "confirm_minimum", tampered)
    Path("in.wcnf").write_text(PLAIN)
    solver = Solver(check=True)
    solver.read("in.wcnf")
    with pytest.raises(CheckError):
        solver.minimize()


def test_the_checker_takes_lists_of_constraints_and_costs():
    lines, costs = [(None, [1, 2]), (None, [2, 3])], [(1, 2), (2, 5), (3, 2)]
    with Solver(proof="proof") as solver:
        solver.add_xor_matrix([[1, 1, 0], [0, 1, 1]], rhs=[1, 1])
        solver.minimize(*zip(*costs, strict=True))
    assert check.verify_bounds(lines, costs, "proof") == (4, 4)
    assert check.verify_cost([*lines, check.Soft(3, [1, 3])], None, [2]) == 3
    with pytest.raises(CheckError, match="VeriPB does not accept"):
        check.verify_bounds(lines, [(1, 2), (2, 1), (3, 2)], "proof")


@pytest.mark.parametrize("text", [PLAIN, "p wcnf 1 1\n1 1 0\n", "1 1 0\n"])
def test_counting_and_the_cluster_refuse_wcnf(text):
    Path("in.wcnf").write_text(text)
    for refuse in Counter().read, xorlib.cluster.solve:
        with pytest.raises(ValueError, match="WCNF"):
            refuse("in.wcnf")


def test_the_manual_prints_what_it_promises():
    manual = (CHECKOUT / "docs/minimizing.md").read_text()
    for code in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        promised = re.findall(r"^print.*  # (.*)", code, re.MULTILINE)
        assert run_python("-c", code).splitlines() == promised
