"""`Solver(check=True)`, with the real checker."""

import array
import gzip
import itertools
import os
import random
import shutil
import signal
import tempfile
import threading
from pathlib import Path

import pytest
from helpers import pigeonhole, verdict

import xorlib
from xorlib import CheckError, Solver, _checking, check


@pytest.fixture(autouse=True)
def leaves_nothing(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("temporary")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield
    assert not list(folder.iterdir())


@pytest.fixture
def checks(monkeypatch):
    """The names of the checker's functions that have returned."""
    passed = []

    def watch(name):
        verify = getattr(check, name)

        def watched(*arguments, **keywords):
            verify(*arguments, **keywords)
            passed.append(name)

        monkeypatch.setattr(check, name, watched)

    watch("verify_model")
    watch("verify_refutation")
    return passed


def odd_cycle(**keywords):
    solver = Solver(check=True, **keywords)
    solver.add_xor_matrix([[1, 1, 0], [0, 1, 1], [1, 0, 1]], rhs=[1, 1, 1])
    return solver


def add_at_random(rng, solver, models):
    """Adds a constraint on six variables, and returns those of `models` that satisfy it."""
    literals = [rng.choice([1, -1]) * rng.randint(1, 6) for _ in range(rng.randint(2, 5))]
    variables = list(map(abs, literals))
    number = rng.randint(0, 1)
    match rng.randrange(5):
        case 0:
            solver.add_xor_clause(iter(variables), bool(number))
            return [m for m in models if sum(v in m for v in variables) % 2 == number]
        case 1:
            solver.add_atmost(literals, number + 1)
            return [m for m in models if sum(x in m for x in literals) <= number + 1]
        case 2:
            solver.add_clauses(array.array("i", [*literals, 0]))
        case 3:
            text = f"p knf 6 1\nk 1 {' '.join(map(str, literals))} 0\n"
            Path("in.gz").write_bytes(gzip.compress(text.encode()))
            solver.read("in.gz")
        case _:
            solver.add_clause(literals)
    return [m for m in models if m.intersection(literals)]


@pytest.mark.parametrize("seed", range(6))
def test_every_answer_of_a_session_is_checked(seed, checks):
    rng = random.Random(seed)
    solver = Solver(check=True, threads=1 + seed % 2, options={"stress": seed % 2})
    solver.add_clause([6, -6])
    models = list(map(set, itertools.product(*[(v, -v) for v in range(1, 7)])))
    while models:
        models = add_at_random(rng, solver, models)
        assumptions = [rng.choice([1, -1]) * rng.randint(1, 6) for _ in range(rng.randint(0, 4))]
        has_model = any(model.issuperset(assumptions) for model in models)
        checks.clear()
        assert solver.solve(assumptions)[0] == has_model
        assert checks == ["verify_model" if has_model else "verify_refutation"]
        assert has_model or all(model.intersection(solver.get_conflict()) for model in models)
    checks.clear()
    assert solver.is_satisfiable() is False and checks == ["verify_refutation"]


def test_constraints_without_literals_are_checked():
    solver = Solver(check=True)
    solver.add_xor_clause([], False)
    solver.add_atmost([], 3)
    assert solver.solve() == (True, (None,))
    solver.add_xor_clause([], True)
    assert solver.solve() == (False, None)


def test_a_call_that_is_refused_is_not_checked_against():
    solver = Solver(check=True)
    solver.add_clause([1])
    Path("bad.cnf").write_text("p cnf 1 2\n-1 0\n1 y 0\n")
    with pytest.raises(ValueError, match="bad.cnf: line 3"):
        solver.read("bad.cnf")
    with pytest.raises(ValueError):
        solver.add_clauses([[1, 2], [-1, 0]])
    assert solver.solve([-2]) == (True, (None, True, False))
    assert solver.solve([-1]) == (False, None)


def test_a_pipe_is_read_once():
    os.mkfifo("pipe")
    writer = threading.Thread(target=Path("pipe").write_text, args=["p cnf 1 2\nx 1 0\n-1 0\n"])
    writer.start()
    solver = Solver(check=True)
    solver.read("pipe")
    writer.join()
    assert solver.solve() == (False, None)


def test_a_proof_that_is_named_is_written_as_well():
    with odd_cycle(proof="proof") as solver:
        assert solver.solve() == (False, None)
    assert verdict("proof") == "UNSATISFIABLE"


def test_an_answer_about_other_constraints_raises(monkeypatch):
    solver = Solver(check=True)
    solver.add_xor_clause([1, 2], True)
    with monkeypatch.context() as patch:
        patch.setattr(_checking, "written_in", lambda *_: [(None, [-1, 2])])
        with pytest.raises(CheckError, match="does not satisfy"):
            solver.solve()
        with pytest.raises(CheckError, match="does not accept"):
            solver.solve([1, 2])
        assert solver.get_conflict() == []
    assert solver.solve([1, 2]) == (False, None)
    assert solver.get_conflict() == [-1, -2]


def test_a_missing_checker_raises_before_the_search(monkeypatch):
    def refuse():
        raise CheckError("VeriPB is missing")

    monkeypatch.setattr(_checking, "find_veripb", refuse)
    solver = Solver(check=True)
    solver.add_clauses(pigeonhole(14))
    with pytest.raises(xorlib.CheckError, match="missing"):
        solver.solve()


def test_a_proof_is_bounded_by_the_option_or_by_the_disk(monkeypatch):
    with pytest.raises(CheckError, match="more than the 50 bytes.*cube by cube"):
        odd_cycle(options={"max-proof-bytes": 50}).solve()
    disk = shutil.disk_usage(".")._replace(free=120)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: disk)
    with pytest.raises(CheckError, match="more than the 60 bytes"):
        odd_cycle().solve()
    assert odd_cycle(options={"max-proof-bytes": 10_000}).solve() == (False, None)
    solver = Solver(proof="proof", options={"max-proof-bytes": 50})
    solver.add_clauses(pigeonhole(14))
    for call in [solver.solve, solver.finish_proof]:
        with pytest.raises(OSError, match="cube by cube"):
            call()


def test_drat_is_refused():
    with pytest.raises(ValueError, match="DRAT"):
        Solver(check=True, options={"proof-format": 1})


def test_a_limit_or_a_stop_gives_no_answer(monkeypatch, checks):
    solver = Solver(check=True)
    solver.add_clauses(pigeonhole(6))
    assert solver.solve(confl_limit=10) == (None, None)
    room = _checking.room()
    with monkeypatch.context() as patch:
        patch.setattr(_checking, "room", lambda: solver.interrupt() or room)
        assert solver.solve() == (None, None)
    assert checks == []
    assert solver.solve() == (False, None)


def test_the_time_limit_stops_the_checker(monkeypatch, tmp_path, checks):
    endless = tmp_path / "veripb"
    endless.write_text('#!/bin/sh\n[ "$1" = --version ] && echo veripb 3.0.2 || exec sleep 600\n')
    endless.chmod(0o755)
    solver = odd_cycle()
    with monkeypatch.context() as patch:
        patch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
        assert solver.solve(time_limit=0.3) == (None, None)
    assert checks == []
    assert solver.solve(time_limit=600) == (False, None)


def test_ctrl_c_during_the_check_leaves_the_solver_usable(monkeypatch):
    solver = odd_cycle()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_checking, "written_in", lambda *_: signal.raise_signal(signal.SIGINT))
        solver.solve()
    assert solver.solve() == (False, None)
