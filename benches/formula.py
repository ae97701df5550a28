"""CNF-XOR formulas: reading, writing, shuffling and checking a model."""

from __future__ import annotations

import random
from dataclasses import dataclass, field
from pathlib import Path


def with_parity(variables: list[int], odd: bool) -> list[int]:
    """The literals of an x line that gives the variables this parity."""
    return variables if odd else [-variables[0], *variables[1:]]


@dataclass
class Formula:
    """Clauses, and XORs that each have an odd number of true literals."""

    clauses: list[list[int]] = field(default_factory=list)
    xors: list[list[int]] = field(default_factory=list)
    projection: list[int] = field(default_factory=list)

    @staticmethod
    def read(path: Path) -> Formula:
        formula = Formula()
        pending: list[int] = []
        target = formula.clauses
        for line in path.read_text(errors="replace").splitlines():
            words = line.split()
            if words[:2] == ["c", "ind"] or words[:3] == ["c", "p", "show"]:
                formula.projection += [int(w) for w in words if w.isdigit() and w != "0"]
            if not words or words[0][0] in "cp":
                continue
            if words[0] == "%":
                break
            body = line.partition("c")[0].lstrip()
            if body[0] == "x":
                target, body = formula.xors, body[1:]
            for literal in map(int, body.split()):
                if literal:
                    pending.append(literal)
                else:
                    target.append(pending)
                    pending, target = [], formula.clauses
        return formula

    def variable_count(self) -> int:
        rows = [*self.clauses, *self.xors, self.projection]
        return max((abs(literal) for row in rows for literal in row), default=0)

    def write(self, path: Path) -> Path:
        lines = [f"p cnf {self.variable_count()} {len(self.clauses) + len(self.xors)}"]
        if self.projection:
            lines.append("c ind " + " ".join(map(str, [*self.projection, 0])))
        lines += [" ".join(map(str, [*clause, 0])) for clause in self.clauses]
        lines += ["x " + " ".join(map(str, [*xor, 0])) for xor in self.xors]
        path.write_text("\n".join(lines) + "\n")
        return path

    def shuffled(self, seed: int) -> Formula:
        """The same problem with its variables renamed and its lines reordered."""
        rng = random.Random(seed)
        count = self.variable_count()
        names = [0, *rng.sample(range(1, count + 1), count)]

        def rename(rows: list[list[int]]) -> list[list[int]]:
            renamed = [[names[x] if x > 0 else -names[-x] for x in row] for row in rows]
            rng.shuffle(renamed)
            return renamed

        return Formula(rename(self.clauses), rename(self.xors), rename([self.projection])[0])

    def is_satisfied_by(self, model: set[int]) -> bool:
        return all(any(x in model for x in clause) for clause in self.clauses) and all(
            sum(x in model for x in xor) % 2 == 1 for xor in self.xors
        )
