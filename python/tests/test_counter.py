"""`xorlib.Counter`, beside the real pyapproxmc."""

import gzip
import math
from array import array
from pathlib import Path

import pyapproxmc
import pytest
from helpers import outcome, pigeonhole, run_python

import xorlib

# No two neighbours among 24 bits are set.
CLAUSES, MODELS = [[-bit, -bit - 1] for bit in range(1, 24)], 121393


def count(module, *projection, **settings):
    counter = module.Counter(**settings)
    counter.add_clause(CLAUSES[0])
    counter.add_clauses(CLAUSES[1:9])
    counter.add_clauses(array("i", [word for clause in CLAUSES[9:] for word in [*clause, 0]]))
    cell, hashes = counter.count(*projection)
    return cell * 2**hashes


@pytest.mark.parametrize("module", [xorlib, pyapproxmc])
def test_the_same_calls_give_counts_within_the_tolerance(module):
    assert MODELS / 1.8 <= count(module) <= MODELS * 1.8
    assert MODELS / 1.3 <= count(module, seed=3, epsilon=0.3, delta=0.05) <= MODELS * 1.3
    assert count(module, [1, 2, 3, 4]) == 8


def small(module, clauses=((1, 2), (2, 3)), **settings):
    counter = module.Counter(**settings)
    counter.add_clauses(clauses)
    return counter


@pytest.mark.parametrize(
    "settings",
    [
        *({"verbosity": bad} for bad in [-1, 1.0, "1", None, 2**40]),
        *({"seed": bad} for bad in [1.0, "1", None]),
        *({name: bad} for name in ["epsilon", "delta"] for bad in [-1, "1", None]),
        *[{"epsilon": 0}, {"delta": 1}, {"verbosity": -1, "seed": "1"}, {"unknown": 1}],
    ],
    ids=repr,
)
def test_a_bad_setting_raises_the_same(settings):
    with pytest.raises(outcome(pyapproxmc.Counter, **settings)):
        xorlib.Counter(**settings)


@pytest.mark.parametrize(
    "argument",
    [[], [-1], [-1, 2], [1, -1, 1], (1, 2), array("i", [1, 2]), 3, [0], [1.0], [2**30], [2**70]],
    ids=repr,
)
def test_a_projection_or_a_clause_gives_the_same(argument):
    def outcomes(module):
        return [
            outcome(small(module).count, projection=argument),
            outcome(small(module).add_clause, clause=argument),
            outcome(small(module).add_clauses, clauses=[argument]),
            outcome(small(module).add_clauses, argument),
        ]

    assert outcomes(xorlib) == outcomes(pyapproxmc)


@pytest.mark.parametrize("module", [xorlib, pyapproxmc])
def test_any_int_is_a_seed(module):
    seeds = [-1, -2, -(2**40) + 5, 2**63 + 7, 2**70 + 1]
    counts = [count(module, seed=seed) for seed in seeds]
    assert counts == [count(module, seed=seed % 2**32) for seed in seeds]
    assert len(set(counts)) > 1


def count_twice(module):
    counter = small(module)
    counter.count()
    return counter.count([1])


@pytest.mark.parametrize(
    "call, ours, theirs",
    [
        (count_twice, (2, 0), ValueError),
        (lambda module: small(module).count([1, 9]), (2, 1), ValueError),
        (lambda module: small(module).count(None), (5, 0), TypeError),
        (lambda module: small(module, [[1, 3]]).count(), (3, 1), (3, 0)),
        (lambda module: small(module, [[1, 3]]).count([1, 2, 3]), (3, 1), (3, 0)),
        (lambda module: small(module, [[1], [1, 2]]).count(), (2, 0), (1, 0)),
        (lambda module: count(module, seed=2**32 + 1) == count(module, seed=1), False, True),
        *(
            (lambda module, settings=settings: bool(small(module, **settings)), ValueError, True)
            for name in ["epsilon", "delta"]
            for settings in [{name: math.nan}, {name: 1e-4 if name == "epsilon" else 0}]
        ),
        (lambda module: bool(small(module, epsilon=math.inf)), ValueError, True),
    ],
)
def test_the_differences_that_the_manual_lists(call, ours, theirs):
    assert (outcome(call, xorlib), outcome(call, pyapproxmc)) == (ours, theirs)


