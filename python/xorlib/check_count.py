#!/usr/bin/env python3
"""Checks the certificate of a count against your own file and seed.

It needs only the standard library and `veripb` on the path, and shares no code with the counter.
The format and the guarantee are in docs/counting.md.
"""

import argparse
import bz2
import gzip
import hashlib
import json
import lzma
import math
import re
import subprocess
import sys
import tempfile
import zlib
from functools import reduce
from operator import or_, xor
from pathlib import Path
from typing import Any

# At least so many of the literals are true; with None, an odd number of them.
Line = tuple[int | None, list[int]]

MAX_BITS = 2**24
MAX_TABLE_VARIABLES = 20
NUMERIC = re.compile("[-+]*[0-9]")


class Rejected(Exception):
    """The certificate does not show its count."""


def require(condition: object, cause: str) -> None:
    if not condition:
        raise Rejected(cause)


def read_lines(path: Path) -> list[str]:
    data = path.read_bytes()
    for magic, module in [(b"\x1f\x8b", gzip), (b"\xfd7zXZ", lzma), (b"BZh", bz2)]:
        data = module.decompress(data) if data.startswith(magic) else data
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8", "replace")
    text = text.replace("\ufeff", " ").replace("\r\n", "\n")
    return re.split("[\r\n]" if text.count("\r") > text.count("\n") else "\n", text)


def multiply(powers: list[tuple[str, str]], unused: int) -> int:
    """The product of decimal bases to decimal powers. Its size is judged first, from the text."""
    bits = float(unused)
    factors = []
    for base, power in powers:
        digits = base.lstrip("0") or "0"
        exponent = int(min(float(power), 2**64))
        logarithm = math.log2(int(digits[:15]) or 1) + len(digits[15:]) * math.log2(10)
        bits += logarithm * exponent
        if exponent:
            factors.append((digits, exponent))
    # One more bit allows for the rounding in the counter's estimate.
    require(bits <= MAX_BITS + 1, f"the count is too large; the limit is 2^{MAX_BITS}")
    return math.prod(int(digits) ** exponent for digits, exponent in factors)


class Formula:
    """Constraints, with the variables that occur renumbered from 1 in their order."""

    def __init__(self, lines: list[Line], shown: set[int] | None) -> None:
        variables = sorted({abs(literal) for _, literals in lines for literal in literals})
        self.number = {v * sign: n * sign for n, v in enumerate(variables, 1) for sign in (1, -1)}
        self.lines = [(least, [self.number[x] for x in literals]) for least, literals in lines]
        self.size = len(variables)
        self.projection = [v for v in variables if shown is None or v in shown]


class Input:
    """A DIMACS file."""

    def __init__(self, path: Path) -> None:
        self.shown: set[int] | None = None
        self.powers: list[tuple[str, str]] = []
        largest, has_ended = 0, False
        words: list[str] = []
        for line in read_lines(path):
            if header := re.match(r"\s*p\s+[cxk]nf\s+(\d+)\s+\d+", line, re.IGNORECASE):
                largest, line = int(header[1]), line[header.end() :]
            body, start, comment = line.lower().replace("\x1a", " %").partition("c")
            body, end, _ = body.partition("%")
            words += [] if has_ended else re.sub("[xk]", r" \g<0> ", body).split()
            has_ended |= bool(end)
            if not has_ended:
                self.read_comment((start + comment).split())
        lines: list[Line] = []
        rest = iter(words)
        for word in rest:
            least = None if word == "x" else int(next(rest)) if word == "k" else 1
            literals, literal = [], int(next(rest) if word in "xk" else word)
            while literal:
                literals.append(literal)
                literal = int(next(rest))
            lines.append((least, literals))

        self.lines = lines
        variables = {abs(literal) for _, literals in lines for literal in literals}
        projection = sorted(variables if self.shown is None else variables & self.shown)
        counted = max([largest, *variables]) if self.shown is None else len(self.shown)
        self.unused = counted - len(projection)
        self.multiplier = multiply(self.powers, self.unused)
        texts = [["x" if least is None else f"k {least}", *literals] for least, literals in lines]
        texts.append(["show", self.unused, self.multiplier, *projection])
        text = "".join(" ".join(map(str, parts)) + "\n" for parts in texts)
        self.fingerprint = hashlib.sha256(text.encode()).hexdigest()

    def read_comment(self, words: list[str]) -> None:
        text = " ".join(words) + " "
        weights = r"c (t (\S+mc |amc)(?<!t pmc )|p weight |weights [-+.]?\d)"
        require(not re.match(weights, text), "the input asks for a weighted count")
        if listed := re.match(r"c (ind|p show) ((?:(?:\+?[0-9]+|-0+) )*)(.*)", text):
            self.read_projection(listed[1] == "ind", list(map(int, listed[2].split())), listed[3])
        if text.startswith("c must multiply "):
            power = re.match(r"c must multiply by ([0-9]+)(?:\*\*([0-9]+))? ($|0 (.*))", text)
            if not power or NUMERIC.match(power[4] or ""):
                raise Rejected(f"cannot read '{text[:40]}'")
            self.powers.append((power[1], power[2] or "1"))

    def read_projection(self, may_be_prose: bool, numbers: list[int], remark: str) -> None:
        """A line may have several lists. Each ends with 0 or the line; a remark needs a 0 first."""
        if may_be_prose and not numbers and not NUMERIC.match(remark):
            return
        is_remark = numbers[-1:] == [0] and not NUMERIC.match(remark) and " 0 " not in remark
        require(is_remark if remark else numbers, f"cannot read '{remark[:40]}' as variables")
        require(max(numbers) < 2**31, "a variable of the projection is too large")
        self.shown = self.shown or set()
        self.shown.update(filter(None, numbers))


