"""The independent checker from Python, and how it treats its surroundings.

Its verdicts on the program's files are tested in tests/suite/independent.rs.
"""

import ast
import gzip
import itertools
import os
import random
import resource
import select
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import CHECKOUT

import xorlib
from xorlib import check

PACKAGE = Path(check.__file__).parent
STORED = CHECKOUT / "tests/stored"
ODD = [STORED / "proofs-1/odd.cnf", STORED / "proofs-1/odd.980a710.pbp"]
COMMAND = [sys.executable, "-m", "xorlib.check"]


def test_it_imports_only_itself_and_the_standard_library():
    for path in PACKAGE.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(), feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                assert {alias.name for alias in node.names} <= sys.stdlib_module_names
            elif isinstance(node, ast.ImportFrom) and node.level != 1:
                assert node.level == 0 and node.module.split(".")[0] in sys.stdlib_module_names


def random_line(rng):
    literals = [rng.choice([1, -1]) * rng.randint(1, 5) for _ in range(rng.randint(1, 4))]
    return rng.choice([None, None, 1, 1, rng.randint(0, len(literals))]), literals


def is_model(lines, model):
    counts = [(least, sum(x in model for x in literals)) for least, literals in lines]
    return all(count % 2 if least is None else count >= least for least, count in counts)


def is_verified(function, *arguments):
    try:
        function(*arguments)
    except check.CheckError:
        return False
    return True


def test_evidence_for_one_question_never_verifies_a_wrong_answer_to_another():
    assignments = list(itertools.product(*((v, -v) for v in range(1, 6))))
    rejections = 0
    for rng in map(random.Random, range(150)):
        lines = [(1, [1, 2, 3, 4, 5]), *(random_line(rng) for _ in range(rng.randint(2, 7)))]
        assumptions = rng.sample(rng.choice(assignments), rng.randint(0, 3))
        with xorlib.Solver(proof="proof") as solver:
            for least, literals in lines:
                if least is None:
                    is_odd = sum(x < 0 for x in literals) % 2 == 0
                    solver.add_xor_clause([abs(x) for x in literals], is_odd)
                else:
                    solver.add_atmost([-x for x in literals], len(literals) - least)
            has_model, values = solver.solve(assumptions)
        other = list(lines)
        other[rng.randrange(len(other))] = random_line(rng)
        wanted = [*other, *((1, [x]) for x in assumptions)]
        if has_model:
            true = [v for v, value in enumerate(values) if value]
            check.verify_model(lines, true, assumptions)
            model = [v if v in true else -v for v in range(1, 6)]
            assert is_verified(check.verify_model, other, true, assumptions) == is_model(
                wanted, model
            )
        else:
            check.verify_refutation(lines, "proof", assumptions)
            if any(is_model(wanted, model) for model in assignments):
                assert not is_verified(check.verify_refutation, other, "proof", assumptions)
                rejections += 1
    assert rejections > 10


def test_a_proof_that_a_cluster_has_joined_is_verified():
    shutil.copytree(STORED / "cubes-1", ".", dirs_exist_ok=True)
    answer = xorlib.cluster.solve("input.cnf", proof="proof", record="record", progress=False)
    assert answer == (False, None) and Path("proof").read_text().count("wiplvl") > 1
    assert check.verify("input.cnf", "proof") == ("UNSATISFIABLE", [])


def test_a_file_of_comments_is_read_in_constant_memory():
    limit = 1 << 27
    piece = gzip.compress(b"-" * (1 << 22))
    many_lines = gzip.compress(b"c a remark\n" * (1 << 19))
    endless = [gzip.compress(start) + piece * 40 for start in (b"c ", b"\nc a long remark ")]
    formula = gzip.compress(b"\n" + ODD[0].read_bytes())
    Path("in.gz").write_bytes(b"".join([many_lines, *endless, formula]))
    checked = subprocess.run(
        [*COMMAND, "in.gz", ODD[1]],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (limit, limit)),
    )
    assert checked.stdout == "s VERIFIED UNSATISFIABLE\n", checked.stderr


def test_a_count_of_a_million_digits_is_verified():
    Path("in.cnf").write_text("p cnf 3 1\n1 2 0\nc MUST MULTIPLY BY 10**1000000\n")
    counter = xorlib.Counter()
    counter.read("in.cnf")
    counter.count(certificate="folder")
    assert check.verify("in.cnf", "folder").claim == "COUNT 6" + "0" * 1000000


def program(path, version, script):
    """A stand-in for VeriPB."""
    path = Path(path).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    telling = f'if [ "$1" = --version ]; then echo veripb {version}; exit; fi'
    path.write_text(f"#!/bin/sh\n{telling}\n{script}\n")
    path.chmod(0o755)
    return path


def test_the_first_veripb_that_reads_our_proofs_is_used():
    shutil.copytree(PACKAGE, "xorlib/check")

    def found(*folders):
        command = [sys.executable, "xorlib/check/__main__.py", "--find-veripb"]
        path = os.pathsep.join(os.path.abspath(folder) for folder in ("empty", *folders))
        result = subprocess.run(command, env={"PATH": path}, capture_output=True, text=True)
        [line] = (result.stderr if result.returncode else result.stdout).splitlines()
        return line

    old = program("old/veripb", "2.2.2", "")
    new = program("new/veripb", "3.10.0", "")
    assert "VeriPB is missing; get it with `cargo install" in found()
    assert f"{old} is not VeriPB 3.0.2" in found("old")
    shipped = program("xorlib/libexec/veripb", "3.0.2", "")
    assert found() == found("old") == str(shipped)
    assert found("old", "new") == str(new)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("true", "does not conclude UNSAT"),
        ("echo s VERIFIED SATISFIABLE", "does not conclude UNSAT"),
        ("echo s VERIFIED UNSATISFIABLE; exit 1", "does not accept"),
        ("echo s VERIFIED UNSATISFIABLE; echo Warning: unchecked >&2", "unchecked"),
        ("echo s VERIFIED UNSATISFIABLE; kill -KILL $$", "ended by signal 9"),
    ],
)
def test_only_a_clean_run_of_veripb_counts(script, cause, monkeypatch):
    monkeypatch.setenv("PATH", str(program("bin/veripb", "3.0.2", script).parent))
    with pytest.raises(check.CheckError, match=cause):
        check.verify(*ODD)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_neither_veripb_nor_a_file(number, monkeypatch):
    os.mkfifo("alive")
    os.mkdir("scratch")
    veripb = program("bin/veripb", "3.0.2", "exec sleep 600 3>alive")
    monkeypatch.setenv("PATH", f"{veripb.parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("TMPDIR", os.path.abspath("scratch"))
    Path("proof.gz").write_bytes(gzip.compress(ODD[1].read_bytes()))
    with (
        subprocess.Popen(
            [*COMMAND, ODD[0], "proof.gz"],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as checker,
        open("alive") as alive,
    ):
        if number == signal.SIGINT:
            assert checker.stderr.readline().startswith("c checking for ")
        checker.send_signal(number)
        printed, errors = checker.communicate()
        assert checker.returncode == -number and not printed and "Traceback" not in errors
        # The pipe ends when the stand-in does.
        assert select.select([alive], [], [], 60)[0] and alive.read() == ""
    assert os.listdir("scratch") == []
