"""The gates that have no operator. Each takes its inputs one by one or as one list."""

import warnings
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from .. import limits
from ..errors import InputError, MvlkitWarning, listed
from . import values
from .expression import Expression, Gate, State, Total, expressions, logic, terms

Inputs = Expression | Iterable[Expression]
Labels = Iterable[str] | None


def finished(gate: Gate, name: str | None, labels: Labels = None) -> Gate:
    """Give a new gate its name and labels."""
    if name is not None:
        gate._describe(name, labels, None)
    elif labels is not None:
        raise InputError("a gate with labels needs a name")
    return gate


def _widest(kind: str, given: Iterable[object], detail: object = None) -> Gate:
    inputs = expressions(given, kind)
    totals = [node for node in inputs if isinstance(node, Total)]
    if not totals:
        return Gate(kind, inputs, max([node._radix for node in inputs]), detail)
    if len(totals) < len(inputs):
        raise InputError(
            f"{kind} cannot compare a total's sums with states; wrap every input in total, or use threshold"
        )
    # Put all the sums on one scale, choose among their ranks, and turn the rank back into its sum.
    sums = sorted({value for node in totals for value in node._sums})
    limits.check(len(sums), limits.STATES, "states")
    rank = {value: index for index, value in enumerate(sums)}
    ranked = [
        Gate("table", (node,), len(sums), [~np.array([[rank[v] for v in node._sums]], np.int32)]) for node in totals
    ]
    gate = Gate(kind, tuple(ranked), len(sums), detail)
    gate.__dict__["_performance"] = tuple(sums)
    for step in (*ranked, gate):
        step.__dict__["_ranks"] = True
    return Total("total", (gate,), None)


def minimum(*inputs: Inputs, name: str | None = None, labels: Labels = None) -> Gate:
    """Return the mixed-radix MIN: the lowest state of the inputs. On two states it is AND.

    The gate has as many states as its widest input. Each input's top state counts as the gate's
    top state, and its other states keep their numbers (Manikas, Thornton and Feinstein, Table 1).
    If the inputs are totals, it is a total too: the lowest of their sums.
    """
    return finished(_widest("min", inputs), name, labels)


def maximum(*inputs: Inputs, name: str | None = None, labels: Labels = None) -> Gate:
    """Return the mixed-radix MAX: the highest state of the inputs, counted as in `minimum`."""
    return finished(_widest("max", inputs), name, labels)


def J(
    x: Expression, state: State, states: int | None = None, *, name: str | None = None, labels: Labels = None
) -> Gate:
    """Return the J gate: its top state when `x` is in `state`, and otherwise 0. It has `states`, or as many as `x`."""
    inputs = expressions([[x]], "J")
    return finished(Gate("J", inputs, x._radix if states is None else _count(states), x._state(state)), name, labels)


def atleast(k: int, *inputs: Inputs, name: str | None = None, labels: Labels = None) -> Gate:
    """Return the k-out-of-n gate: the highest state that `k` or more inputs reach.

    On two states it is 1 when at least `k` inputs are 1. States are counted as in `minimum`.
    """
    k, nodes = values.whole(k, "the k of atleast"), expressions(inputs, "atleast")
    if k > len(nodes):
        raise InputError(f"atleast asks for {k} of only {len(nodes)} inputs")
    return finished(_widest("atleast", nodes, k), name, labels)


def between(low: int, high: int, *inputs: Inputs, name: str | None = None, labels: Labels = None) -> Gate:
    """Return the k-to-l-out-of-n gate: 1 when from `low` to `high` of the two-state inputs are 1."""
    low, high = (values.whole(bound, "each bound of between") for bound in (low, high))
    gate = logic("between", inputs, (low, high))
    if low > min(high, len(gate._inputs)):
        raise InputError(f"between asks for {low} to {high} of {len(gate._inputs)} inputs, which cannot happen")
    return finished(gate, name, labels)


def total(*inputs: Inputs, name: str | None = None) -> Gate:
    """Return the sum of the inputs' performances, or of their state numbers where they have none.

    Sums are exact. The states of a total are the sums that can occur, so `total(...) >= 1600`
    compares the sum itself.
    """
    return finished(Total("total", expressions(inputs, "total"), None), name)


def threshold(x: Expression, *bounds: float | Iterable[float], name: str | None = None, labels: Labels = None) -> Gate:
    """Return the number of the rising `bounds` that `x` reaches, where `x` counts as in `total`.

    >>> from mvlkit import Component
    >>> coal = Component("Coal", [0.1, 0.9], performance=[0, 1000])
    >>> wind = Component("Wind", [0.4, 0.6], performance=[0, 200])
    >>> threshold(total(coal, wind), 1000, 1200, name="Supply")
    <Gate 'Supply', 3 states>
    """
    if len(bounds) == 1 and isinstance(bounds[0], Iterable):
        bounds = tuple(values.items(bounds[0], "the bounds"))
    steps = tuple(values.exact(bound, "each bound of threshold") for bound in bounds)
    if not steps or any(low >= high for low, high in pairwise(steps)):
        raise InputError(f"threshold needs one or more bounds in rising order, not ({listed(bounds)})")
    limits.check(len(steps) + 1, limits.STATES, "states")
    gate = finished(Gate("threshold", expressions([[x]], "threshold"), len(steps) + 1, steps), name, labels)
    parts = terms(x)
    if not any(term._performance for term, _ in parts) and steps[0] > sum(row[-1] for _, row in parts) + 1:
        message = (
            f"{x._title} has no performances, so it counts state numbers and never reaches {values.plain(steps[0])}"
        )
        warnings.warn(message, MvlkitWarning, stacklevel=2)
    return gate


def constant(state: int, states: int = 2, *, name: str | None = None, labels: Labels = None) -> Gate:
    """Return a gate with `states` states that is always in `state`, such as a house event."""
    state, states = values.whole(state, "the state of a constant"), _count(states)
    if state >= states:
        raise InputError(f"a constant with {states} states cannot be in state {state}")
    return finished(Gate("constant", (), states, state), name, labels)


def _count(states: object) -> int:
    count = values.whole(states, "the number of states")
    limits.check(count, limits.STATES, "states")
    if count < 2:
        raise InputError(f"a gate needs two or more states, not {count}")
    return count
