"""`xorlib.cluster`, on local processes, standard executors and a Dask cluster on this machine."""

import fcntl
import gzip
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest
from distributed import Client, LocalCluster
from helpers import CHECKOUT, pigeonhole, verdict

import xorlib
from xorlib.cluster import _cover, solve

REFUTED = (False, None)
FOUR_CUBES = {"cubes": 4, "options": {"search": 3}}


def write_loops(size, longest, name="in.cnf"):
    """Is there a loop round a torus with at most `longest` edges? The shortest has `size`."""

    def edge(row, column, down):
        return 1 + 2 * (row % size * size + column % size) + down

    edges = 2 * size * size
    xors = [
        [edge(r, c, 0), edge(r, c, 1), edge(r, c - 1, 0), edge(r - 1, c, 1)]
        for r in range(size)
        for c in range(size)
    ]
    # This row follows from two others. It puts edges in three rows, so shortest paths do not apply.
    xors.append(xors[0] + xors[size + 1])
    xors.append([edges + 1, *(edge(r, 0, 0) for r in range(size))])
    # With a choice of two directions no row must be odd, so no odd sums apply either.
    xors.append([edges + 2, *(edge(0, c, 1) for c in range(size))])
    lines = [f"p knf {edges + 2} {len(xors) + 2}", f"{edges + 1} {edges + 2} 0"]
    lines += [f"x -{' '.join(map(str, xor))} 0" for xor in xors]
    lines.append(f"k {edges - longest} {' '.join(str(-v) for v in range(1, edges + 1))} 0")
    Path(name).write_text("\n".join(lines) + "\n")
    return name


def write_pigeons(holes):
    clauses = pigeonhole(holes)
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    Path("in.cnf").write_text("\n".join([f"p cnf {holes * (holes + 1)} {len(lines)}", *lines, ""]))
    return "in.cnf"


def events(folder, key):
    lines = Path(folder, "log.jsonl").read_text().split("\n")[:-1]
    return [event for event in map(json.loads, lines) if key in event]


def after_first_cube(folder, action):
    def wait():
        while not (Path(folder, "log.jsonl").exists() and events(folder, "seconds")):
            time.sleep(0.001)
        action()

    thread = threading.Thread(target=wait, daemon=True)
    thread.start()
    return thread


class Inline:
    """Runs each task at once, and lets a test change what comes of it."""

    def __init__(self, change=lambda number, report: report):
        self.change, self.tasks = change, 0

    def submit(self, function, *arguments):
        future, self.tasks = Future(), self.tasks + 1
        try:
            future.set_result(self.change(self.tasks, function(*arguments)))
        except Exception as error:
            future.set_exception(error)
        return future


def test_local_processes_give_one_proof_and_leave_nothing_else(capsys):
    assert solve(write_loops(9, 8), proof="proof") == REFUTED
    assert verdict("proof") == "UNSATISFIABLE"
    assert sorted(os.listdir()) == ["in.cnf", "proof", "proof.opb"]
    printed = capsys.readouterr().err
    assert " left\n" in printed and "#] 100% " in printed.splitlines()[-1]
    Path("damaged").write_text(Path("proof").read_text().replace("\npol -1;\n", "\nrup >= 0;\n"))
    assert verdict("damaged", "proof.opb") is None


@pytest.mark.parametrize("keywords", [{}, {"check": True}, {"proof": "proof"}])
@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_standard_executors_in_each_mode(kind, keywords):
    with kind(2) as executor:
        assert solve(write_loops(7, 6), executor, **keywords) == REFUTED
        has_model, model = solve(write_loops(7, 7), executor, **keywords)
    assert has_model and model[0] is None and len(model) == 101 and sum(model[1:99]) == 7
    assert "proof" not in keywords or verdict("proof") == "SATISFIABLE"


def test_a_proof_of_plain_cnf_is_about_the_users_own_file():
    assert solve(write_pigeons(8), Inline(), "proof", cubes=6, options={"search": 1}) == REFUTED
    assert "s VERIFIED UNSAT" in subprocess.check_output(["veripb", "in.cnf", "proof"], text=True)


