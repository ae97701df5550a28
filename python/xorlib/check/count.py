"""Checks the certificate of a count. Its format and its guarantee are in docs/counting.md."""

from __future__ import annotations

import hashlib
import json
import math
import re
from pathlib import Path
from typing import Any

from .dimacs import Dimacs
from .errors import CheckError, require
from .formula import Line
from .hashing import hash_line, parameters
from .question import Formula, Question
from .tables import count_in_table, satisfying
from .veripb import VeriPb

MAX_TABLE_VARIABLES = 20
VERSIONS = [("xorlib-count", 1), ("xorlib-count", 2)]


def check_certificate(
    veripb: VeriPb,
    source: Dimacs,
    folder: str,
    seed: int | None,
    epsilon: float | None,
    delta: float | None,
) -> tuple[str, list[str]]:
    """Returns the count in decimal, and notes. The last three are demanded, unless None."""
    question = Question(source)
    summary = Path(folder, "certificate.json")
    require(summary.exists(), f"{summary} is missing")
    try:
        claim = json.loads(summary.read_bytes())
        version = claim["format"], claim["version"]
        require(version in VERSIONS, f"this checker cannot read the format {version}")
        for name, wanted in [("epsilon", epsilon), ("delta", delta)]:
            require(wanted in (None, claim[name]), f"it is for {name} {claim[name]}, not {wanted}")
        require(
            claim["input"] == question.fingerprint(), "it is about another formula or projection"
        )
        require(
            seed in (None, claim["seed"]), f"it was made with the seed {claim['seed']}, not {seed}"
        )
        certificate = Certificate(veripb, Path(folder), claim)
        models, is_exact = certificate.check(question)
        count = question.answer(models)
        require(claim["count"] == count, f"it shows another count than {claim['count'][:80]}")
        digest = hashlib.sha256(str(claim["support"]).encode()).hexdigest()
        notes = [f"support of {len(claim['support'])} variables, sha256 {digest}"]
    except (ValueError, LookupError, TypeError, ArithmeticError, RecursionError) as error:
        raise CheckError(f"{summary} is malformed or truncated: {error!r}") from error
    notes.append("exact" if is_exact else f"epsilon {claim['epsilon']} delta {claim['delta']}")
    if seed is None and not is_exact:
        notes.append(f"seed {certificate.seed}, as the certificate says; --seed demands your own")
    return count, notes


class Certificate:
    def __init__(self, veripb: VeriPb, folder: Path, claim: dict[str, Any]) -> None:
        self.veripb = veripb
        self.folder = folder
        self.claim = claim
        # As 7.0 the seed would equal 7, but give other hashes.
        self.seed = int(claim["seed"])

    def check(self, question: Question) -> tuple[int, bool]:
        """Returns the count over the variables that occur, and whether it is exact."""
        claims = self.claim["parts"] if self.claim["version"] > 1 else []
        *parts, rest = question.split([part["variable"] for part in claims])
        count = math.prod(map(self.check_part, parts, claims))
        if count == 0:
            return 0, True
        is_exact = [found["xors"] for found in self.claim["rounds"]] == [0]
        return count * self.check_rest(rest, is_exact), is_exact

    def check_part(self, formula: Formula, claim: dict[str, Any]) -> int:
        name = claim["variable"]
        shown = [formula.number[variable] for variable in formula.projection]
        if "models" in claim:
            return self.check_cell(formula, [], shown, claim["models"], f"part-{name}.pbp")
        require(formula.size <= MAX_TABLE_VARIABLES, "a part is too large to go without a proof")
        self.veripb.progress.tell(f"counting the part with variable {name}")
        count = count_in_table(formula.lines, formula.size, shown)
        require(count == claim["count"], f"the part with variable {name} has {count} models")
        return count

    def check_rest(self, formula: Formula, is_exact: bool) -> int:
        claim = self.claim
        is_subset = claim["support"] == sorted(set(formula.projection) & set(claim["support"]))
        require(is_subset, "the support is not a part of the projection, in ascending order")
        support = [formula.number[variable] for variable in claim["support"]]
        self.check_support(formula, support)

        threshold, least, most, rounds = parameters(claim["epsilon"], claim["delta"])
        require(is_exact or len(claim["rounds"]) == rounds, f"this tolerance takes {rounds} rounds")
        estimates: list[int] = []
        for number, found in enumerate(claim["rounds"], 1):
            xors = found["xors"]
            models = found["models"]
            is_tight = 0 < xors <= len(support) + 256 and len(models) > threshold
            require(is_exact or is_tight, f"round {number} does not show that it needs {xors} XORs")
            hashes = [hash_line(self.seed, number, row, support) for row in range(1, xors + 1)]
            size = self.check_cell(formula, hashes, support, models, f"round-{number}.pbp")
            require(size <= threshold, f"the cell of round {number} is not small")
            estimates.append(size if is_exact else min(max(size, least), most) << xors)
        return sorted(estimates)[len(estimates) // 2]

    def check_support(self, formula: Formula, support: list[int]) -> None:
        """Two models that agree on the support must not differ on the rest of the projection."""
        size = formula.size
        shared = {*support, *(-variable for variable in support)}
        rest = [formula.number[v] for v in formula.projection if formula.number[v] not in shared]
        if rest:
            twin: list[Line] = [
                (least, [x if x in shared else x + size if x > 0 else x - size for x in literals])
                for least, literals in formula.lines
            ]
            # The two can trade places, so only true in the first and false in the second is tried.
            twin += [(1, [-(v + 2 * size), other]) for v in rest for other in (v, -(v + size))]
            self.refute([*formula.lines, *twin, (1, [v + 2 * size for v in rest])], "support.pbp")

    def check_cell(
        self, formula: Formula, hashes: list[Line], support: list[int], models: list[str], name: str
    ) -> int:
        """Returns how many models all `hashes` leave. The `models` lie in the next larger cell."""
        shape = re.compile(f"[01]{{{formula.size}}}")
        is_shaped = all(map(shape.fullmatch, models))
        require(is_shaped, "a model does not have a 0 or 1 for each variable")
        everyone = (1 << len(models)) - 1
        require(satisfying(formula.lines, models) == everyone, "a model does not satisfy the input")
        require(satisfying(hashes[:-1], models) == everyone, "a model is not in its cell")
        clauses = [tuple(-v if model[v - 1] == "1" else v for v in support) for model in models]
        require(len(set(clauses)) == len(models), "two models are the same on the support")
        inside = satisfying(hashes[-1:], models)
        known: list[Line] = [(1, list(c)) for place, c in enumerate(clauses) if inside >> place & 1]
        self.refute([*formula.lines, *(line for line in hashes if line[0] is None), *known], name)
        return len(known)

    def refute(self, lines: list[Line], name: str) -> None:
        path = self.folder / name
        require(path.is_file(), f"{path} is missing")
        with path.open("rb") as proof:
            self.veripb.refute(lines, proof, str(path))
