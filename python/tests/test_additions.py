"""What pycryptosat lacks: proofs, weight bounds, matrices, files and statistics."""

import gzip
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from helpers import pigeonhole, run_python, verdict

from xorlib import Solver

HAMMING = [[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]


@pytest.mark.parametrize("weight, expected", [(2, "UNSATISFIABLE"), (3, "SATISFIABLE")])
def test_a_proof_is_accepted_until_it_is_corrupted(weight, expected):
    proof, formula = Path("proof"), Path("formula")
    with Solver(proof=proof, formula=formula) as solver:
        solver.add_xor_matrix(HAMMING)
        solver.add_clause(range(1, 8))
        solver.add_atmost(range(1, 8), weight)
        assert solver.solve()[0] is (weight == 3)
    assert verdict(proof, formula) == expected
    assert solver.statistics()["proof-bytes"] == proof.stat().st_size
    assert solver.is_satisfiable() is (weight == 3)
    lines = proof.read_text().splitlines(keepends=True)
    proof.write_text("".join([*lines[:2], "rup 1 x1 >= 1;\nrup 1 ~x1 >= 1;\n", *lines[2:]]))
    assert verdict(proof, formula) is None


def test_a_forgotten_solver_finishes_its_proof():
    script = "import xorlib; s = xorlib.Solver(proof='p'); s.add_clauses([[1], [-1]]); s.solve()"
    run_python("-c", script)
    assert verdict("p") == "UNSATISFIABLE"


def test_an_exception_leaves_a_whole_proof():
    with pytest.raises(ValueError), Solver(proof="proof") as solver:
        solver.add_clause([1])
        solver.add_clause([0])
    assert verdict("proof") == "NO CONCLUSION"


def test_a_forked_child_leaves_the_proof_alone():
    script = """
import os, sys, xorlib
with xorlib.Solver(proof="proof") as solver:
    solver.add_clauses([[1], [-1]])
    if os.fork() == 0:
        sys.stderr = None
        solver.solve()
    assert os.wait()[1] != 0
    solver.solve()
"""
    run_python("-c", script)
    assert verdict("proof") == "UNSATISFIABLE"


def test_drat():
    clauses = pigeonhole(4)
    lines = [" ".join(map(str, clause)) + " 0" for clause in clauses]
    Path("in.cnf").write_text("\n".join([f"p cnf 20 {len(clauses)}", *lines, ""]))
    with Solver(proof="proof", options={"proof-format": 1}) as solver:
        solver.read("in.cnf")
        assert solver.solve() == (False, None)
    assert "s VERIFIED" in subprocess.check_output(["rate", "in.cnf", "proof"], text=True)
    assert sorted(os.listdir()) == ["in.cnf", "proof"]


@pytest.mark.parametrize(
    "keywords, error, cause",
    [
        ({"formula": "./kept"}, ValueError, "same file"),
        ({"formula": "absent/formula"}, FileNotFoundError, "absent/formula"),
        ({"options": {"search": 99}}, ValueError, "0 to"),
        ({"threads": 0}, ValueError, "threads"),
    ],
)
def test_a_refusal_destroys_no_file(keywords, error, cause):
    Path("kept").write_text("old")
    with pytest.raises(error, match=cause):
        Solver(proof="kept", **keywords)
    assert Path("kept").read_text() == "old"


def test_a_full_disk_is_an_error():
    with pytest.raises(OSError, match="space"), Solver(proof="/dev/full", formula="f") as solver:
        solver.solve()


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("kind", ["u1", "bool", "f8", np.matrix, scipy.sparse.coo_array, list])
def test_matrices(kind):
    solver = Solver()
    matrix = np.array(HAMMING, kind) if isinstance(kind, str) else kind(HAMMING)
    solver.add_xor_matrix(matrix, rhs=np.array([1, 0, 1]), variables=np.arange(11, 18))
    solver.add_atmost(range(11, 18), 1)
    assert [v for v, value in enumerate(solver.solve()[1]) if value] == [15]
    assert solver.statistics()["native-xors"] == 3


def test_a_column_of_zeros_has_a_value():
    solver = Solver()
    solver.add_xor_matrix([[1, 0]], [1])
    assert solver.solve([2]) == (True, (None, True, True))


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ([[[1, 0], [1]]], "row 1 has 1 entries"),
        ([[[1, 0], [2, 0]]], "row 1 holds 2"),
        ([scipy.sparse.coo_array(([1, 1], ([0, 0], [0, 0])))], "holds 2"),
        ([[[1]], [1, 0]], "rhs has 2"),
        ([[[1]], [-1]], "rhs holds -1"),
        ([[[1]], None, [1, 2]], "2 variables"),
        ([[[1, 0], [0, 1]], None, [1, -2]], "numbered from 1"),
        ([[[1, 0], [0, 1]], None, [1, 2**30]], "largest variable"),
    ],
)
def test_a_bad_matrix_adds_nothing(arguments, cause):
    solver = Solver()
    with pytest.raises(ValueError, match=cause):
        solver.add_xor_matrix(*arguments)
    assert (solver.nb_vars(), solver.statistics()["native-xors"]) == (0, 0)