@pytest.mark.parametrize("keywords", [{"check": True}, {"proof": "proof"}])
@pytest.mark.parametrize("text", ["p cnf 1 1\n0\n", "p cnf 2 2\nx 1 2 0\nx -1 2 0\n"])
def test_a_formula_that_needs_no_cubes(text, keywords):
    Path("in.cnf").write_bytes(gzip.compress(text.encode()))
    assert solve("in.cnf", Inline(), **keywords) == REFUTED
    assert "proof" not in keywords or verdict("proof") == "UNSATISFIABLE"


@pytest.mark.parametrize("keywords", [{"check": True}, {"proof": "proof"}])
def test_a_slow_cube_is_split_further(keywords):
    keywords = keywords | {"cubes": 2, "cube_seconds": 0.004, "options": {"search": 3}}
    assert solve(write_loops(11, 10), Inline(), record="record", **keywords) == REFUTED
    assert len(events("record", "pieces")) > 1
    assert "proof" not in keywords or verdict("proof") == "UNSATISFIABLE"


def test_a_model_cancels_the_rest():
    futures = []

    class FirstOnly(Inline):
        def submit(self, function, *arguments):
            futures.append(Future() if futures else super().submit(function, *arguments))
            return futures[-1]

    assert solve(write_loops(7, 7), FirstOnly(), cubes=4, options={"search": 3})[0]
    assert len(futures) == 4 and all(future.cancelled() for future in futures[1:])


def test_a_dask_worker_is_killed_on_the_way():
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        victims, done_at_death = client.run(os.getpid), []

        def kill():
            os.kill(min(victims.values()), signal.SIGKILL)
            done_at_death.append(len(events("record", "seconds")))

        killer = after_first_cube("record", kill)
        assert solve(write_loops(11, 10), client, "proof", record="record", cubes=80) == REFUTED
        killer.join()
        assert verdict("proof") == "UNSATISFIABLE"
        assert done_at_death[0] < 70 and len(events("record", "seconds")) == 80
        assert min(victims.values()) not in client.run(os.getpid).values()
        assert solve(write_loops(9, 8), client, check=True) == REFUTED
        assert solve(write_loops(9, 9), client)[0]


@pytest.fixture
def client():
    """A Dask worker in this process, so that a test can make it fail."""
    network = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    cluster = LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **network)
    with cluster, Client(cluster) as client:
        yield client


def fail_at_first(monkeypatch, failures):
    """Returns the list of the cubes that have been run."""
    runs, solve_cube = [], xorlib.cluster._task._solve

    def solve_or_fail(formula, task, folder):
        runs.append(task.cube)
        if len(runs) <= failures:
            raise OSError("no space left")
        return solve_cube(formula, task, folder)

    monkeypatch.setattr(xorlib.cluster._task, "_solve", solve_or_fail)
    return runs


@pytest.mark.parametrize("as_executor", [False, True])
@pytest.mark.parametrize("failures", [1, 3])
def test_dask_runs_a_failed_cube_again(client, monkeypatch, failures, as_executor):
    runs = fail_at_first(monkeypatch, failures)
    executor = client.get_executor() if as_executor else client
    assert solve(write_loops(7, 6), executor, cubes=1) == REFUTED
    assert runs == [()] * (failures + 1)


def test_dask_keeps_no_error_for_the_next_call(client, monkeypatch):
    runs = fail_at_first(monkeypatch, 4)
    with pytest.raises(RuntimeError, match="failed 4 times") as failure:
        solve(write_loops(7, 6), client, cubes=1)
    assert len(runs) == 4 and isinstance(failure.value.__cause__, OSError)
    assert solve("in.cnf", client, cubes=1) == REFUTED


def test_dask_is_sent_the_formula_again_if_that_failed(client, monkeypatch):
    submit, tries = client.submit, []

    def spoil_the_first(function, *arguments, **keywords):
        if function is bytes:
            tries.append(function)
            function = int if len(tries) == 1 else bytes
        return submit(function, *arguments, **keywords)

    monkeypatch.setattr(client, "submit", spoil_the_first)
    assert solve(write_loops(7, 6), client, **FOUR_CUBES) == REFUTED
    assert len(tries) == 2


def children():
    lists = Path("/proc/self/task").glob("*/children")
    try:
        return {int(pid) for path in lists for pid in path.read_text().split()}
    except (FileNotFoundError, ProcessLookupError):
        # A thread has just ended, and its children have gone to another.
        return children()


