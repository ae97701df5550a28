"""`xorlib.distance` and `xorlib.cluster.distance`, on every kind of input."""

import gzip
import json
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import stim

import xorlib
import xorlib.check
from xorlib import distance

HAMMING = np.array([[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]])
FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
# Three qubits against bit flips: it takes three X to flip the logical qubit, but one Z.
NO_CHECKS = np.zeros((0, 3), dtype=int)
REPETITION = [[1, 1, 0], [0, 1, 1]]


def bicycle(rows, columns):
    """A code of Bravyi and others, arXiv 2308.07915."""

    def shift(down, across):
        return np.kron(np.roll(np.eye(rows), down, 1), np.roll(np.eye(columns), across, 1))

    a = shift(3, 0) + shift(0, 1) + shift(0, 2)
    b = shift(0, 3) + shift(1, 0) + shift(2, 0)
    return np.hstack([a, b]), np.hstack([b.T, a.T])


def random_checks(rows, columns):
    return np.random.default_rng(1).integers(0, 2, (rows, columns))


def hard_checks():
    """No search for this distance ends while a test waits."""
    return random_checks(200, 400)


def is_codeword(checks, columns):
    return bool(columns) and not (np.asarray(checks)[:, columns].sum(axis=1) % 2).any()


def surface_circuit(size=3):
    return stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=size,
        rounds=2 * size,
        after_clifford_depolarization=0.001,
        before_measure_flip_probability=0.002,
    )


def flips(model):
    """What the errors of a model flip together."""
    flipped = set()
    for error in model:
        for target in error.targets_copy():
            flipped ^= set() if target.is_separator() else {str(target)}
    return flipped


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.ndarray.copy,
        lambda matrix: matrix.astype(bool),
        lambda matrix: matrix.astype(float),
        lambda matrix: (tuple(row) for row in matrix),
        lambda matrix: ["".join(map(str, row)) for row in matrix],
        scipy.sparse.csr_matrix,
        scipy.sparse.coo_array,
    ],
)
def test_a_matrix_in_any_form(convert):
    result = distance(convert(HAMMING))
    assert (result.lower, result.upper, len(result.witness)) == (3, 3, 3)
    assert is_codeword(HAMMING, result.witness) and result.support == result.witness
    assert result.is_exact and not result.is_checked


@pytest.mark.parametrize(
    "save",
    [
        np.savetxt,
        lambda path, matrix: np.savetxt(path, matrix, "%d", ",", header="checks"),
        lambda path, matrix: np.savetxt(path, matrix, "%d", ""),
        lambda path, matrix: path.write_text(str(matrix)),
        lambda path, matrix: path.write_bytes(
            gzip.compress(repr(matrix.tolist()).replace("],", "],\n").encode())
        ),
        scipy.io.mmwrite,
        lambda path, matrix: scipy.io.mmwrite(path, scipy.sparse.csr_array(matrix.astype(float))),
    ],
)
def test_a_matrix_as_numpy_and_scipy_save_it(save):
    path = Path("checks.mtx")
    save(path, HAMMING)
    result = distance(path, check=True)
    assert result.upper == 3 and result.is_checked and is_codeword(HAMMING, result.witness)


def test_the_witness_of_a_css_code_is_a_logical_operator():
    x_checks, z_checks = bicycle(6, 6)
    result = distance(x_checks, scipy.sparse.csc_array(z_checks), check=True, threads=2, seed=5)
    assert (result.lower, result.upper) == (6, 6) and list(result.witness) == result.support
    [pauli] = set(result.witness.values())
    assert is_codeword(z_checks if pauli == "X" else x_checks, result.support)


def test_each_side_has_its_own_distance():
    assert distance(NO_CHECKS, REPETITION, side="X", check=True).witness == dict.fromkeys(
        range(3), "X"
    )
    assert list(distance(NO_CHECKS, REPETITION, side="z", check=True).witness.values()) == ["Z"]
    assert distance(NO_CHECKS, REPETITION).upper == 1


@pytest.mark.parametrize("convert", [str, str.lower, "-{}".format, stim.PauliString])
def test_pauli_strings_in_any_form(convert):
    result = distance([convert(check) for check in FIVE], check=True)
    operator = stim.PauliString("".join(result.witness.get(qubit, "I") for qubit in range(5)))
    assert result.lower == operator.weight == 3
    assert all(operator.commutes(stim.PauliString(check)) for check in FIVE)


