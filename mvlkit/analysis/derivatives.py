"""Direct partial logic derivatives, after definition 3 of Kostolny, Kvassay and Kovalik.

A derivative is true for the states of the other components in which one component's change from one state to
another changes the top in a chosen way. `effects[j, k]` says whether a change of the top from j to k counts.
"""

from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..diagram import path_trees
from ..diagram.program import CASE, MAXIMUM, Program
from ..errors import InputError, listed, quoted
from ..model.component import Component
from ..model.direction import failed_states
from ..model.expression import Expression
from .function import Function

METHODS = ("diagram", "two_trees", "one_tree")
EFFECTS = ("worse", "better", "any")


def effect_table(top: Expression, failure_state: int, effect: Any, level: object = None) -> NDArray[np.bool_]:
    """Return the effects for a pair of states or one of `EFFECTS`, which with a `level` must cross it."""
    limits.check(
        top._radix**2, limits.TRUTH_VECTOR, "pairs of states in a derivative; compare the top with a state first"
    )
    if isinstance(effect, tuple | list) and len(effect) == 2 and level is None:
        table = np.zeros((top._radix, top._radix), np.bool_)
        table[top._state(effect[0]), top._state(effect[1])] = True
        return table
    if not isinstance(effect, str) or effect not in EFFECTS:
        raise InputError(f"the effect must be one of {listed(map(repr, EFFECTS))}, or without a level a pair of states")
    badness = (
        np.arange(top._radix) * (1 if failure_state else -1)
        if level is None
        else failed_states(top, failure_state, level)
    )
    worse = badness[:, None] < badness
    return np.asarray(worse if effect == "worse" else worse.T if effect == "better" else worse | worse.T)


def derivative(
    function: Function, node: Component, change: tuple[int, int], effects: NDArray[np.bool_], method: str = "diagram"
) -> Function:
    """Return the derivative, over the other components."""
    if method not in METHODS:
        raise InputError(f"unknown method {quoted(method)}; the methods are {listed(METHODS)}")
    others = [other for other in function.order if other is not node]
    program = Program([other._radix for other in others])
    level = next((index for index, other in enumerate(function.order) if other is node), len(others))
    if method != "diagram":
        return function.derived(program, [_by_trees(function, program, level, change, effects, method)], others)
    variables = list(range(len(others)))
    ends = [
        program.compose(function.forest, [*variables[:level], ~s, *variables[level:]][: len(function.order)])
        for s in change
    ]
    layers = [np.arange(len(effects), dtype=np.int32)[None], ~effects.astype(np.int32)]
    return function.derived(program, [program.lookup(layers, ends, 2)], others)


def _by_trees(
    function: Function, program: Program, level: int, change: tuple[int, int], effects: NDArray[np.bool_], method: str
) -> int:
    steps, paths = count(function.forest.size), [~0]

    def step() -> None:
        limits.check(next(steps), limits.TREE_STEPS, "steps in a tree of paths; use the default method")

    for before, after in np.argwhere(effects).tolist():
        step()
        tree = path_trees.tree_of_paths(path_trees.sub_diagram(function.forest, level, change[1], after), step)
        other = path_trees.sub_diagram(function.forest, level, change[0], before)
        if method == "two_trees":
            other = path_trees.tree_of_paths(other, step)
        for path in path_trees.common_paths(tree, other, step):
            result = ~1
            for at, state in reversed(path.items()):
                children = [result if each == state else ~0 for each in range(function.order[at]._radix)]
                result = program.emit(CASE, [at - (at > level), *children])
            paths.append(result)
    return program.emit(MAXIMUM, paths)
