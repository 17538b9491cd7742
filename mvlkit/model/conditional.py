"""Conditional probability tables: arrays with an axis for each parent, and the child's states last."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import limits
from ..errors import InputError, MvlkitError, listed, quoted
from . import values
from .values import ANY, Floats

if TYPE_CHECKING:
    from .component import Component
    from .expression import Expression

# A row as the user gave it: its number, the parents' states, and either one state of the child with its
# probability, or None with the probabilities of all its states.
Entry = tuple[int, Sequence[Any], Any, Any]


def case(nodes: Iterable[Expression], states: Iterable[Any]) -> str:
    """Spell out the states of some nodes for a message."""
    return listed((f"{n.name or n._title}={n.states[max(s, 0)]}" for n, s in zip(nodes, states, strict=False)), 40)


def shape(child: Component) -> tuple[int, ...]:
    """Return the shape of a component's table, within the limit."""
    result = (*(parent._radix for parent in child.parents), child._radix)
    limits.check(math.prod(result), limits.CONDITIONAL_TABLE, f"probabilities in the table of {child._title}")
    return result


def count_states(given: Any, parents: Sequence[Expression]) -> int:
    """Return the number of states that a table in any of the forms of `table` gives its child."""
    if hasattr(given, "columns"):
        frame, _, others = _split(given, parents)
        return len(set(frame[others[0]])) if _is_long(others) else len(others)
    if isinstance(given, Mapping):
        return len(values.items(next(iter(given.values()), ()), "each row of the table"))
    return int(_array(given).shape[-1])


def table(child: Component, given: Any, base: Floats | None = None) -> Floats:
    """Return a checked table from a dict by parent states, an array, or a long or wide DataFrame.

    The rows that are not given come from `base`, if there is one.
    """
    if hasattr(given, "columns"):
        return from_entries(child, _frame_entries(child, given), base)
    if isinstance(given, Mapping):
        keys = (key if isinstance(key, tuple) else (key,) for key in given)
        return from_entries(
            child, zip(range(1, len(given) + 1), keys, [None] * len(given), given.values(), strict=True), base
        )
    array = _array(given)
    if child._failure and array.shape == shape(child)[:-1]:
        array = np.stack((1.0 - array, array), axis=-1)
    if array.shape != shape(child):
        raise InputError(f"the table of {child._title} must have the shape {shape(child)}, not {array.shape}")
    return _normalised(child, array, None, "")


def from_entries(child: Component, entries: Iterable[Entry], base: Floats | None = None, unit: str = "row") -> Floats:
    """Return a checked table. Rows may overlap where they agree."""
    result = np.zeros(shape(child))
    source = np.zeros(result.shape, np.int32)  # the row that each number came from
    known: list[dict[Any, int]] = [{} for _ in range(result.ndim)]
    for number, cells, state, row in entries:
        try:
            if len(cells) != len(child.parents):
                raise InputError(f"it needs a state for each of {listed(node._title for node in child.parents)}")
            pattern = [node._pattern(*column) for node, *column in zip(child.parents, cells, known, strict=False)]
            if state is not None:
                pattern.append(child._pattern(state, known[-1]))
            elif child._failure and isinstance(row, Real):
                row = [1.0 - values.probability(row, child.name), row]
            cells = [row] if state is not None else child._per_state(row, "probabilities")
            row = [values.probability(value, child.name) for value in cells]
        except MvlkitError as error:
            raise error.at(f"{unit} {number}") from None
        block = tuple(slice(None) if each == ANY else slice(each, each + 1) for each in pattern)
        if source[block].any() and (clash := (source[block] > 0) & (result[block] != row)).any():
            where = np.argwhere(clash)[0]
            states = np.maximum(where[: len(pattern)], pattern)
            raise InputError(
                f"{unit}s {source[block][tuple(where)]} and {number} conflict for {case(child.parents, states)}"
            )
        result[block], source[block] = row, number
    if base is not None:
        result = np.where(source.any(axis=-1, keepdims=True), result, base)
    missing = (source == 0) & (base is None or source.any(axis=-1, keepdims=True))
    if missing.any():
        *states, state = np.argwhere(missing)[0]
        what = case([child], [state]) if source[tuple(states)].any() else child._title
        raise InputError(f"no {unit} gives the probability of {what}{_given(child, states)}")
    return _normalised(child, result, source, unit)


def _given(child: Component, states: Iterable[Any]) -> str:
    return f" given {case(child.parents, states)}" if child.parents else ""


def _normalised(child: Component, array: Floats, source: Any, unit: str) -> Floats:
    sums = array.sum(axis=-1, keepdims=True)
    sound = (array >= 0.0) & (array <= 1.0) & (abs(sums - 1.0) <= values.SUM_TOLERANCE)
    for states in map(tuple, np.argwhere(~sound.all(axis=-1))):
        try:
            values.distribution(array[states].tolist(), child.name)
        except MvlkitError as error:
            rows = [] if source is None else sorted(set(source[states].tolist()))
            place = f"{unit}{'s' * (len(rows) > 1)} {listed(rows)}" if rows else ""
            raise InputError(f"{error}{',' * bool(states)}{_given(child, states)}").at(place) from None
    result: Floats = array / sums
    result.flags.writeable = False
    return result


def _array(given: object) -> Floats:
    try:
        return np.array(given, np.float64, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"a table must be a dict, a DataFrame or an array of numbers, not {quoted(given)}") from None


def _split(frame: Any, parents: Sequence[Expression]) -> tuple[Any, list[Any], list[Any]]:
    """Return a DataFrame with any named index as columns, the parents' columns, and the others but remarks."""
    frame = frame.reset_index() if None not in frame.index.names else frame
    headings = {str(column).strip().casefold(): column for column in frame.columns}
    names = [node.name if node.name in frame.columns else headings.get(str(node.name).casefold()) for node in parents]
    if None in names or not frame.columns.is_unique:
        raise InputError(f"the table needs one column for each of {listed(node._title for node in parents)}")
    others = [
        column for column in frame.columns if column not in names and str(column).casefold() not in values.REMARKS
    ]
    return frame, names, sorted(others, key=lambda column: str(column).casefold() == "probability")


def _is_long(columns: list[Any]) -> bool:
    return len(columns) == 2 and str(columns[1]).casefold() == "probability"


def _frame_entries(child: Component, given: Any) -> list[Entry]:
    frame, names, others = _split(given, child.parents)
    if _is_long(others) and str(others[0]).casefold() not in (child.name.casefold(), "state"):
        raise InputError(f"the column {quoted(others[0])} should be headed {child._title}")
    ours = given.columns.name == child.name  # from `System.table`, which has no don't-cares
    prefix = re.compile(rf"^\s*{re.escape(child.name)}\s*=", re.IGNORECASE)
    states = [child._state(each) if ours else prefix.sub("", str(each)) for each in others * (not _is_long(others))]
    entries: list[Entry] = []
    for number, cells in enumerate(frame[names + others].itertuples(index=False, name=None), 1):
        parents, rest = list(map(values.as_typed, cells[: len(names)])), cells[len(names) :]
        if ours:
            parents = [node._state(cell) for node, cell in zip(child.parents, parents, strict=True)]
        if _is_long(others):
            entries.append((number, parents, values.as_typed(rest[0]), rest[1]))
        else:
            entries += [(number, parents, *pair) for pair in zip(states, rest, strict=True)]
    return entries