def test_bounds_count_each_occurrence():
    solver = Solver()
    solver.add_atmost([1, 1, -2], 1)
    assert [solver.solve(literals)[0] for literals in [[1], [-1, -2]]] == [False, True]
    with pytest.raises(ValueError, match="at least 0"):
        solver.add_atmost([1], -1)


@pytest.mark.parametrize("search", [0, 1, 2])
def test_phases_choose_the_model_but_constrain_nothing(search):
    with Solver(proof="proof") as solver:
        solver.set_phases([9])
        solver.set_option("search", search)
        solver.add_clauses([[1, 2, 3], [-4, -5], [6, -7, 8]])
        for wish in [[1, -2, 3, -4, 5, 6, 7, -8], [-1, 2, -3, 4, -5, -6, -7, 8]]:
            solver.set_phases(iter(wish))
            assert solver.solve() == (True, (None, *(literal > 0 for literal in wish), True))
        assert solver.solve([5])[1][4] is False
    assert verdict("proof") == "SATISFIABLE"


def test_cleared_and_refused_phases_have_no_effect():
    def model(prepare):
        solver = Solver()
        solver.add_clauses([[1, 2, 3], [-4, -5]])
        prepare(solver)
        return solver.solve()[1]

    def set_and_clear(solver):
        solver.set_phases(wish)
        solver.clear_phases([1, -2, 3, 99])

    def set_badly(solver):
        for bad, error in [(0, ValueError), (2**28, ValueError), ("1", TypeError)]:
            pytest.raises(error, solver.set_phases, [*wish, 6, bad])
            pytest.raises(error, solver.clear_phases, [bad])

    usual = model(lambda solver: None)
    wish = [1, -2, -3] if usual[2] else [-1, 2, -3]
    assert model(lambda solver: solver.set_phases(wish)) != usual
    assert model(set_and_clear) == model(set_badly) == usual


def test_reading():
    Path("in.gz").write_bytes(gzip.compress(b"p knf 4 3\nx 1 2 3 0\nk 2 1 2 0\n-4 0\n"))
    Path("bad").write_text("p cnf 9 2\n-1 0\n1 two 0\n")
    Path("odd").write_text("p cnf 4 9\n1 0\n")
    solver = Solver()
    solver.read(Path("in.gz"))
    with pytest.raises(ValueError, match="bad: line 3"):
        solver.read("bad")
    with pytest.raises(FileNotFoundError):
        solver.read("absent")
    with pytest.warns(UserWarning, match="odd: line"):
        solver.read("odd")
    assert solver.solve() == (True, (None, True, True, True, False))
