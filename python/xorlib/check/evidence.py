"""Tells by its content what kind of evidence a path holds, and checks the claim that it makes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from .algebra import MAX_OWN_VARIABLE
from .costs import Cost, Entry, hard_lines, soft_clauses
from .decode import Path, decode, open_file, peek
from .dimacs import Dimacs, read
from .errors import CheckError, reporting_system_errors, require
from .formula import MAX_VARIABLE, units, variables_of
from .minimum import Bounds, check_bounds, check_cost, check_output
from .models import check_model, check_models, models_in, named_literal
from .progress import Progress
from .proof import OPENING, Proof, open_proof
from .refutations import refute, refute_at, refute_cubes
from .scanner import Scanner
from .veripb import VeriPb

ONLY_FOR_FORMULAS = "the flags for formulas and counts cannot be used with a distance"


class Verdict(NamedTuple):
    # What follows `s VERIFIED`, such as `UNSATISFIABLE` or `COUNT 480`.
    claim: str
    # What limits the claim, or adds to it.
    notes: list[str]


def verify(
    input: Path,
    evidence: Path,
    *,
    assumptions: Sequence[int | str] = (),
    query: int | None = None,
    exclude: Path | None = None,
    seed: int | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    wcnf: bool = False,
    model: Path | None = None,
    progress: bool = False,
) -> Verdict:
    """Checks a proof, a solver's output or a certificate's folder against the file `input`.

    The keywords are the flags of `xorlib-check`. Raises `CheckError` unless something is verified.
    """
    veripb = VeriPb(Progress(progress))
    require_literals([literal for literal in assumptions if not isinstance(literal, str)])
    with reporting_system_errors():
        if is_about_distance(evidence):
            flags = [assumptions or None, wcnf or None, query, exclude, seed, epsilon, delta]
            require(flags.count(None) == len(flags), ONLY_FOR_FORMULAS)
            return verify_distance(input, evidence, progress=progress)
        if os.path.isdir(evidence):
            is_plain = not assumptions and query is None and exclude is None
            require(is_plain, "a count cannot be checked with --assume, --query or --exclude")
            require(model is None, "--model goes with a proof for WCNF")
            return verify_count(veripb, input, evidence, seed, epsilon, delta)
        with open_evidence(evidence, veripb.progress) as found:
            is_plain = seed is None and epsilon is None and delta is None
            require(is_plain, "--seed, --epsilon and --delta are for the folder of a count")
            source = read(input, veripb.progress, wcnf=wcnf)
            assumed = [assumed_literal(assumption, source) for assumption in assumptions]
            is_plain = query is None and exclude is None
            require(is_plain or not source.cubes, "cubes go with neither --query nor --exclude")
            is_bounded = source.is_wcnf and isinstance(found, Proof)
            require(is_bounded or model is None, "--model goes with a proof for WCNF")
            if source.is_wcnf:
                require(is_plain, "WCNF goes with neither --query nor --exclude")
                verdict = verify_wcnf(veripb, source.entries, found, assumed, model)
            elif isinstance(found, Proof):
                verdict = verify_proof(veripb, source, found, assumed, query, exclude)
            else:
                require(is_plain, f"--query and --exclude need a proof, and {evidence} is none")
                count = len(check_models(source, models_in(found, source), assumed))
                require(count, f"{evidence} has neither a proof nor a model")
                verdict = Verdict("SATISFIABLE", [f"{count} different models"] if count > 1 else [])
    if assumptions:
        verdict.notes.append("under the assumptions")
    return verdict


def assumed_literal(assumption: int | str, source: Dimacs) -> int:
    if isinstance(assumption, str):
        return named_literal(assumption, source.names)
    is_helper = source.written is not None and abs(assumption) > MAX_OWN_VARIABLE
    require(not is_helper, f"the assumption {assumption} is on no variable of the input")
    return assumption


def verify_count(
    veripb: VeriPb,
    input: Path,
    folder: Path,
    seed: int | None,
    epsilon: float | None,
    delta: float | None,
) -> Verdict:
    # Most checks never use it, and it takes a good part of a short one to import.
    from .count import check_certificate

    source = read(input, veripb.progress)
    count, notes = check_certificate(veripb, source, os.fspath(folder), seed, epsilon, delta)
    return Verdict(f"COUNT {count}", notes)


def is_about_distance(evidence: Path) -> bool:
    try:
        with open(os.path.join(evidence, "certificate.json"), "rb") as file:
            return b'"xorlib-distance"' in file.read(1 << 20)
    except OSError:
        return False


def verify_distance(
    code: Path,
    folder: Path,
    *,
    z_checks: Path | None = None,
    logicals: Path | None = None,
    side: str = "both",
    progress: bool = False,
) -> Verdict:
    """Checks the certificate of a distance against the files that `xorlib-distance` was given."""
    # Most checks never use it, and it takes a good part of a short one to import.
    from .problem import check_files

    veripb = VeriPb(Progress(progress))
    require(
        is_about_distance(folder), f"{folder} is not a folder with the certificate of a distance"
    )
    with reporting_system_errors():
        distance, notes = check_files(veripb, code, z_checks, logicals, side, folder)
    return Verdict(f"DISTANCE {distance}", notes)


def verify_proof(
    veripb: VeriPb,
    source: Dimacs,
    proof: Proof,
    assumptions: Sequence[int],
    query: int | None,
    exclude: Path | None,
) -> Verdict:
    if proof.conclusion == "SAT" and query is None and exclude is None:
        check_models(source, [proof.model()], assumptions)
        return Verdict("SATISFIABLE", [])
    if source.cubes:
        refute_cubes(veripb, source, assumptions, proof)
        return Verdict("UNSATISFIABLE", [f"none of the {len(source.cubes)} cubes has a model"])
    lines = source.lines
    notes = []
    if exclude is not None:
        with open_evidence(exclude, veripb.progress) as output:
            if isinstance(output, Proof):
                raise CheckError(f"--exclude takes a solver's output, but {exclude} is a proof")
            clauses = check_models(source, models_in(output, source), assumptions)
        lines = lines + clauses
        notes.append(f"apart from the {len(clauses)} models that are listed, which all hold")
    if query is not None:
        end, size = proof.end_of_query(query)
        refute_at(veripb, lines[:size] + units(assumptions), proof, end)
        notes.append(f"with the first {len(lines[:size])} constraints")
    else:
        require(assumptions or proof.conclusion == "UNSAT", why_unconcluded(proof))
        refute(veripb, lines + units(assumptions), proof)
    return Verdict("UNSATISFIABLE", notes)


def verify_wcnf(
    veripb: VeriPb,
    entries: list[Entry],
    evidence: Proof | Scanner,
    assumptions: Sequence[int],
    model: Path | None,
) -> Verdict:
    if isinstance(evidence, Scanner):
        cost = check_output(entries, assumptions, evidence)
        note = f"the model costs {cost}; only a proof can show that none costs less"
        return Verdict("SATISFIABLE", [note])
    lower, upper = check_bounds(veripb, entries, None, assumptions, evidence)
    if model is not None:
        with open_evidence(model, veripb.progress) as output:
            if isinstance(output, Proof):
                raise CheckError(f"--model takes a solver's output, but {model} is a proof")
            cost = check_output(entries, assumptions, output)
        require(cost == upper, f"the model in {model} costs {cost}, unlike that of the proof")
    if lower is None:
        return Verdict("UNSATISFIABLE", [])
    if lower == upper:
        return Verdict(f"OPTIMUM {upper}", [])
    if upper is None:
        return Verdict(f"BOUNDS {lower} INF", ["the proof does not show that there is a model"])
    return Verdict(f"BOUNDS {lower} {upper}", ["the model is not shown to be a cheapest one"])


def why_unconcluded(proof: Proof) -> str:
    if proof.conclusion is None:
        return f"{proof.name} has no conclusion: it is truncated, or was never finished"
    if proof.conclusion == "NONE":
        return (
            f"{proof.name} has no conclusion, as after an interrupt; for failed assumptions, "
            "name them with --assume, and for a model, give the solver's output instead"
        )
    if proof.conclusion == "BOUNDS":
        return f"{proof.name} concludes BOUNDS, but the input was read as CNF; see --wcnf"
    return f"{proof.name} concludes {proof.conclusion}, and not that there is no model"


def verify_refutation(
    lines: Iterable[Entry],
    proof: Path,
    assumptions: Sequence[int] = (),
    *,
    progress: bool = False,
    time_limit: float = float("inf"),
) -> None:
    """Returns only if `lines` have no model under `assumptions`. The proof may be unfinished."""
    veripb = VeriPb(Progress(progress, time_limit))
    require_literals(assumptions)
    with reporting_system_errors(), open_evidence(proof, veripb.progress) as found:
        if not isinstance(found, Proof):
            raise CheckError(f"{proof} is not a VeriPB proof")
        refute(veripb, [*lines, *units(assumptions)], found)


def verify_model(
    lines: Iterable[Entry], true_literals: Iterable[int], assumptions: Sequence[int] = ()
) -> None:
    """Returns only if `lines` and `assumptions` hold. A variable that is not listed is false."""
    hard = hard_lines(lines)
    model = completed(true_literals, variables_of([*hard, *units(assumptions)]))
    check_model(hard, model, assumptions)


def verify_bounds(
    lines: Iterable[Entry],
    costs: Sequence[Cost] | None,
    proof: Path,
    assumptions: Sequence[int] = (),
    *,
    progress: bool = False,
    time_limit: float = float("inf"),
) -> Bounds:
    """Returns the bounds that `proof` shows for the cheapest model of `lines` under `assumptions`.

    Each cost is a literal, and its weight if it is true. With None, the `Soft` clauses count.
    """
    veripb = VeriPb(Progress(progress, time_limit))
    require_literals(assumptions)
    with reporting_system_errors(), open_evidence(proof, veripb.progress) as found:
        if not isinstance(found, Proof):
            raise CheckError(f"{proof} is not a VeriPB proof")
        return check_bounds(veripb, list(lines), costs, assumptions, found)


def verify_cost(
    lines: Iterable[Entry],
    costs: Sequence[Cost] | None,
    true_literals: Iterable[int],
    assumptions: Sequence[int] = (),
) -> int:
    """Like `verify_model`, and returns what the model costs."""
    entries = list(lines)
    variables = variables_of([*hard_lines(entries), *units(assumptions)])
    for soft in soft_clauses(entries, costs):
        variables.update(map(abs, soft.literals))
    return check_cost(entries, costs, assumptions, completed(true_literals, variables))


def completed(true_literals: Iterable[int], variables: set[int]) -> set[int]:
    model = set(true_literals)
    return model | {-variable for variable in variables if variable not in model}


@contextmanager
def open_evidence(path: Path, progress: Progress) -> Iterator[Proof | Scanner]:
    """A proof, or else what may be a solver's output."""
    name = str(path)
    with open_file(path) as file:
        start, blocks = peek(decode(file, name), len(OPENING))
        if start == OPENING:
            with open_proof(file, blocks, name, progress) as proof:
                yield proof
        else:
            yield Scanner(progress.following(blocks, f"reading {name}"), name)


def require_literals(assumptions: Sequence[int]) -> None:
    for literal in assumptions:
        require(0 < abs(literal) <= MAX_VARIABLE, f"the assumption {literal} is not a literal")