def test_given_logicals():
    assert distance([[1, 1, 0]], check=True).upper == 1
    assert distance([[1, 1, 0]], logicals=[[1, 0, 0]], check=True).witness == [0, 1]
    # The four-qubit subsystem code: one of the two logical qubits is a gauge.
    assert distance(["XXXX", "ZZZZ"], logicals=["XXII", "ZIZI"], check=True).upper == 2
    result = distance(NO_CHECKS, REPETITION, logicals=["ZII"], check=True)
    assert result.upper == 3 and set(result.witness.values()) <= {"X", "Y"}


def test_the_witness_of_a_circuit_has_the_models_own_errors():
    circuit = surface_circuit()
    model = circuit.detector_error_model(decompose_errors=True)
    errors = [error for error in model.flattened() if error.type == "error"]
    result = distance(model, check=True)
    assert list(result.witness) == [errors[index] for index in result.support]
    assert result.lower == len(circuit.shortest_graphlike_error()) == 3

    circuit.to_file("circuit.stim")
    for witness in [result.witness, distance(circuit).witness, distance("circuit.stim").witness]:
        assert len(witness) == 3 and flips(witness) == {"L0"}
    assert (
        len(circuit.explain_detector_error_model_errors(dem_filter=distance(circuit).witness)) == 3
    )


def test_our_reader_writes_out_a_model_as_stim_does():
    noisy = stim.Circuit.generated(
        "repetition_code:memory", distance=4, rounds=50, after_clifford_depolarization=0.01
    )
    model = noisy.detector_error_model(decompose_errors=True)
    assert "repeat" in str(model)
    Path("model.dem").write_text(f"error(0) L0\n{model}")
    with open("model.dem", "rb") as file:
        ours = xorlib._native.Description(file, "model.dem").errors(list(range(model.num_errors)))
    theirs = [error for error in model.flattened() if error.type == "error"]
    for place, ((index, line), error) in enumerate(zip(ours, theirs, strict=True), 1):
        assert index == place and flips(stim.DetectorErrorModel(line)) == flips([error])


def test_only_a_circuit_needs_stim(monkeypatch):
    Path("model.dem").write_text("error(0) L0\nerror(0.5) D0 L0\nerror(0.25) D1 ^ D0 D1\n")
    Path("circuit.stim").write_text("X_ERROR(0.1) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]\n")
    monkeypatch.setitem(sys.modules, "stim", None)
    result = distance("model.dem", check=True)
    assert (result.witness, result.support) == (["error(0.5) D0 L0", "error(0.25) D0"], [1, 2])
    with pytest.raises(ImportError, match="circuit.stim is a circuit.*pip install stim"):
        distance("circuit.stim")