def test_every_public_name_is_there():
    for ours, theirs in [(xorlib, pyapproxmc), (xorlib.Counter, pyapproxmc.Counter)]:
        assert {name for name in dir(theirs) if name[0] != "_"} <= set(dir(ours))


@pytest.mark.parametrize(
    "before",
    [
        "",
        "import pysat.allies.approxmc",
        # This is how it is where pyapproxmc is not installed.
        "sys.modules['pyapproxmc'] = None; import pysat.allies.approxmc",
    ],
)
def test_pysat_uses_the_replacement(before):
    script = f"""
import sys, xorlib
{before}
xorlib.replace_pyapproxmc()
import pyapproxmc
from pysat.allies.approxmc import Counter
assert pyapproxmc is xorlib and sys.modules.get("pycryptosat") is not xorlib
with Counter([[1, 2, 3], [3, 20]], seed=5) as counter:
    assert type(counter.counter) is xorlib.Counter
    print(counter.count(), counter.count(projection=range(1, 4)))
"""
    assert run_python("-c", script).split() == [str(11 * 2**16), "7"]


@pytest.mark.parametrize("epsilon", [0.3, 0.8, 2.0, 4.0, 4.9])
def test_small_cells_are_rounded_as_in_approxmc(epsilon):
    def least_cell(module):
        def cell(seed):
            counter = module.Counter(seed=seed, epsilon=epsilon, delta=0.9)
            counter.add_clauses(CLAUSES[: 11 + seed % 7])
            return counter.count()[0]

        return min(map(cell, range(70)))

    assert least_cell(xorlib) == least_cell(pyapproxmc)


def test_xors_bounds_unused_variables_and_a_second_count():
    counter = xorlib.Counter()
    counter.add_xor_clause([1, 2, 3], True)
    assert counter.count() == (4, 0) and counter.is_exact
    counter.add_atmost([1, 2, 3], 2)
    assert counter.count(range(1, 204)) == (3, 200)
    assert counter.count([]) == (1, 0)
    counter.add_clause([])
    assert counter.count() == (0, 0)


def test_a_file_is_counted_and_its_certificate_checked():
    lines = [" ".join(map(str, [*clause, 0])) for clause in CLAUSES]
    shown = " ".join(map(str, range(1, 21)))
    text = "\n".join(["p cnf 24 23", f"c p show {shown} 0", *lines, "c MUST MULTIPLY BY 3 0"])
    Path("in.cnf.gz").write_bytes(gzip.compress(text.encode()))
    counter = xorlib.Counter(seed=9)
    counter.read("in.cnf.gz")
    cell, hashes = counter.count(certificate="folder")
    assert not counter.is_exact and 3 * 17711 / 1.8 <= cell << hashes <= 3 * 17711 * 1.8
    checked = run_python("-m", "xorlib.check_count", "in.cnf.gz", "folder", "--seed", "9")
    assert checked.endswith(f"s VERIFIED COUNT {cell << hashes}\n")

    Path("weighted.cnf").write_text("p cnf 1 1\nc p weight 1 0.3 0\n1 0\n")
    with pytest.raises(ValueError, match="weighted"):
        counter.read("weighted.cnf")
    assert counter.count() == (cell, hashes)


def test_a_time_limit_leaves_the_counter_usable():
    counter = xorlib.Counter()
    counter.add_clauses(pigeonhole(14))
    with pytest.raises(TimeoutError):
        counter.count(time_limit=0.1)
    counter.add_clause([])
    assert counter.count() == (0, 0)
