"""Other probabilities for a model's components: new rows, evidence, and the columns of a sweep."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, MvlkitError, listed, quoted
from . import values
from .expression import Component, Event, Expression
from .model import Model

Floats = NDArray[np.float64]


def pairs(given: Any, what: str) -> list[tuple[Any, Any]]:
    """Return the items of a dict or a Series."""
    if not hasattr(given, "items"):
        raise InputError(f"{what} must be a dict keyed by name, not {quoted(given)}")
    return list(given.items())


def split_state(model: Model, text: str) -> tuple[Expression, str]:
    """Read "Name=State", in which either side may hold an equals sign."""
    cuts = [index for index, character in enumerate(text) if character == "="]
    if not cuts:
        raise InputError(f"expected NAME=STATE, not {quoted(text)}")
    cut = next((cut for cut in cuts if model.names.matches(text[:cut].strip())), cuts[0])
    return model.names.find(text[:cut].strip()), text[cut + 1 :]


def changed(model: Model, base: Floats, changes: object) -> Floats:
    """Return `base` with new rows: a list, a dict by state, or an event's one probability."""
    result = base.copy()
    for name, row in pairs(changes, "the probabilities"):
        node = model.component(name)
        if isinstance(row, Real):
            row = {_only_state(node): row}
        if isinstance(row, Mapping) or (hasattr(row, "items") and node._labels and row.index.dtype.kind not in "iu"):
            cells = [(state, np.array([values.probability(value, node.name)])) for state, value in row.items()]
            result[model.slots(node)] = _completed(node, cells, [""])[0]
        else:
            result[model.slots(node)] = values.distribution(node._per_state(row, "probabilities"), node.name)
    return result


def observed(model: Model, base: Floats, given: object) -> Floats:
    """Return `base` with each given component certain to be in its state."""
    if given is None:
        return base
    result = base.copy()
    for name, state in pairs(given, "the evidence"):
        node = model.component(name)
        row, number = result[model.slots(node)], node._state(state)
        if row[number] == 0.0:
            raise InputError(f"the evidence {node.name}={node.states[number]} is impossible")
        row[:] = np.arange(len(row)) == number
    return result


def swept(model: Model, columns: Iterable[tuple[Any, Any]], index: list[Any]) -> tuple[list[int], Floats]:
    """Return the slots that the columns of a sweep change, and a row of their values for each set."""
    places = [f"row {quoted(label)} of the sweep" for label in index]
    found: dict[Component, list[tuple[Any, Floats]]] = {}
    for key, cells in columns:
        try:
            if isinstance(key, str) and "=" in key and not model.names.matches(key):
                key = split_state(model, key)
            name, *state = key if isinstance(key, tuple) and len(key) == 2 else (key,)
            node = model.component(name)
            numbers = _numbers(cells)
            if numbers.ndim == 1:
                parts = [(state[0] if state and state[0] != "" else _only_state(node), numbers)]
            elif numbers.shape[1:] == (node._radix,) and not state:
                parts = list(enumerate(numbers.T))
            else:
                raise InputError(f"each cell must be a number, or a list of {node._radix}")
        except MvlkitError as error:
            raise error.at(f"column {quoted(key)} of the sweep") from None
        found.setdefault(node, []).extend(parts)
    slots = [slot for node in found for slot in range(model.size)[model.slots(node)]]
    blocks = [_completed(node, parts, places) for node, parts in found.items()]
    return slots, np.hstack([np.empty((len(index), 0)), *blocks])


def _numbers(cells: Any) -> Floats:
    try:
        return np.array(cells.tolist() if cells.dtype == object else cells, np.float64)
    except (TypeError, ValueError):
        raise InputError("its cells must all be numbers, or all be lists of numbers of one length") from None


def _only_state(node: Component) -> int:
    """Return the state that a lone probability belongs to."""
    if not isinstance(node, Event):
        raise InputError(f"one number is not enough for {node._title}: say which state it is for")
    return 1


def _completed(node: Component, columns: list[tuple[Any, Floats]], places: list[str]) -> Floats:
    """Return checked rows of probabilities from columns by state. One state may be left to take the rest."""
    rows = np.zeros((len(places), node._radix))
    missing = set(range(node._radix))
    for state, column in columns:
        number = node._state(state)
        if number not in missing:
            raise InputError(f"state {quoted(state)} of {node._title} is given twice")
        missing.remove(number)
        rows[:, number] = column
    if len(missing) > 1:
        states = listed(node.states[number] for number in sorted(missing))
        raise InputError(f"{node._title} lacks probabilities for {states}; only one state can take the rest")
    rows[:, list(missing)] = np.clip(1.0 - np.nansum(rows, axis=1, keepdims=True), 0.0, 1.0)
    sums = rows.sum(axis=1, keepdims=True)
    sound = ((rows >= 0.0) & (rows <= 1.0) & (abs(sums - 1.0) <= values.SUM_TOLERANCE)).all(axis=1)
    for index in np.flatnonzero(~sound):
        try:
            values.distribution(rows[index].tolist(), node.name)
        except MvlkitError as error:
            raise error.at(places[index]) from None
    normalised: Floats = rows / sums
    return normalised