def test_a_killed_process_loses_only_its_cube():
    others = children()
    killer = after_first_cube("record", lambda: os.kill(max(children() - others), signal.SIGKILL))
    assert solve(write_loops(11, 10), None, "proof", record="record", cubes=80) == REFUTED
    killer.join()
    assert verdict("proof") == "UNSATISFIABLE" and len(events("record", "seconds")) == 80
    assert children() <= others


class DyingPool(ProcessPoolExecutor):
    """Its tenth task ends a process. A kill from outside could come while that process sends a
    result, for the rest of which the standard pool then waits for ever."""

    tasks = 0

    def submit(self, function, /, *arguments, **keywords):
        self.tasks += 1
        if self.tasks == 10:
            return super().submit(signal.raise_signal, signal.SIGKILL)
        return super().submit(function, *arguments, **keywords)


def test_a_broken_pool_loses_only_its_cubes():
    others = children()
    with DyingPool(2) as pool, pytest.warns(Warning, match="the process pool broke"):
        assert solve(write_loops(11, 10), pool, "proof", record="record", cubes=80) == REFUTED
    assert verdict("proof") == "UNSATISFIABLE" and len(events("record", "seconds")) == 80
    assert children() <= others


def test_a_killed_run_resumes_but_not_on_another_formula():
    write_loops(11, 10)
    script = "import xorlib; xorlib.cluster.solve('in.cnf', proof='proof', cubes=80)"
    with subprocess.Popen([sys.executable, "-c", script]) as process:
        after_first_cube("proof.cubes", lambda: process.send_signal(signal.SIGSTOP)).join()
        with pytest.raises(RuntimeError, match="another run is using"):
            solve("in.cnf", proof="proof")
        process.kill()
    done = len(events("proof.cubes", "seconds"))
    with Path("proof.cubes/log.jsonl").open("a") as log:
        log.write('{"cube": [1, ')
    with pytest.raises(ValueError, match="another formula"):
        solve(write_loops(11, 9, "other.cnf"), proof="proof")
    with pytest.raises(ValueError, match="a run with proof="):
        solve("in.cnf", check=True, record="proof.cubes")

    executor = Inline()
    assert solve("in.cnf", executor, "proof") == REFUTED
    assert 0 < executor.tasks == 80 - done < 80 and verdict("proof") == "UNSATISFIABLE"


@pytest.mark.parametrize("name", ["record", "link"])
def test_a_second_thread_is_refused_and_the_first_keeps_its_lock(name):
    def intrude(number, report):
        if number == 2:
            with ThreadPoolExecutor(1) as thread:
                refusals.append(thread.submit(solve, "in.cnf", Inline(), record=name).exception())
            # Neither that attempt nor reading the log lets another process in.
            assert events("record", "pieces")
            refusals.append(subprocess.run([sys.executable, "-c", script], capture_output=True))
        return report

    refusals, script = [], "import xorlib; xorlib.cluster.solve('in.cnf', record='record')"
    os.symlink("record", "link")
    assert solve(write_loops(7, 6), Inline(intrude), record="record", **FOUR_CUBES) == REFUTED
    assert isinstance(refusals[0], RuntimeError) and "another run is using" in str(refusals[0])
    assert b"another run is using" in refusals[1].stderr
    assert len(events("record", "seconds")) == 4
    assert solve("in.cnf", Inline(), record=name) == REFUTED


def test_the_lock_of_an_earlier_release_is_heeded():
    os.mkdir("record")
    with open("record/log.jsonl", "ab") as log:
        fcntl.lockf(log, fcntl.LOCK_EX)
        with pytest.raises(RuntimeError, match="another run is using"):
            solve(write_loops(7, 6), Inline(), record="record")
    assert os.listdir("record") == ["log.jsonl"]


