"""The installed wheel, and the Python that the manual shows."""

import fcntl
import importlib.metadata
import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import CHECKOUT, run_python

import xorlib
from xorlib.cluster._local import cores
from xorlib.cluster._lock import Lock


def test_the_wheel_is_whole_and_installs_no_other_name():
    files = [str(file) for file in importlib.metadata.files("xorlib")]
    names = [file.removeprefix("../../../bin/") for file in files]
    assert all(name == "xorlib" or name.startswith(("xorlib/", "xorlib-")) for name in names)
    for name in ["_native.abi3.so", "_native.pyi", "py.typed", "libexec/veripb"]:
        assert f"xorlib/{name}" in files


def test_stubs_match_and_methods_have_docstrings():
    assert "Success" in run_python("-m", "mypy.stubtest", "xorlib")
    methods = [name for name in dir(xorlib.Solver) if name[0] != "_"]
    assert methods and all(getattr(xorlib.Solver, name).__doc__ for name in methods)


def test_the_readme_prints_the_checked_answers_that_it_promises():
    code = re.search(r"```python\n(.*?)```", (CHECKOUT / "README.md").read_text(), re.DOTALL)
    promised = re.findall(r"^print.*  # (.*)", code[1], re.MULTILINE)
    assert "check=True" in code[1] and run_python("-c", code[1]).splitlines() == promised


def distance(*matrices):
    names = [f"checks-{number}" for number in range(len(matrices))]
    for name, matrix in zip(names, matrices, strict=True):
        np.savetxt(name, matrix, "%d")
    output = run_python(CHECKOUT / "examples/distance.py", *names)
    assert output.count("VERIFIED UNSATISFIABLE") == len(matrices)
    return output.splitlines()[-1]


def test_the_distance_of_the_golay_code():
    check = [1, 1, 1, 1, 1, 0, 0, 1, 0, 0, 1, 0, 1] + [0] * 10
    assert distance([np.roll(check, shift) for shift in range(11)]) == "distance 7"
    assert Path("proofs/weight-6.pbp").exists()


def test_the_distance_of_a_bicycle_code():
    """The [[144,12,12]] code of Bravyi and others, arXiv 2308.07915."""

    def shift(down, across):
        return np.kron(np.roll(np.eye(12), down, 1), np.roll(np.eye(6), across, 1))

    a, b = shift(3, 0) + shift(0, 1) + shift(0, 2), shift(0, 3) + shift(1, 0) + shift(2, 0)
    assert distance(np.hstack([a, b]), np.hstack([b.T, a.T])) == "distance 12"


def test_a_cluster_needs_nothing_of_linux(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.delattr(os, "sched_getaffinity")
    monkeypatch.delattr(fcntl, "fcntl")
    assert cores() == os.cpu_count()
    first = Lock(Path("lock"))
    with pytest.raises(BlockingIOError):
        Lock(Path("lock"))
    first.release()
    Lock(Path("lock")).release()
