"""A lack of memory raises MemoryError. Each case runs in a process of its own."""

from pathlib import Path

import pytest
from helpers import run_python, verdict

PRELUDE = """
import itertools, resource, xorlib
from array import array
from pathlib import Path

def expect_memory_error(call, megabytes):
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (used + (megabytes << 20), before[1]))
    try:
        call()
    except MemoryError:
        return
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)
    raise AssertionError("it did not run out of memory")
"""


def test_a_model_that_does_not_fit_leaves_the_solver_and_its_proof_whole():
    script = """
with xorlib.Solver(proof="proof") as solver:
    solver.add_clause([2**28 - 1])
    expect_memory_error(solver.solve, 1500)
    assert solver.is_satisfiable() and solver.nb_vars() == 2**28 - 1
    solver.add_clause([1 - 2**28])
    assert solver.solve() == (False, None)
"""
    run_python("-c", PRELUDE + script)
    assert verdict("proof") == "UNSATISFIABLE"


def test_a_search_that_does_not_fit_fails_for_good():
    script = """
solver = xorlib.Solver()
solver.add_clause(range(1, 1_000_000))
expect_memory_error(solver.solve, 16)
for call in [solver.is_satisfiable, lambda: solver.add_clause([1])]:
    expect_memory_error(call, 4000)
"""
    run_python("-c", PRELUDE + script)


def test_a_clause_that_cannot_be_stored_is_not_added():
    script = """
solver = xorlib.Solver()
solver.add_clause([-1])
# The argument fits, but the solver's copies of it do not.
expect_memory_error(lambda: solver.add_clause(itertools.repeat(1, 4_000_000)), 28)
assert solver.solve() == (True, (None, False))
"""
    run_python("-c", PRELUDE + script)


@pytest.mark.parametrize(
    "kind, call",
    [
        *[
            (kind, call)
            for kind in ["Solver", "Counter"]
            for call in [
                "add_clause(endless)",
                "add_clauses([endless])",
                "add_clauses(buffer)",
                "add_xor_clause(endless, True)",
                "add_atmost(endless, 1)",
                "read('in.cnf')",
            ]
        ],
        ("Solver", "solve(endless)"),
        ("Solver", "set_phases(endless)"),
        ("Counter", "count(endless)"),
    ],
)
def test_an_argument_that_does_not_fit_adds_nothing(kind, call):
    if "read" in call:
        Path("in.cnf").write_text("p cnf 1 4000000\n" + "1 0\n" * 4_000_000)
    script = f"""
endless, buffer = itertools.repeat(1), array("i", [1, 0]) * 4_000_000
subject = xorlib.{kind}()
subject.add_clause([-1])
expect_memory_error(lambda: subject.{call}, 16)
print(subject.{"solve" if kind == "Solver" else "count"}())
"""
    expected = "(True, (None, False))" if kind == "Solver" else "(1, 0)"
    assert run_python("-c", PRELUDE + script).strip() == expected


@pytest.mark.parametrize(
    "call",
    [
        "solver.solve([-300])",
        "solver.get_conflict()",
        "solver.nb_vars()",
        "solver.statistics()",
        "solver._cubes([], 4)",
        "solver._read(io.BytesIO(text), 'name')",
        "counter._read(io.BytesIO(text), 'name')",
        "counter.count()",
    ],
)
def test_each_allocation_of_a_result_may_fail(call):
    """CPython's test module fails the allocation with a given number."""
    pytest.importorskip("_testcapi")
    script = f"""
import io, xorlib
from _testcapi import remove_mem_hooks, set_nomemory

text = b"p cnf 400 9\\nc p show 300 400 0\\n300 400 0\\n"
solver, counter = xorlib.Solver(options={{"search": 2}}), xorlib.Counter()
solver.add_clauses([[300, 400], [1, 2, 3], [-1, -2, 3]])
counter._read(io.BytesIO(b"p cnf 400 1\\n300 400 0\\n"), "name")

def attempt(number):
    assert solver.solve([-300, -400]) == (False, None)
    try:
        set_nomemory(number, number + 1)
        return {call}
    except MemoryError:
        return MemoryError
    finally:
        remove_mem_hooks()

results = [attempt(number) for number in range(200)]
assert MemoryError in results and results[-1] is not MemoryError
assert solver.solve([-300])[1][400]
"""
    run_python("-c", script)
