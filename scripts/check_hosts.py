"""Runs the host solvers on generated formulas, and has every answer and proof checked."""

import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from formula import Formula
from generate import (
    as_cnf,
    parity_learning,
    polynomial_system,
    random_cnf,
    random_xnf,
    stream_cipher,
    tseitin,
)
from solving import XORLIB, Run, check_answer, check_proof, run

HOSTS = [Path("build/hosts", name) for name in ("minisat-xor", "cadical-xor", "cadical-2.2.1-xor")]
TUTORIAL = Path("build/examples/tiny_solver")
LIMIT = 60.0
# With these the host searches alone, and the engine eliminates within its search.
ALONE = ["--option", "assist=1", "--option", "search=1"]
# Every search, and the host, then gets turns even on a small formula.
STRESS = ["--option", "stress=1"]


def certify(host: Path, formula: Formula, work: Path, flags: Sequence[str] = ()) -> Run:
    path, proof = formula.write(work / "formula.cnf"), work / "proof"
    opb = [work / "formula.opb"] if host == TUTORIAL and formula.xors else []
    result = run([host, *flags, path, proof, *opb], LIMIT)
    assert result.answer == run([XORLIB, path], LIMIT).answer != "UNKNOWN", (host, result.output)
    check_answer(result, path, None)
    if host == TUTORIAL:
        result.output += f"c check the proof with: veripb {(opb or [path])[0]} {proof}\n"
    assert check_proof(result, LIMIT).status == 0
    return result


def check_assumptions(host: Path, work: Path, options: Sequence[str]) -> None:
    formula = as_cnf(parity_learning(16, 4, 4, seed=1))
    model = certify(host, formula, work).models()[0]
    secret = [bit if bit in model else -bit for bit in range(1, 17)]
    for assumptions, answer in ((secret[:8], "SAT"), ([-secret[0], *secret[1:8]], "UNSAT")):
        flags = [word for literal in assumptions for word in ("--assume", str(literal))]
        result = run([host, *options, *flags, work / "formula.cnf", work / "proof"], LIMIT)
        assert result.answer == answer, (host, result.output)
        assert all(found >= set(assumptions) for found in result.models())
        # Failed assumptions must not be concluded as UNSAT of the formula.
        result.status = 10 if answer == "SAT" else 0
        assert check_proof(result, LIMIT).status == 0


def check_untidy_files(host: Path, work: Path) -> None:
    clauses = b"1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n"
    tidy = b"c tidy\np cnf 2 4\n" + clauses
    files = [
        ("tidy.cnf", tidy),
        ("ending.dimacs", tidy),
        ("ending.opb", tidy),
        ("it's no ending", tidy),
        ("blank-above.cnf", b"\n" + tidy),
        ("blank-within.cnf", tidy.replace(b"0\n", b"0\n\n")),
        ("spaces.cnf", tidy.replace(b" ", b"  ")),
        ("tabs.cnf", tidy.replace(b" ", b"\t")),
        ("form-feed.cnf", tidy.replace(b" 0", b"\f0")),
        ("crlf.cnf", tidy.replace(b"\n", b"\r\n")),
        ("latin-above.cnf", b"c caf\xe9\n" + tidy),
        ("latin-within.cnf", tidy.replace(b"\n-1 2", b"\nc caf\xe9\n-1 2")),
        ("one-line.cnf", b"p cnf 2 4\n" + clauses.replace(b"\n", b" ")),
        ("unended.cnf", tidy[:-1]),
        ("two-headers.cnf", b"p cnf 2 4\n" + tidy),
        ("late-header.cnf", clauses + b"p cnf 2 4\n"),
        ("no-count.cnf", b"p cnf 2\n" + clauses),
        ("wrong-count.cnf", b"p cnf 2 3\n" + clauses),
    ]
    for name, text in files:
        (work / name).write_bytes(text)
        for proof_format in ("veripb", "drat"):
            result = run([host, "--proof-format", proof_format, work / name, work / "a b"], LIMIT)
            assert result.answer == "UNSAT", (host, name, result.output)
            assert check_proof(result, LIMIT).status == 0
            assert text != tidy or "a b." not in result.output, "a tidy file needs no copy"


