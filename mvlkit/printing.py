"""What the command found, as JSON or as readable tables."""

import json
import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .answers.estimate import Estimate
from .answers.families import SetFamily
from .summary import ranked
from .system import System

SHOWN_SETS = 10


@dataclass(slots=True)
class Findings:
    """The answers for one top."""

    system: System
    given: list[str]
    probabilities: pd.Series | None
    importance: pd.DataFrame | None = None
    families: dict[str, SetFamily] = field(default_factory=dict)
    estimate: Estimate | None = None
    bounds: pd.DataFrame | None = None


def as_json(results: list[Findings], sequences: list[pd.Series]) -> str:
    """Return the document that `docs/command.md` describes."""
    document = {"results": {found.system.name: _finite(_fields(found)) for found in results}}
    return json.dumps(
        document | ({"sequences": {s.name: s.to_dict() for s in sequences}} if sequences else {}), indent=2
    )


def _fields(found: Findings) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "states": [str(state) for state in found.system.states],
        **({} if found.probabilities is None else {"probabilities": found.probabilities.tolist()}),
        "failure_state": found.system.failure_state,
    }
    if found.bounds is not None:
        fields |= found.bounds.to_dict("list") | {"exact": found.bounds.attrs["exact"]}
    if (estimate := found.estimate) is not None:
        fields["confidence_intervals"] = estimate.intervals().to_numpy().tolist()
        for name in ("standard_errors", "percent_errors", "hits", "effective_samples"):
            fields[name] = getattr(estimate, name).tolist()
        fields |= {name: getattr(estimate, name) for name in ("method", "samples", "seed", "stopped", "warnings")}
    if (table := found.importance) is not None:
        fields["importance"] = rows = table.to_dict("index") if table.index.nlevels == 1 else {}
        for (level, name, state), row in table.to_dict("index").items() if table.index.nlevels > 1 else ():
            rows.setdefault(name, []).append({"level": str(level), "state": str(state), **row})
        if table.attrs:
            fields["importance_modes"] = table.attrs["modes"]
    for kind, sets in found.families.items():
        weighed = sets._family.function.dependent is None
        fields[kind] = {
            "count": sets.count,
            "by_order": {str(order): count for order, count in sets.by_order.items()},
            "rare_event": sets.rare_event if weighed else None,
            "mcub": sets.mcub if weighed else None,
            "remarks": sets.remarks,
        }
    return fields


def _finite(value: Any) -> Any:
    """JSON has no infinity, which becomes "inf", and no NaN, which becomes null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def as_text(results: list[Findings], sequences: list[pd.Series]) -> str:
    """Return tables for a terminal."""
    trees = ("\n".join([f"Sequences of {s.name}", *_aligned(s.reset_index(name="probability"), 10)]) for s in sequences)
    return "\n\n".join([*map(_text, results), *trees])


def _text(found: Findings) -> str:
    system = found.system
    states = [f"{i} {state}" if isinstance(state, str) else str(state) for i, state in enumerate(system.states)]
    if len(states) == 2 or not system.failure_state:
        states[system.failure_state] += " (failure)" if len(states) == 2 else " (worst)"
    if found.estimate is not None:
        rows = found.estimate.to_frame().set_axis(states).reset_index(names="state")
        return "\n".join([*found.estimate._lines(), *_aligned(rows)])
    if found.bounds is not None:
        title = f"{system.name}: {'exact' if found.bounds.attrs['exact'] else 'guaranteed bounds'}"
        return "\n".join([title, *_aligned(found.bounds.set_axis(states).reset_index(names="state"), 12)])
    assert found.probabilities is not None
    title = system.name + (f", given {', '.join(found.given)}" if found.given else "")
    lines = [title, *_aligned(pd.DataFrame({"state": states, "probability": found.probabilities.to_numpy()}), 10)]
    if (table := found.importance) is not None and len(table):
        lines += ["", *_aligned(ranked(table))]
        lines += ["  With dependent components, birnbaum, criticality, raw and rrw intervene."] * bool(table.attrs)
    for sets in found.families.values():
        orders = ", ".join(f"{order}: {count:,}" for order, count in sets.by_order.items())
        shown = sets._first(SHOWN_SETS)
        lines += ["", repr(sets), f"  by order: {orders}", "", *_aligned(shown.assign(set=shown["set"].map(", ".join)))]
        if "probability" in shown:
            lines += ["", *_aligned(sets.approximations().reset_index(names="method"))]
    return "\n".join(lines)


def _aligned(table: pd.DataFrame, digits: int = 6) -> list[str]:
    cells = (
        [f"{cell:.{digits}g}" if isinstance(cell, float) else str(cell) for cell in row]
        for row in table.itertuples(False)
    )
    rows = [list(table.columns), *cells]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