@pytest.mark.parametrize(
    ("arguments", "keywords", "cause"),
    [
        ([[[1, 0], [2, 1]]], {}, "code: row 1 holds 2"),
        ([[[1, 1]], scipy.sparse.csr_array([[0, 0], [3, 1]])], {}, "z_checks: row 1 holds 3"),
        ([[[1, 0], [1]]], {}, "row 1 has 1 entries, but row 0 has 2"),
        ([[[1, 1]], [[1, 1, 0]]], {}, "2.* 3"),
        ([[[1, 1, 0]], [[1, 1, 0], [0, 1, 1]]], {}, "commute"),
        ([["XX", "ZI"]], {}, "commute"),
        ([["XX", "ZZ"]], {}, "no logical qubit"),
        ([["XX", "ZQ"]], {}, "row 1 is 'ZQ'"),
        ([["XX", ""]], {}, "row 1 is ''"),
        ([["XX", "ZZZ"]], {}, "row 1 has 3 qubits"),
        ([[]], {}, "no rows"),
        ([FIVE, FIVE], {}, "must both be matrices"),
        ([FIVE], {"logicals": [[1, 1, 1, 1, 1]]}, "or both Pauli strings"),
        ([HAMMING, HAMMING], {"logicals": HAMMING}, "whether they are X or Z"),
        ([HAMMING], {"side": "x"}, "CSS code"),
        ([HAMMING, HAMMING], {"side": "y"}, "side must be"),
        ([HAMMING], {"threads": 0}, "threads must be at least 1"),
        ([HAMMING], {"time_limit": -1}, "time_limit must be at least 0"),
        ([stim.Circuit("M 0\nOBSERVABLE_INCLUDE(0) rec[-1]")], {}, "add noise"),
    ],
)
def test_what_is_no_code_is_refused_with_the_cause(arguments, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        distance(*arguments, **keywords)


@pytest.mark.parametrize("code", [7, None, b"XX", [1, 0, 1], np.ones(3), stim.PauliString("XX")])
def test_a_wrong_type_is_refused(code):
    with pytest.raises(TypeError, match="code: expected"):
        distance(code)


def test_a_limit_gives_the_bounds_so_far(capfd):
    checks = hard_checks()
    with pytest.warns(UserWarning, match="before the certificate"):
        result = distance(checks, time_limit=0.2, check=True, certificate="kept", progress=True)
    assert 0 < result.lower < result.upper == len(result.witness) and not result.is_checked
    assert is_codeword(checks, result.witness)
    assert "s at least " in capfd.readouterr().err


def test_ctrl_c_and_an_error_in_the_listener_stop_the_search():
    def interrupt_soon(*_):
        if not timer.ident:
            timer.start()

    timer = threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            distance(hard_checks(), threads=2, progress=interrupt_soon)
    finally:
        signal.signal(signal.SIGINT, previous)
    with pytest.raises(ZeroDivisionError):
        distance(hard_checks(), progress=lambda *_: 1 / 0)


def test_a_certificate_holds_for_the_users_files_and_no_others():
    np.savetxt("checks", HAMMING)
    distance(HAMMING, HAMMING, certificate="kept")
    verdict = xorlib.check.verify_distance("checks", "kept", z_checks="checks")
    assert verdict.claim == "DISTANCE 3"
    with pytest.raises(xorlib.CheckError):
        xorlib.check.verify("checks", "kept")
    with pytest.raises(OSError, match="checks"):
        distance(hard_checks(), certificate="checks")


def test_a_distance_whose_check_runs_out_of_time_is_not_exact(monkeypatch):
    confirm = xorlib._distance.Problem.confirm
    monkeypatch.setattr(xorlib._distance.Problem, "confirm", lambda *given: confirm(*given[:-1], 0))
    result = distance(FIVE, check=True)
    assert (result.lower, result.upper, result.is_checked) == (2, 3, False)


def test_check_raises_if_the_certificate_is_changed(monkeypatch):
    confirm = xorlib._distance.Problem.confirm

    def confirm_changed(problem, claimed, folder, *settings):
        path = Path(folder) / "certificate.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | {"distance": 4}))
        return confirm(problem, claimed, folder, *settings)

    monkeypatch.setattr(xorlib._distance.Problem, "confirm", confirm_changed)
    with pytest.raises(xorlib.CheckError):
        distance(FIVE, check=True)


@pytest.mark.parametrize(
    "code", [bicycle(6, 6), [random_checks(16, 32)], [FIVE], [surface_circuit()]]
)
def test_a_cluster_finds_the_same_distance(code):
    """The first word of the random code is not a lightest one, so the workers must find that."""
    with ThreadPoolExecutor(2) as pool:
        settings = {"local_seconds": 0, "cubes": 2, "check_cubes": True, "progress": False}
        result = xorlib.cluster.distance(*code, executor=pool, **settings)
    assert result.lower == result.upper == len(result.witness) == distance(*code).upper
    assert os.listdir() == []


def test_a_cluster_keeps_a_named_record_and_stops_at_its_limit():
    settings = {"local_seconds": 0, "cubes": 2, "progress": False}
    with ThreadPoolExecutor(1) as pool:
        xorlib.cluster.distance(*bicycle(6, 6), executor=pool, record="kept", **settings)
        assert list(Path("kept").glob("*/log.jsonl"))
        limits = {"time_limit": 0.3, "cube_seconds": 0.1}
        result = xorlib.cluster.distance(hard_checks(), executor=pool, **limits, **settings)
    assert result.lower < result.upper and is_codeword(hard_checks(), result.witness)
