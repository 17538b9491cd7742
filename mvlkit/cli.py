"""The `mvlkit` command."""

from __future__ import annotations

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NoReturn

from . import __version__
from .errors import MvlkitError, MvlkitWarning, listed

if TYPE_CHECKING:
    from .printing import Findings
    from .system import System


def entry() -> NoReturn:
    """Run the command as a process of its own."""
    # Importing Numba and pandas, and leaving, would otherwise spend a third of a second in the collector.
    gc.set_threshold(1_000_000)
    status = main()
    gc.freeze()
    sys.exit(status)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0, or 2 for bad input, or 130 after Ctrl-C."""
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", MvlkitWarning)
            warnings.showwarning = lambda message, *_, **__: print(f"mvlkit: note: {message}", file=sys.stderr)
            text, interrupted = _answer(options)
            print(text, flush=True)
            return 130 * interrupted
    except MvlkitError as error:
        print(f"mvlkit: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("mvlkit: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mvlkit", description="Exact analysis of multi-state systems and fault trees.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"mvlkit {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str, run: Callable[[System, argparse.Namespace], Findings], summary: str
    ) -> Callable[..., object]:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(run=run, memory=None)
        add = sub.add_argument
        add("paths", nargs="+", metavar="PATH", help="the model: folders of tables, workbooks, Open-PSA or BIF files")
        add("--top", action="append", metavar="NAME_OR_FORMULA", help="what to analyse (default: each unused gate)")
        add("--json", action="store_true", help="print JSON in place of tables")
        add("--encoding", metavar="NAME", help="the encoding of text that is not Unicode, such as cp1250")
        add("--quiet", action="store_true", help="show no progress")
        return add

    add = command("analyze", _analyze, "print the exact probability of each state")
    add("--given", action="append", default=[], metavar="NAME=STATE", help="a known state; may be repeated")
    add("--importance", action="store_true", help="also rank the components")
    add("--all-measures", action="store_true", help="with the costly measures of importance too")
    add("--cut-sets", action="store_true", help="also count the minimal cut sets, and show the most probable")
    add("--prime-implicants", action="store_true", help="the same for the prime implicants")
    add("--level", metavar="STATE", help="for those: a multi-state top has failed when it is below this")
    add("--memory", metavar="SIZE", help="the memory budget, such as 8GB")
    add = command("simulate", _simulate, "estimate the probability of each state by Monte Carlo")
    add("--method", choices=["plain", "importance"], default="plain", help="importance sampling reaches rare states")
    add(
        "--samples", type=float, metavar="N", help="stop at so many samples (default: 1e6, unless another limit is set)"
    )
    add("--relative-error", type=float, metavar="SHARE", help="stop at this relative standard error, such as 0.01")
    add("--seconds", type=float, metavar="N", help="stop after this time")
    add("--seed", type=int, metavar="N", help="repeat a run (default: a random seed, which is printed)")
    return parser


def _answer(options: argparse.Namespace) -> tuple[str, bool]:
    """Return what to print, and whether Ctrl-C cut a simulation short."""
    from .printing import as_json, as_text
    from .reading import read

    model = read(*options.paths, encoding=options.encoding)
    model = model.with_options(memory=options.memory, progress=not options.quiet)
    try:
        results, interrupted = [], False
        for system in [model[top] for top in options.top or model.tops] or [model]:
            results.append(found := options.run(system, options))
            if interrupted := found.estimate is not None and found.estimate.stopped == "interrupt":
                break
        return as_json(results) if options.json else "\n\n".join(map(as_text, results)), interrupted
    except MvlkitError as error:
        raise error.at(listed(options.paths, 3)) from None


def _analyze(system: System, options: argparse.Namespace) -> Findings:
    from .model.evidence import Evidence, observe, split_state
    from .printing import Findings

    evidence: Evidence = {}
    for text in options.given:
        observe(evidence, *split_state(system._model, text))
    given, level = {node: node.states[state] for node, state in evidence.items()}, options.level
    found = Findings(system, options.given, system.probabilities(given=given))
    if options.importance or options.all_measures:
        found.importance = system.importance("all" if options.all_measures else None, given=given, level=level)
    for kind in ("cut_sets", "prime_implicants"):
        if getattr(options, kind):
            found.families[kind] = getattr(system, kind)(level, given=given)
    return found


def _simulate(system: System, options: argparse.Namespace) -> Findings:
    from .printing import Findings

    names = ("samples", "seed", "method", "relative_error", "seconds")
    estimate = system.simulate(**{name: getattr(options, name) for name in names})
    return Findings(system, [], estimate.probabilities, estimate=estimate)
