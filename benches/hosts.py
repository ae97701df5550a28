"""Times the host solvers beside xorlib, CryptoMiniSat and the stock solvers they are made from."""

import sys
from collections.abc import Iterator
from copy import copy
from pathlib import Path

from contest import Contest, Result
from families import PROOF_PART, Campaign, Entry, files_of
from formula import Formula
from generate import as_cnf
from journal import digest
from means import HARD_SECONDS, by_file, mean, of_family, speed_up
from report import table
from solving import check_answer, check_proof, run
from targets import Row, at_least, at_most

FOLDER = Path("build/hosts")
ENGINE = Path("build/lib/libxorlib-engine.so")
STOCK = {"minisat-xor": "minisat-plain", "cadical-xor": "cadical-plain"}
LIKE_XORLIB = [
    "code_distance",
    "syndrome",
    "parity_learning",
    "quadratic",
    "ecdlp",
    "random_xlines",
]
CIPHERS = "crypto_xlines"
# These get their XORs as clauses, so that the stock solvers can read them.
LIKE_STOCK = ["ordinary", "trails"]
FAMILIES = [*LIKE_XORLIB, CIPHERS, *LIKE_STOCK]
# Where a stock solver is only there for scale, it is stopped after this many times its host's time.
STOCK_PATIENCE = 10


def solve(contest: Contest, name: str, proof: Path | None = None) -> Result:
    def attempt() -> Result:
        ended = run([FOLDER / name, contest.path, *filter(None, [proof])], contest.limit)
        result = Result(2 * contest.limit)
        if ended.answer != "UNKNOWN":
            check_answer(ended, contest.path, "an answer" if ended.answer == "REFUSE" else None)
            result = Result(ended.seconds, int(ended.answer == "SAT"))
        if proof and result.models is not None:
            check = check_proof(ended, contest.limit - ended.seconds)
            result.checking = None if check.status is None else check.seconds
        if proof:
            proof.unlink()
        return result

    return contest.enter(f"{name} {digest(FOLDER / name)} {digest(ENGINE)} {bool(proof)}", attempt)


def solve_for_scale(contest: Contest, name: str, host: Result) -> Result:
    """A stopped run counts as the time that it had."""
    short = copy(contest)
    short.limit = min(contest.limit, round(STOCK_PATIENCE * host.seconds + 0.5, 1))
    result = solve(short, name)
    return Result(short.limit) if result.models is None else result


def compete(contest: Contest, family: str, is_plain: bool, work: Path) -> dict[str, Result]:
    results = {"xorlib": contest.xorlib()}
    if family == CIPHERS:
        results["cryptominisat"] = contest.cryptominisat()
    for host, stock in STOCK.items():
        results[host] = solve(contest, host)
        if family in LIKE_STOCK:
            results[stock] = solve(contest, stock)
        elif is_plain:
            results[stock] = solve_for_scale(contest, stock, results[host])
        is_quick = results[host].seconds <= PROOF_PART * contest.limit
        if family in LIKE_XORLIB and results[host].models == 0 and is_quick:
            results[f"{host} proof"] = solve(contest, host, work / "proof")
    return results


def measure(campaign: Campaign, folders: list[Path], families: list[str]) -> Iterator[Entry]:
    for path, expected in files_of(folders, [name for name in FAMILIES if name in families]):
        family = path.parent.name
        formula = Formula.read(path)
        if family in LIKE_STOCK:
            formula = as_cnf(formula)
        for index in range(campaign.shuffles):
            variant = formula.shuffled(index) if index else formula
            written = variant.write(campaign.work / "variant.cnf")
            contest = Contest(written, 1, expected, campaign.limit, campaign.journal)
            results = compete(contest, family, not formula.xors, campaign.work)
            seconds = {name: round(result.seconds, 3) for name, result in results.items()}
            print(f"{family}/{path.name}", seconds, file=sys.stderr, flush=True)
            yield Entry(family, path.name, index, contest.models == 0, results)
            # Only luck in finding a model needs evening out.
            if not contest.models:
                break


def judged(entries: list[Entry], family: str) -> list[Entry]:
    """Beside the stock solvers, the files that are over at once would only compare set-up."""

    def is_hard(variants: list[Entry]) -> bool:
        times = (mean(entry.seconds(stock) for entry in variants) for stock in STOCK.values())
        return family not in LIKE_STOCK or any((seconds or 0) >= HARD_SECONDS for seconds in times)

    files = by_file(of_family(entries, family))
    return [entry for variants in files if is_hard(variants) for entry in variants]


def time_over(entries: list[Entry], host: str, other: str) -> float | None:
    return speed_up(entries, other, host)[0]


def verified(entries: list[Entry], host: str) -> str | None:
    refuted = [entry for entry in entries if entry.is_refuted and entry.family in LIKE_XORLIB]
    proofs = [entry.results.get(f"{host} proof") for entry in refuted]
    checked = sum(proof is not None and proof.checking is not None for proof in proofs)
    return f"{checked} of {len(refuted)}" if refuted else None


def host_table(entries: list[Entry], host: str) -> str:
    rows = []
    for family in FAMILIES:
        if group := judged(entries, family):
            ratios = [time_over(group, host, other) for other in ("xorlib", STOCK[host])]
            peer = speed_up(group, host, "cryptominisat")[0]
            rows.append([f"`{family}`", len(by_file(group)), *ratios, peer, verified(group, host)])
    header = ["Family", "Files", "Time over xorlib's", "Time over the stock solver's"]
    return table(f"`{host}`", [*header, "Speed-up over CryptoMiniSat", "Proofs checked"], rows)


def files_table(entries: list[Entry]) -> str:
    solvers = ["xorlib", *(name for pair in STOCK.items() for name in pair), "cryptominisat"]

    def seconds(variants: list[Entry], solver: str) -> str | float | None:
        figure = mean(entry.seconds(solver) for entry in variants)
        was_stopped = not all(entry.is_solved_by(solver) for entry in variants)
        return f"{figure:.3g}*" if figure and was_stopped else figure

    rows = [
        [f"{variants[0].family}/{variants[0].name}", *(seconds(variants, s) for s in solvers)]
        for variants in by_file(entries)
    ]
    text = table("Seconds for each file", ["File", *solvers], rows)
    return text and text + "\nA star marks a mean with a run that was stopped.\n"


def sections(entries: list[Entry]) -> list[str]:
    return [*(host_table(entries, host) for host in STOCK), files_table(entries)]


def targets(entries: list[Entry]) -> Iterator[Row]:
    for host, stock in STOCK.items():
        for family in LIKE_XORLIB:
            ratio = time_over(of_family(entries, family), host, "xorlib")
            yield from at_most(f"{host} on `{family}`, time over xorlib's", ratio, 3)
        over_peer = speed_up(of_family(entries, CIPHERS), host, "cryptominisat")[0]
        yield from at_least(f"{host} on `{CIPHERS}`, over CryptoMiniSat", over_peer, 2)
        for family in LIKE_STOCK:
            ratio = time_over(judged(entries, family), host, stock)
            yield from at_most(f"{host} on `{family}`, time over the stock solver's", ratio, 1.15)