def check_bounds(host: Path, work: Path) -> None:
    """The two XORs make 1 differ from 2."""
    path, proof, opb = work / "bounds.knf", work / "proof", work / "bounds.opb"
    for lines, answer in (("k 4 -1 -2 -3 -4 -5 0", "SAT"), ("k 2 1 2 0", "UNSAT")):
        path.write_text(f"p knf 5 3\nx 1 2 3 4 5 0\nx 3 4 -5 0\n{lines}\n")
        if host == TUTORIAL:
            result = run([host, path, proof, opb], LIMIT)
            result.output += f"c check the proof with: veripb {opb} {proof}\n"
        else:
            result = run([host, path, proof], LIMIT)
        assert result.answer == answer, (host, result.output)
        assert all(sum(lit > 0 for lit in model) == 1 for model in result.models())
        assert check_proof(result, LIMIT).status == 0
    for line in ("k -1 1 2 0", "k 1 1 2", "k"):
        path.write_text(f"p knf 2 1\n{line}\n")
        result = run([host, path], LIMIT)
        assert result.answer == "REFUSE" and "error: " in result.output, (host, result.output)


def check_refusal_of_costs(host: Path, work: Path) -> None:
    for name, text in ("a", "p wcnf 1 1\n1 1 0\n"), ("a", "h 1 0\n"), ("a.wcnf", "1 1 0\n"):
        (work / name).write_text(text)
        result = run([host, work / name], LIMIT)
        assert result.answer == "REFUSE" and "WCNF" in result.output, (host, result.output)


def check_refusal_of_algebra(host: Path, work: Path) -> None:
    for text in "p xnf 2 1\n1+2 0\n", "p cnf 1 1\nx T 1 0\n", "x1*x2 + 1\n", "a, b\na + b\n":
        (work / "a").write_text(text)
        result = run([host, work / "a"], LIMIT)
        assert result.answer == "REFUSE" and "XNF or ANF" in result.output, (host, result.output)


def check_loans(host: Path, work: Path) -> None:
    """The searches refute the first two long before the host would."""
    quadratic = polynomial_system([range(1, 15)] * 2, 28, seed=1)
    for formula in (quadratic, parity_learning(30, 9, 4, seed=1)):
        lent = certify(host, formula, work)
        assert lent.answer == "UNSAT" and lent.counter("conflicts") < 500, (host, lent.output)
    plain = certify(host, random_cnf(150, 4.4, seed=1), work)
    assert plain.counter("lent-work") < 100 * plain.counter("conflicts")
    assert host.name != "minisat-xor" or plain.counter("eliminated-variables") > 0


def check_host(host: Path, work: Path) -> None:
    searched = certify(host, as_cnf(random_xnf(20, seed=1)), work, ALONE)
    assert searched.answer == "UNSAT" and searched.counter("conflicts") > 1000
    assert host.name != "minisat-xor" or searched.counter("garbage-collections") > 0
    assert certify(host, tseitin(400, 4, seed=1), work, ALONE).counter("conflicts") <= 1
    assert certify(host, tseitin(400, 4, seed=1), work).answer == "UNSAT"
    for seed in range(9):
        options = ([], ALONE, STRESS)[seed % 3]
        certify(host, as_cnf(parity_learning(14, 4, 3 + seed % 2, seed)), work, options)
        certify(host, random_xnf(12, seed), work, options)
        certify(host, stream_cipher(20, seed), work, options)
    untidy = [[1, -1], [2, 2], [-2, 3, 3], [-3, -2]]
    for degenerate in (Formula(), Formula([[]]), Formula([[1], [-1]]), Formula(untidy)):
        certify(host, degenerate, work)
    for formula in (tseitin(30, 4, seed=1), as_cnf(random_xnf(8, seed=1))):
        assert certify(host, formula, work, ["--proof-format", "drat"]).answer == "UNSAT"
    for options in ([], ALONE, STRESS):
        check_assumptions(host, work, options)
    check_bounds(host, work)
    check_refusal_of_costs(host, work)
    check_refusal_of_algebra(host, work)
    check_loans(host, work)
    check_untidy_files(host, work)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        for host in HOSTS:
            check_host(host, work)
            print(f"ok: {host.name}", flush=True)
        for version in ("3.0.1", "2.2.1"):
            subprocess.run(
                [Path.cwd() / f"build/hosts/adapter-test-{version}"], cwd=work, check=True
            )
            print(f"ok: xorlib_cadical.hpp in incremental use, CaDiCaL {version}", flush=True)
        formulas = [tseitin(100, 4, seed=1), random_cnf(60, 4.3, seed=1), Formula([[1], [-1]])]
        formulas += [as_cnf(parity_learning(16, 4, 3 + seed % 2, seed)) for seed in range(6)]
        formulas += [polynomial_system([range(1, 13)] * 2, count, seed=1) for count in (8, 24)]
        check_bounds(TUTORIAL, work)
        assert {certify(TUTORIAL, formula, work).answer for formula in formulas} == {"SAT", "UNSAT"}
        print(f"ok: {TUTORIAL.name}")


if __name__ == "__main__":
    main()
