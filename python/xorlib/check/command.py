"""The programs `xorlib-check` and `xorlib-check-count`: arguments, output and signals."""

from __future__ import annotations

import argparse
import gc
import os
import re
import signal
import sys
from collections.abc import Callable

from .errors import CheckError, reporting_system_errors, require
from .evidence import ONLY_FOR_FORMULAS, Verdict, verify, verify_count, verify_distance
from .progress import Progress
from .veripb import VeriPb, find_veripb

DESCRIPTION = """Checks an answer of xorlib against your own file. EVIDENCE is a VeriPB proof, the
solver's output with its models, or the folder of a count or a distance. The last line is
`s VERIFIED` and what was shown. If nothing was, the exit status is 1."""


def check_anything() -> int:
    parser = argparse.ArgumentParser(
        "xorlib-check", "%(prog)s [OPTIONS] INPUT... EVIDENCE", DESCRIPTION
    )
    parser.add_argument("paths", nargs="*", help=argparse.SUPPRESS)
    add = parser.add_argument
    add(
        "--assume",
        metavar="LITERALS",
        type=literals,
        action="extend",
        default=[],
        help="check the answer under these assumptions, such as '3 -7' or 'K[1]=1 K[2]=0'",
    )
    add("--query", metavar="N", type=int, help="check the Nth solve of an incremental proof")
    add("--exclude", metavar="OUTPUT", help="check the models there, and that no other is left")
    add("--wcnf", action="store_true", help="INPUT is WCNF, even without a header or an h line")
    add("--model", metavar="OUTPUT", help="check that the model there meets the proof's bound too")
    add_flags_for_counts(parser, is_seed_required=False)
    add("--logicals", metavar="FILE", help="for a distance, as xorlib-distance was given it")
    add("--side", type=str.lower, choices=["x", "z", "both"], help="likewise; both if absent")
    add("--find-veripb", action="store_true", help="only print which VeriPB would be used")
    arguments = parser.parse_intermixed_args(join_assumptions(sys.argv[1:]))
    if arguments.find_veripb:
        return run(parser.prog, lambda: [find_veripb()])
    if len(arguments.paths) < 2:
        parser.error("name the input, and then the proof, output or folder")

    def check() -> list[str]:
        *inputs, evidence = arguments.paths
        if arguments.logicals or arguments.side or len(inputs) == 2 and os.path.isdir(evidence):
            return report(check_distance(inputs, evidence, arguments))
        require(len(inputs) == 1, f"a formula is one file, but {len(inputs)} are named")
        verdict = verify(
            inputs[0],
            evidence,
            assumptions=arguments.assume,
            query=arguments.query,
            exclude=arguments.exclude,
            wcnf=arguments.wcnf,
            model=arguments.model,
            seed=arguments.seed,
            epsilon=arguments.epsilon,
            delta=arguments.delta,
            progress=not arguments.quiet,
        )
        return report(verdict)

    return run(parser.prog, check)


def check_distance(inputs: list[str], folder: str, arguments: argparse.Namespace) -> Verdict:
    others = ["query", "exclude", "seed", "epsilon", "delta"]
    is_plain = not arguments.assume and all(getattr(arguments, flag) is None for flag in others)
    require(is_plain and not arguments.wcnf, ONLY_FOR_FORMULAS)
    require(len(inputs) <= 2, f"a code is one file or two, but {len(inputs)} are named")
    return verify_distance(
        inputs[0],
        folder,
        z_checks=inputs[1] if len(inputs) == 2 else None,
        logicals=arguments.logicals,
        side=arguments.side or "both",
        progress=not arguments.quiet,
    )


def check_count() -> int:
    description = "Checks the certificate of a count against your own file and seed."
    parser = argparse.ArgumentParser("xorlib-check-count", description=description)
    parser.add_argument("input", metavar="INPUT", help="the file that was counted")
    parser.add_argument("folder", metavar="DIR", help="its certificate")
    add_flags_for_counts(parser, is_seed_required=True)
    arguments = parser.parse_args()
    veripb = VeriPb(Progress(not arguments.quiet))
    paths = arguments.input, arguments.folder
    wanted = arguments.seed, arguments.epsilon, arguments.delta
    return run(parser.prog, lambda: report(verify_count(veripb, *paths, *wanted)))


def add_flags_for_counts(parser: argparse.ArgumentParser, is_seed_required: bool) -> None:
    add = parser.add_argument
    add("--seed", type=int, required=is_seed_required, help="the seed that you chose for a count")
    for name in ("epsilon", "delta"):
        add(f"--{name}", type=float, help="refuse the certificate of a count for any other")
    add("--quiet", action="store_true", help="print no progress on standard error")


def literals(text: str) -> list[int] | list[str]:
    """Spaces or commas part them, and a 0 may end them. Only spaces part names with values."""
    if "=" in text:
        return text.split()
    numbers = [int(word) for word in text.replace(",", " ").split()]
    return numbers[:-1] if numbers[-1:] == [0] else numbers


def join_assumptions(words: list[str]) -> list[str]:
    """argparse would take the `-1,2` of `--assume -1,2` for a flag."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--assume"]:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def report(verdict: Verdict) -> list[str]:
    return [*(f"c {note}" for note in verdict.notes), f"s VERIFIED {verdict.claim}"]


class Stopped(BaseException):
    """A signal has come. On its way up, this ends VeriPB."""


def stop(number: int, _frame: object) -> None:
    raise Stopped(number)


def run(program: str, check: Callable[[], list[str]]) -> int:
    """Prints the lines that `check` returns, and returns the exit status."""
    # A formula is millions of small lists without cycles, which the collector would only walk.
    gc.disable()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)
    try:
        with reporting_system_errors():
            print("\n".join(check()), flush=True)
        return 0
    except CheckError as error:
        # A cause may quote the evidence, which must not get a verdict onto the screen that way.
        cause = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", str(error))
        cause = cause.replace("VERIFIED", "verified")
        print(f"{program}: not verified: {cause}", file=sys.stderr)
        return 1
    except Stopped as stopped:
        signal.signal(stopped.args[0], signal.SIG_DFL)
        os.kill(os.getpid(), stopped.args[0])
        return 1
