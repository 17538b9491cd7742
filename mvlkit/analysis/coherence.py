"""Whether each component matters, and whether its getting worse can make the system better."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..diagram.forest import Forest
from ..model.component import Component
from ..model.direction import best_first, plainly_monotone
from ..progress import Progress
from .derivatives import derivative, effect_table
from .function import Function


class Finding(NamedTuple):
    """A relevant component's witness: a step for the worse, in a vector of all the levels' states."""

    monotone: bool
    change: tuple[int, int]
    states: list[int]


def findings(function: Function) -> dict[Component, Finding]:
    """Return a witness for each relevant component: that it is not monotone, or else that it matters."""
    top, options, forest = function.query.top, function.query.options, function.forest
    assert top is not None
    plain, arrivals, result = plainly_monotone(top, options.failure_state), _arrivals(forest), {}
    best = [best_first(node)[0] for node in function.order]
    with Progress("Checking coherence", options.progress) as progress:
        for level in np.flatnonzero(np.diff(forest.starts)).tolist():
            node = function.order[level]
            result[node] = _matters(function, arrivals, level, best)
            for change in () if plain[node] else pairwise(best_first(node)):
                helps = derivative(function, node, change, effect_table(top, options.failure_state, "better"))
                if helps.forest.roots[0] != 0:
                    others = _vector_to(helps.forest, _arrivals(helps.forest), 1, best[:level] + best[level + 1 :])
                    result[node] = Finding(False, change, [*others[:level], change[0], *others[level:]])
                    break
            progress.report(level / len(function.order))
    return result


def _arrivals(forest: Forest) -> np.ndarray:
    """Return the place in `edges` of some edge into each node."""
    arrivals = np.full(forest.starts[-1], -1, np.int64)
    arrivals[forest.edges] = np.arange(len(forest.edges))
    return arrivals


def _vector_to(forest: Forest, arrivals: np.ndarray, node: int, best: list[int]) -> list[int]:
    """Return states that lead to a node, with each component at its `best` where that makes no difference."""
    states = best[:]
    while (edge := arrivals.item(node)) >= 0:
        level = int(forest.offsets.searchsorted(edge, "right")) - 1
        row, states[level] = divmod(edge - forest.offsets.item(level), forest.radices.item(level))
        node = forest.starts.item(level) + row
    return states


def _matters(function: Function, arrivals: np.ndarray, level: int, best: list[int]) -> Finding:
    """Two different nodes are different functions, so going down where they differ ends at different terminals."""
    forest = function.forest
    states, children = _vector_to(forest, arrivals, forest.starts[level], best), forest.children(forest.starts[level])
    change = next((a, b) for a, b in pairwise(best_first(function.order[level])) if children[a] != children[b])
    pair = [children[state] for state in change]
    while max(pair) >= forest.starts[0]:
        at = min(forest.level(node) for node in pair if node >= forest.starts[0])
        rows = [forest.children(node) if forest.level(node) == at else [node] * forest.radices[at] for node in pair]
        if rows[0][states[at]] == rows[1][states[at]]:
            states[at] = next(state for state in best_first(function.order[at]) if rows[0][state] != rows[1][state])
        pair = [row[states[at]] for row in rows]
    return Finding(True, change, states)
