"""Signals and threads. A solve here ends only if what is tested works."""

import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from helpers import pigeonhole, verdict

from xorlib import Solver

EASY = 1000


def endless_unless_easy(**keywords):
    solver = Solver(**keywords)
    solver.add_clauses([*clause, EASY] for clause in pigeonhole(14))
    return solver


def test_another_thread_is_refused_and_ctrl_c_leaves_the_solver_usable():
    solver, refusals = endless_unless_easy(proof="proof"), []

    def disturb():
        while not refusals:
            time.sleep(0.01)
            try:
                solver.nb_vars()
            except RuntimeError as error:
                refusals.append(error)
        for call in [solver.solve, solver.finish_proof, solver.__init__, solver.statistics]:
            refusals.append(pytest.raises(RuntimeError, call).value)
        refusals.append(pytest.raises(RuntimeError, solver.add_clause, [-EASY]).value)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    # A test that was started in the background inherits SIGINT as ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    thread = threading.Thread(target=disturb)
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        solver.solve([-EASY], time_limit=60)
    thread.join()
    assert len(refusals) == 6 and all("in use" in str(error) for error in refusals)
    assert solver.solve([EASY])[0]
    solver.finish_proof()
    assert verdict("proof") == "SATISFIABLE"


def test_a_handler_runs_during_search_and_stops_it_only_by_raising():
    solver, calls = endless_unless_easy(), []

    def handler(*_):
        calls.append(pytest.raises(RuntimeError, solver.nb_vars))
        if len(calls) == 3:
            raise TimeoutError
        signal.setitimer(signal.ITIMER_REAL, 0.01)

    before = signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    with pytest.raises(TimeoutError):
        solver.solve([-EASY], time_limit=60)
    signal.signal(signal.SIGALRM, before)


def once_solving(solver, action):
    """Starts a thread that acts as soon as the solver is in use."""

    def wait():
        with suppress(RuntimeError):
            while solver.nb_vars():
                time.sleep(0.01)
        action()

    thread = threading.Thread(target=wait)
    thread.start()
    return thread


@pytest.mark.parametrize("threads", [1, 2])
def test_another_thread_stops_a_solve(threads):
    with endless_unless_easy(threads=threads, proof="proof") as solver:
        thread = once_solving(solver, solver.interrupt)
        assert solver.solve([-EASY]) == (None, None)
        thread.join()
        assert solver.solve([EASY])[0]
    assert verdict("proof") == "SATISFIABLE"


def test_the_main_thread_stops_a_solve_in_another():
    solver = Solver()
    solver.add_clauses(pigeonhole(14))
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(solver.is_satisfiable)
        # By then, the search has stopped looking for signals.
        time.sleep(0.2)
        solver.interrupt()
        assert answer.result() is None


def test_an_early_interrupt_stops_one_solve_unless_it_is_cleared():
    solver = Solver()
    solver.add_clause([1])
    assert solver.solve([-1]) == (False, None)
    solver.interrupt()
    solver.interrupt()
    assert solver.solve() == (None, None) and solver.get_conflict() == []
    assert solver.solve() == (True, (None, True))
    for take_back in [solver.clear_interrupt, solver.__init__]:
        solver.interrupt()
        take_back()
        assert solver.is_satisfiable()


def test_solvers_in_several_threads():
    answers = []

    def work():
        solver = endless_unless_easy()
        answers.append((solver.solve([-EASY], time_limit=0.2)[0], solver.solve([EASY])[0]))

    threads = [threading.Thread(target=work) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert answers == [(None, True)] * 4