def test_a_pool_that_outlives_a_killed_run_does_not_keep_the_record():
    write_pigeons(14)
    script = """
import os, xorlib
from concurrent.futures import ProcessPoolExecutor

class Fatal(ProcessPoolExecutor):
    def submit(self, *_):
        print(super().submit(os.getpid).result(), flush=True)
        os._exit(0)

xorlib.cluster.solve("in.cnf", Fatal(1), cubes=2, options={"search": 2})
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        orphan = int(process.stdout.readline())
    try:
        assert solve("in.cnf", time_limit=0) == (None, None)
    finally:
        os.kill(orphan, signal.SIGKILL)


def test_lost_and_damaged_steps_are_derived_again():
    def run():
        executor = Inline()
        assert solve(write_loops(7, 6), executor, "proof", **keywords) == REFUTED
        return executor.tasks

    keywords = {"record": "record", "cubes": 8, "options": {"search": 3}}
    assert (run(), run()) == (8, 0)
    lost, damaged, *_ = Path("record").glob("*.gz")
    lost.unlink()
    damaged.write_bytes(bytes(damaged.stat().st_size))
    with pytest.raises(OSError, match="damaged"):
        run()
    assert (run(), len(events("record", "seconds"))) == (1, 10)
    assert verdict("proof") == "UNSATISFIABLE"


def test_a_stored_record_of_version_1_resumes():
    shutil.copytree(CHECKOUT / "tests/stored/cubes-1", ".", dirs_exist_ok=True)
    executor = Inline()
    assert solve("input.cnf", executor, "proof", record="record") == REFUTED
    assert executor.tasks == 2 and verdict("proof") == "UNSATISFIABLE"


# Each option that the cubes can be solved with, and one of CryptoMiniSat's.
OPTIONS = {"gauss": 0, "proof-format": 0, "max-xor-size": 4, "matrix-budget": 9999, "assist": 1}
OPTIONS |= {"search": 2, "seed": 3, "stress": 1, "threads": 2, "max-proof-bytes": 10**9, "sls": 0}
OPTIONS |= {"tape-budget": 0}


@pytest.mark.parametrize("name", [*xorlib._native.OPTION_NAMES, "sls"])
def test_each_option_can_be_a_string(name):
    options = {name: str(OPTIONS[name])}
    assert solve(write_loops(4, 3), Inline(), record="record", cubes=2, options=options) == REFUTED
    assert name != "seed" or events("record", "options")[0]["options"]["seed"] == 3


def test_a_record_with_a_seed_resumes():
    shutil.copytree(CHECKOUT / "tests/stored/cubes-1", ".", dirs_exist_ok=True)
    log = Path("record/log.jsonl")
    log.write_text(log.read_text().replace('"search": 3', '"search": 3, "seed": 3'))
    assert solve("input.cnf", Inline(), "proof", record="record") == REFUTED
    assert verdict("proof") == "UNSATISFIABLE"


def test_a_time_limit_keeps_the_record():
    keywords = {"cubes": 2, "options": {"search": 2}, "progress": False}
    assert solve(write_pigeons(14), time_limit=1, **keywords) == (None, None)
    assert events("in.cnf.cubes", "pieces")


@pytest.mark.parametrize("time_limit", [0, 0.3])
def test_a_time_limit_stops_the_planning(time_limit):
    executor = Inline()
    assert solve(write_pigeons(30), executor, cubes=2**24, time_limit=time_limit) == (None, None)
    assert executor.tasks == 0 and os.listdir() == ["in.cnf"]


def test_a_time_limit_stops_the_sending(monkeypatch):
    executor = Inline()
    # By this clock, each cube takes an hour.
    clock = SimpleNamespace(monotonic=lambda: 3600 * executor.tasks)
    monkeypatch.setattr(xorlib.cluster._solve, "time", clock)
    assert solve(write_loops(7, 6), executor, time_limit=7000, **FOUR_CUBES) == (None, None)
    assert executor.tasks == 2


def test_no_refutation_is_reported_with_a_cube_missing():
    def fail_from_the_third(number, report):
        if number >= 3:
            raise OSError("no space left")
        return report

    with pytest.raises(RuntimeError, match="failed 4 times.*no space left"):
        solve(write_loops(7, 6), Inline(fail_from_the_third), cubes=3, options={"search": 3})
    with pytest.raises(RuntimeError, match="do not cover"):
        _cover.steps([(1, 2), (1, -2), (-1, 3)])
    with pytest.raises(RuntimeError, match="does not accept"):
        _cover.check([(1, 2), (-1,)], _cover.steps([(1, 2), (1, -2), (-1,)]))


def test_a_rejected_cube_and_a_wrong_model_are_errors(monkeypatch):
    def invent_model(_, report):
        report.model = list(range(1, 100))
        return report

    with pytest.raises(RuntimeError, match="does not satisfy"):
        solve(write_loops(7, 6), Inline(invent_model), record="first")

    check = xorlib.cluster._task.require_refutation

    def check_without_the_bound(formula, proof):
        formula.write_text(formula.read_text().replace(">= 92 ;", ">= 0 ;"))
        check(formula, proof)

    monkeypatch.setattr(xorlib.cluster._task, "require_refutation", check_without_the_bound)
    with pytest.raises(RuntimeError, match="VeriPB does not accept"):
        solve("in.cnf", Inline(), check=True)


@pytest.mark.parametrize(
    "keywords, error, cause",
    [
        ({"proof": "in.cnf"}, ValueError, "is the input"),
        ({"proof": "proof", "check": True}, ValueError, "not both"),
        ({"proof": "absent/proof"}, FileNotFoundError, "absent"),
        ({"options": {"proof-format": 1}}, ValueError, "DRAT"),
        ({"cubes": 0}, ValueError, "above 0"),
        ({"executor": 4}, TypeError, "not int"),
        ({"cubes": 10**12, "time_limit": 1}, ValueError, "at most 16777216"),
        ({"cubes": 2**24 + 1}, ValueError, "at most 16777216"),
        *[({"cubes": bad}, TypeError, "cubes must be an int") for bad in [2.5, 4.0, "4"]],
        *[({"cube_seconds": bad}, ValueError, "above 0") for bad in [0, -1, math.nan]],
        *[({"cube_seconds": bad}, TypeError, "cube_seconds") for bad in ["1", None]],
        *[({"time_limit": bad}, ValueError, "at least 0") for bad in [-1, math.nan]],
        ({"time_limit": "1"}, TypeError, "time_limit"),
        *[({"options": bad}, TypeError, "must be a dict") for bad in ["seed", [("seed", "1")]]],
        ({"options": {"unknown": "1"}}, ValueError, "unknown option"),
        ({"options": {"seed": 3}}, TypeError, "must be a str"),
        *[({"options": {name: "x"}}, ValueError, name) for name in OPTIONS],
        *[({"options": {name: None}}, TypeError, name) for name in OPTIONS],
        *[({"options": {name: "-1"}}, ValueError, name) for name in OPTIONS if name != "sls"],
        ({"proof": "absent/proof", "record": "record"}, FileNotFoundError, "absent"),
        ({"proof": "."}, IsADirectoryError, "directory"),
        ({"proof": ""}, FileNotFoundError, "No such file"),
        ({"proof": 1}, TypeError, "not int"),
        ({"record": "absent/record"}, FileNotFoundError, "absent"),
        ({"record": "in.cnf"}, FileExistsError, "in.cnf"),
    ],
    ids=repr,
)
def test_bad_arguments_leave_no_files(keywords, error, cause):
    executor = Inline()
    with pytest.raises(error, match=cause):
        solve(write_loops(3, 2), **{"executor": executor} | keywords)
    assert os.listdir() == ["in.cnf"] and executor.tasks == 0


def test_a_failure_leaves_a_record_only_if_it_holds_work():
    closed = ThreadPoolExecutor(1)
    closed.shutdown()

    def fail(**keywords):
        with pytest.raises(RuntimeError, match="after shutdown"):
            solve(write_loops(7, 6), closed, **FOUR_CUBES, **keywords)

    os.mkdir("mine")
    for keywords in [{}, {"proof": "proof"}, {"record": "record"}, {"record": "mine"}]:
        fail(**keywords)
    assert sorted(os.listdir()) == ["in.cnf", "mine"] and os.listdir("mine") == []

    def fail_after_one(number, report):
        report.error = None if number == 1 else "a fault"
        return report

    with pytest.raises(RuntimeError, match="a fault"):
        solve("in.cnf", Inline(fail_after_one), **FOUR_CUBES)
    fail()
    assert len(events("in.cnf.cubes", "seconds")) == 1


def test_the_proof_may_lie_in_a_new_record():
    assert solve(write_loops(4, 3), Inline(), "record/proof", record="record") == REFUTED
    assert verdict("record/proof") == "UNSATISFIABLE"


def test_threads_of_one_solver():
    with xorlib.Solver(threads=2, proof="proof") as solver:
        solver.read(write_loops(12, 11))
        assert solver.solve() == REFUTED and solver.statistics()["cubes"] > 1
    assert verdict("proof") == "UNSATISFIABLE"