def parameters(epsilon: float, delta: float) -> tuple[int, int, int, int]:
    """ApproxMC 6: the most models in a small cell, the range it is rounded into, and the rounds."""
    require(epsilon >= 0.001 and 0 < delta < 1, "epsilon or delta is out of range")
    root, pivot = math.sqrt(2), 9.84 * (1 + 1 / epsilon) * (1 + 1 / epsilon)
    threshold = int(1 + pivot * (1 + epsilon / (1 + epsilon)))
    cases = [
        (root - 1, math.sqrt(1 + 2 * epsilon) / 2 * pivot, threshold, (0.262, 0.169)),
        (1, pivot / root, threshold, (0.157, 0.169)),
        (3, pivot, threshold, (0.085, 0.169)),
        (4 * root - 1, pivot, pivot, (0.055, 0.044)),
        (math.inf, root * pivot, root * pivot, (0.023, 0.044)),
    ]
    _, least, most, errors = next(case for case in cases if epsilon < case[0])
    # For too low and too high, the chance of each number of such rounds.
    rounds, chances, bad_median = 0, [[1.0], [1.0]], 1.0
    while rounds % 2 == 0 or bad_median > delta:
        rounds += 1
        chances = [
            [same * (1 - p) + fewer * p for same, fewer in zip([*old, 0], [0, *old], strict=True)]
            for old, p in zip(chances, errors, strict=True)
        ]
        bad_median = reduce(float.__add__, (x for c in chances for x in c[rounds // 2 + 1 :]))
    return threshold, int(least + 0.5), int(most + 0.5), rounds


def hash_line(seed: int, round_number: int, number: int, support: list[int]) -> Line:
    texts = (
        f"xorlib-count-1 {seed} {round_number} {number} {block}"
        for block in range(len(support) // 256 + 1)
    )
    bits = int.from_bytes(b"".join(hashlib.sha256(t.encode()).digest() for t in texts), "little")
    chosen = [variable for place, variable in enumerate(support, 1) if bits >> place & 1]
    if bits & 1:
        return None, chosen
    return (None, [-chosen[0], *chosen[1:]]) if chosen else (0, [])


def holding(lines: list[Line], columns: list[int], everyone: int) -> int:
    """A bit for each assignment: whether all lines hold. `columns` has such bits by variable."""
    truth: dict[int, int] = {}
    for variable, column in enumerate(columns, 1):
        truth[variable] = column
        truth[-variable] = column ^ everyone
    result = everyone
    for least, literals in lines:
        masks = [truth[literal] for literal in literals]
        if least is None or least == 1:
            result &= reduce(or_ if least else xor, masks, 0)
        elif least > 0:
            # A binary counter for each assignment, which starts `least` short of overflowing.
            digits = [everyone * (-least >> place & 1) for place in range(least.bit_length())]
            reached = 0
            for carry in masks:
                for place, digit in enumerate(digits):
                    digits[place] = digit ^ carry
                    carry &= digit
                reached |= carry
            result &= reached
    return result


def satisfying(lines: list[Line], models: list[str]) -> int:
    """A bit for each model, the first one lowest: whether all lines hold in it."""
    columns = [int("".join(column), 2) for column in zip(*reversed(models), strict=True)]
    return holding(lines, columns, (1 << len(models)) - 1) if models else 0


def count_in_table(formula: Formula) -> int:
    """Tries all assignments, and counts those of the projection that extend to a model."""
    require(formula.size <= MAX_TABLE_VARIABLES, "a part is too large to go without a proof")
    shown = [formula.number[variable] for variable in formula.projection]
    hidden = [variable for variable in range(1, formula.size + 1) if variable not in shown]
    columns: dict[int, int] = {}
    width = 1
    for variable in shown + hidden:
        columns = {earlier: bits | bits << width for earlier, bits in columns.items()}
        columns[variable] = ((1 << width) - 1) << width
        width *= 2
    table = holding(formula.lines, [columns[v] for v in sorted(columns)], (1 << width) - 1)
    for _ in hidden:
        width //= 2
        table = (table | table >> width) & ((1 << width) - 1)
    return table.bit_count()


def split(source: Input, names: list[int]) -> list[Formula]:
    """For each name, the constraints that are connected to that variable; and last, the rest."""
    parents = {abs(x): abs(x) for _, literals in source.lines for x in literals}

    def root(variable: int) -> int:
        while parents[variable] != variable:
            parents[variable] = parents[parents[variable]]
            variable = parents[variable]
        return variable

    for _, literals in source.lines if names else []:
        for literal in literals[1:]:
            parents[root(abs(literal))] = root(abs(literals[0]))
    require(all(name in parents for name in names), "a part is named by no variable that occurs")
    places = {root(name): place for place, name in enumerate(names)}
    require(len(places) == len(names), "two parts are connected")
    groups: list[list[Line]] = [[] for _ in range(len(names) + 1)]
    for least, literals in source.lines:
        place = places.get(root(abs(literals[0])), -1) if literals else -1
        groups[place].append((least, literals))
    return [Formula(group, source.shown) for group in groups]


def as_opb(line: Line, place: int) -> str:
    least, literals = line
    if least is not None:
        terms = (f"+1 x{x} " if x > 0 else f"+1 ~x{-x} " for x in literals)
        return f"{''.join(terms)}>= {least} ;\n"
    odd: set[int] = set()
    for literal in literals:
        odd ^= {abs(literal)}
    # The sum is its parity plus an even number, which is written in binary.
    even = [f"-{2**digit} p{place}_{digit} " for digit in range(1, len(odd).bit_length())]
    parity = 1 - sum(literal < 0 for literal in literals) % 2
    return "".join([f"+1 x{variable} " for variable in sorted(odd)] + even) + f"= {parity} ;\n"


def refute(lines: list[Line], proof: Path) -> None:
    require(proof.is_file(), f"{proof} is missing")
    with tempfile.NamedTemporaryFile("w") as formula:
        formula.writelines(as_opb(line, place) for place, line in enumerate(lines, 1))
        formula.flush()
        command = ["veripb", "--opb", formula.name, str(proof.absolute())]
        checker = subprocess.run(command, capture_output=True, text=True, errors="replace")
    printed = checker.stdout + checker.stderr
    # VeriPB only warns of a step that it has not checked.
    is_clean = checker.returncode == 0 and "Warning" not in printed
    is_refuted = "s VERIFIED UNSATISFIABLE" in checker.stdout.splitlines()
    require(is_clean and is_refuted, f"VeriPB does not accept {proof}:\n{printed[-600:]}")


def check_support(formula: Formula, support: list[int], proof: Path) -> None:
    """Two models that agree on the support must not differ on the rest of the projection."""
    size, shared = formula.size, {*support, *(-variable for variable in support)}
    rest = [formula.number[v] for v in formula.projection if formula.number[v] not in shared]
    if rest:
        twin: list[Line] = [
            (least, [x if x in shared else x + size if x > 0 else x - size for x in literals])
            for least, literals in formula.lines
        ]
        # The two can trade places, so only true in the first and false in the second is tried.
        twin += [(1, [-(v + 2 * size), other]) for v in rest for other in (v, -(v + size))]
        refute([*formula.lines, *twin, (1, [v + 2 * size for v in rest])], proof)


def check_round(
    formula: Formula, hashes: list[Line], support: list[int], models: list[str], proof: Path
) -> int:
    """Returns how many models all `hashes` leave. The `models` lie in the next larger cell."""
    shape = re.compile(f"[01]{{{formula.size}}}")
    require(all(map(shape.fullmatch, models)), "a model does not have a 0 or 1 for each variable")
    everyone = (1 << len(models)) - 1
    require(satisfying(formula.lines, models) == everyone, "a model does not satisfy the input")
    require(satisfying(hashes[:-1], models) == everyone, "a model is not in its cell")
    clauses = [tuple(-v if model[v - 1] == "1" else v for v in support) for model in models]
    require(len(set(clauses)) == len(models), "two models are the same on the support")
    inside = satisfying(hashes[-1:], models)
    known: list[Line] = [(1, list(c)) for place, c in enumerate(clauses) if inside >> place & 1]
    refute([*formula.lines, *(line for line in hashes if line[0] is None), *known], proof)
    return len(known)


def check_part(formula: Formula, claim: dict[str, Any], folder: Path) -> int:
    name = claim["variable"]
    if "models" in claim:
        shown = [formula.number[variable] for variable in formula.projection]
        return check_round(formula, [], shown, claim["models"], folder / f"part-{name}.pbp")
    count = count_in_table(formula)
    require(count == claim["count"], f"the part with variable {name} has {count} models")
    return count


def check_rest(formula: Formula, claim: dict[str, Any], folder: Path, seed: int) -> int:
    is_subset = claim["support"] == sorted(set(claim["support"]) & set(formula.projection))
    require(is_subset, "the support is not a part of the projection, in ascending order")
    support = [formula.number[variable] for variable in claim["support"]]
    check_support(formula, support, folder / "support.pbp")

    threshold, least, most, rounds = parameters(claim["epsilon"], claim["delta"])
    is_exact = [found["xors"] for found in claim["rounds"]] == [0]
    require(is_exact or len(claim["rounds"]) == rounds, f"this tolerance takes {rounds} rounds")
    estimates: list[int] = []
    for number, found in enumerate(claim["rounds"], 1):
        xors, models = found["xors"], found["models"]
        is_tight = 0 < xors <= len(support) + 256 and len(models) > threshold
        require(is_exact or is_tight, f"round {number} does not show that it needs {xors} XORs")
        hashes = [hash_line(seed, number, row, support) for row in range(1, xors + 1)]
        size = check_round(formula, hashes, support, models, folder / f"round-{number}.pbp")
        require(size <= threshold, f"the cell of round {number} is not small")
        estimates.append(size if is_exact else min(max(size, least), most) << xors)
    return sorted(estimates)[len(estimates) // 2]


def check(source: Input, claim: dict[str, Any], folder: Path, seed: int) -> int:
    require(claim["input"] == source.fingerprint, "it is about another formula or projection")
    require(claim["seed"] == seed, f"it was made with the seed {claim['seed']}, not {seed}")
    claims = claim["parts"] if claim["version"] > 1 else []
    *parts, rest = split(source, [part["variable"] for part in claims])
    count = math.prod(check_part(*pair, folder) for pair in zip(parts, claims, strict=True))
    is_exact = count == 0 or [found["xors"] for found in claim["rounds"]] == [0]
    if count > 0:
        count *= check_rest(rest, claim, folder, seed)
    count = count * source.multiplier << source.unused
    require(claim["count"] == str(count), f"it shows another count than {claim['count'][:80]}")
    digest = hashlib.sha256(str(claim["support"]).encode()).hexdigest()
    print(f"c support of {len(claim['support'])} variables, sha256 {digest}")
    print("c exact" if is_exact else f"c epsilon {claim['epsilon']} delta {claim['delta']}")
    return count


def main() -> int:
    parser = argparse.ArgumentParser(prog="xorlib-check-count", description=__doc__)
    parser.add_argument("input", type=Path, metavar="INPUT", help="the file that was counted")
    parser.add_argument("folder", type=Path, metavar="DIR", help="its certificate")
    parser.add_argument("--seed", type=int, required=True, help="the seed that you chose")
    for name in ("epsilon", "delta"):
        parser.add_argument(f"--{name}", type=float, help="refuse a certificate for any other")
    arguments = parser.parse_args()
    sys.set_int_max_str_digits(0)
    reading = arguments.input
    try:
        source = Input(reading)
        reading = arguments.folder / "certificate.json"
        claim = json.loads(reading.read_bytes())
        version = claim["format"], claim["version"]
        is_known = version in [("xorlib-count", 1), ("xorlib-count", 2)]
        require(is_known, f"this checker cannot read the format {version}")
        for name in ("epsilon", "delta"):
            wanted = getattr(arguments, name)
            require(wanted in (None, claim[name]), f"it is for {name} {claim[name]}, not {wanted}")
        print("s VERIFIED COUNT", check(source, claim, arguments.folder, arguments.seed))
        return 0
    except (Rejected, OSError) as error:
        cause = str(error)
    except (
        ValueError,
        LookupError,
        TypeError,
        StopIteration,
        EOFError,
        lzma.LZMAError,
        zlib.error,
    ) as error:
        cause = f"{reading} is malformed or truncated: {error!r}"
    print(f"xorlib-check-count: not verified: {cause}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
