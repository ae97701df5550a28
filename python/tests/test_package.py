"""The installed wheel, and the Python that the manual shows."""

import fcntl
import importlib.metadata
import os
import re
import sys
from pathlib import Path

import pytest
from helpers import CHECKOUT, run_python

import xorlib
import xorlib.check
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


@pytest.mark.parametrize("page", ["README.md", "docs/distance.md", "docs/cryptominisat.md"])
def test_the_manual_prints_the_checked_answers_that_it_promises(page):
    code = re.findall(r"```python\n(.*?)```", (CHECKOUT / page).read_text(), re.DOTALL)[0]
    promised = re.findall(r"^print.*  # (.*)", code, re.MULTILINE)
    assert "check=True" in code and run_python("-c", code).splitlines() == promised


def test_the_example_finds_the_distances_of_its_own_codes_and_of_files():
    example = CHECKOUT / "examples/distance.py"
    assert run_python(example).splitlines()[1::2] == ["distance 7", "distance 12"]
    Path("checks").write_text("1111\n")
    assert run_python(example, "checks", "checks", "--proofs", "kept").endswith("distance 2\n")
    assert xorlib.check.verify_distance("checks", "kept", z_checks="checks").claim == "DISTANCE 2"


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
