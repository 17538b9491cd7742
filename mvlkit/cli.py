"""The `mvlkit` command."""

from __future__ import annotations

import argparse
import gc
import io
import json
import math
import os
import sys
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NoReturn

from . import __version__
from .errors import MvlkitError, MvlkitWarning, listed

if TYPE_CHECKING:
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
            print(options.run(options), flush=True)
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
    analyze = commands.add_parser("analyze", help="print the probability of each state", allow_abbrev=False)
    analyze.set_defaults(run=_analyze)
    add = analyze.add_argument
    add("paths", nargs="+", metavar="PATH", help="the model: folders of tables, workbooks, Open-PSA or BIF files")
    add("--top", action="append", metavar="NAME_OR_FORMULA", help="what to analyse (default: each unused gate)")
    add("--given", action="append", default=[], metavar="NAME=STATE", help="a known state; may be repeated")
    add("--importance", action="store_true", help="also rank the components of a binary system")
    add("--json", action="store_true", help="print JSON in place of tables")
    add("--memory", metavar="SIZE", help="the memory budget, such as 8GB")
    add("--encoding", metavar="NAME", help="the encoding of text that is not Unicode, such as cp1250")
    add("--quiet", action="store_true", help="show no progress")
    return parser


def _analyze(options: argparse.Namespace) -> str:
    from .model.evidence import Evidence, observe, split_state
    from .reading import read

    model = read(*options.paths, encoding=options.encoding)
    model = model.with_options(memory=options.memory, progress=not options.quiet)
    results, texts = {}, []
    try:
        evidence: Evidence = {}
        for text in options.given:
            observe(evidence, *split_state(model._model, text))
        given = {node: node.states[state] for node, state in evidence.items()}
        for system in [model[top] for top in options.top or model.tops] or [model]:
            result: dict[str, Any] = {
                "states": [str(state) for state in system.states],
                "probabilities": system.probabilities(given=given).tolist(),
                "failure_state": system.failure_state,
            }
            if options.importance:
                result["importance"] = system.importance(given=given).to_dict("index")
            results[system.name] = result
            texts.append(_readable(system, result, options.given))
    except MvlkitError as error:
        raise error.at(listed(options.paths, 3)) from None
    return json.dumps({"results": _finite(results)}, indent=2) if options.json else "\n\n".join(texts)


def _finite(value: Any) -> Any:
    """JSON has no infinity, which becomes "inf", and no NaN, which becomes null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _readable(system: System, result: dict[str, Any], given: list[str]) -> str:
    states = [f"{i} {state}" if isinstance(state, str) else str(state) for i, state in enumerate(system.states)]
    if len(states) == 2 or not system.failure_state:
        states[system.failure_state] += " (failure)" if len(states) == 2 else " (worst)"
    rows = [[state, f"{value:.10g}"] for state, value in zip(states, result["probabilities"], strict=True)]
    lines = [
        system.name + (f", given {', '.join(given)}" if given else ""),
        *_aligned([["state", "probability"], *rows]),
    ]
    if measures := result.get("importance"):
        ranked = sorted(measures.items(), key=lambda item: -item[1]["criticality"])
        rows = [[name, *(f"{value:.6g}" for value in row.values())] for name, row in ranked]
        lines += ["", *_aligned([["component", *ranked[0][1]], *rows])]
    return "\n".join(lines)


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
