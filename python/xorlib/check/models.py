"""Reads the models that a solver has printed, and evaluates them. That needs no proof."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from . import algebra
from .anf import MAX_NAME, spelled_plainly
from .dimacs import Dimacs
from .errors import CheckError, require
from .formula import Line, holds, variables_of
from .scanner import BLANKS, BYTE_ORDER_MARK, WORD, Scanner

LITERAL = re.compile(r"-?[0-9]{1,10}")
PLAIN_LITERALS = re.compile(rb"(?: -?[1-9][0-9]{0,9}(?=\s)){1,4096}")
# How a step of DRAT starts: in text with a literal or `d`; in binary with `a` or `d`, and no space.
DRAT = re.compile(r"-?[0-9]+|[ad]|[ad].*[^ -~].*", re.DOTALL)


def printed_models(scanner: Scanner) -> Iterator[list[int]]:
    """The models in `v` lines, each ended by 0. Of the other lines, only the form matters."""
    model: list[int] = []
    scanner.accept(BYTE_ORDER_MARK)
    while scanner.skip_blanks():
        start = scanner.word()
        if start == "v":
            while words := scanner.match(PLAIN_LITERALS).split():
                model += map(int, words)
            for word in iter(scanner.word, ""):
                if not LITERAL.fullmatch(word):
                    raise scanner.error(f"{word!r} is not a literal")
                if int(word):
                    model.append(int(word))
                else:
                    yield model
                    model = []
        elif start == "s" or start.startswith("c"):
            scanner.skip_comment()
        elif DRAT.fullmatch(start):
            raise CheckError(
                f"{scanner.name} looks like DRAT, which this checker does not read; "
                "check it with `rate`, or write the proof with `--proof-format veripb`"
            )
        elif start:
            raise scanner.error("this is neither a VeriPB proof nor a solver's output")
        scanner.end_line()
    require(not model, f"{scanner.name}: the last model has no final 0, so it may be truncated")


def named_literal(word: str, names: dict[str, int]) -> int:
    """The literal that `K[1]=0` says is true."""
    name, _, value = word.rpartition("=")
    variable = names.get(spelled_plainly(name))
    if variable is None or value not in ("0", "1"):
        raise CheckError(f"{word!r} is not a name of the input with =0 or =1")
    return variable if value == "1" else -variable


def named_models(scanner: Scanner, names: dict[str, int]) -> Iterator[list[int]]:
    """The models in `v` lines of words such as `K[1]=0`. Each has a value for every name."""
    model: list[int] = []
    scanner.accept(BYTE_ORDER_MARK)
    while scanner.skip_blanks():
        start = scanner.word()
        if start == "v":
            while word := scanner.take(BLANKS) + scanner.take(WORD, MAX_NAME + 3):
                model.append(named_literal(word.decode(errors="replace"), names))
                if len(model) == len(names):
                    require(len(set(map(abs, model))) == len(names), "a model has a name twice")
                    yield model
                    model = []
        elif start.startswith("c") or start == "s" and not model:
            scanner.skip_comment()
        elif start:
            raise scanner.error("expected a model with a value for each name, or a VeriPB proof")
        scanner.end_line()
    require(not model, f"{scanner.name}: the last model lacks a name, so it may be truncated")


def models_in(output: Scanner, source: Dimacs) -> Iterator[list[int]]:
    return named_models(output, source.names) if source.names else printed_models(output)


def check_statements(statements: list[algebra.Statement], model: set[int]) -> None:
    """Evaluates XNF or ANF as it was written. A variable that the model leaves out is false."""
    missing = algebra.variables_of(statements).difference(map(abs, model))
    completed = model | {-variable for variable in missing}
    for place, statement in enumerate(statements, 1):
        if not algebra.holds(statement, completed):
            raise CheckError(f"the model does not satisfy constraint {place} of the input")


def require_values(variables: set[int], model: set[int]) -> None:
    if missing := variables.difference(map(abs, model)):
        raise CheckError(f"the model gives variable {min(missing)} no value")


def check_model(lines: list[Line], model: set[int], assumptions: Sequence[int]) -> None:
    for literal in model:
        if -literal in model:
            raise CheckError(f"the model gives variable {abs(literal)} both values")
    for literal in assumptions:
        require(literal in model, f"the assumption {literal} is not true in the model")
    require_values(variables_of(lines), model)
    for place, line in enumerate(lines, 1):
        if not holds(line, model):
            raise CheckError(f"the model does not satisfy constraint {place} of the input")


def check_models(
    source: Dimacs, models: Iterable[list[int]], assumptions: Sequence[int]
) -> list[Line]:
    """Returns a clause against each model, over the projection; without one, over all it lists."""
    shown = source.comments.shown
    clauses: dict[tuple[int, ...], None] = {}
    variables: list[int] | None = None
    # A proof gives no value to a variable that has cancelled.
    translated = variables_of(source.lines) if source.written else set()
    needed = {variable for variable in translated if variable <= algebra.MAX_OWN_VARIABLE}
    for literals in models:
        model = set(literals)
        if source.written is None:
            check_model(lines_to_satisfy(source, model), model, assumptions)
        else:
            model = {literal for literal in model if abs(literal) <= algebra.MAX_OWN_VARIABLE}
            check_model([], model, assumptions)
            require_values(needed, model)
            check_statements(source.written, model)
        if variables is None:
            variables = sorted(map(abs, model) if shown is None else shown)
        clause = tuple(-v if v in model else v for v in variables)
        require(clause not in clauses, "two models are the same on the projection")
        clauses[clause] = None
    return [(1, list(clause)) for clause in clauses]


def lines_to_satisfy(source: Dimacs, model: set[int]) -> list[Line]:
    """With cubes, those above the first cube that the model lies in."""
    for above, cube in source.cubes:
        if model.issuperset(cube):
            return source.lines[:above]
    require(not source.cubes, "the model lies in no cube of the input")
    return source.lines
