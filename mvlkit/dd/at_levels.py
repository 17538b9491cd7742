"""One program for many diagrams, each of which changes a given diagram at a level of its own.

A logic derivative changes the nodes of one component, and the cut sets that hold one element change
the nodes of that element. A path that skips the level counts for nothing. So each result is false
below its level, is special at its level, and is made in one common way above it. Writing them all
together takes one trip up the levels, where one program for each would take a trip for each.
"""

from collections.abc import Callable, Sequence

import numpy as np

from .jit import Bools, Ints
from .minimal import NOTHING, Built
from .program import CASE, MAXIMUM, Program
from .shared_diagram import SharedDiagram

Visit = Callable[[int, Ints], Ints]  # from a level and a row of operands for each node, to operands
# A variable, and for each of its states whether an element occurs.
Test = tuple[int, Sequence[bool]]


def derivatives(
    diagram: SharedDiagram, failed: Bools, changes: Sequence[tuple[int, int, int]]
) -> Built:
    """Write, for each change, whether it takes the diagram to a `failed` terminal from another.

    A change is a level, a state before, and a state after.
    """
    program = Program(diagram.radices.tolist())

    def case(level: int, children: Ints) -> Ints:
        return program.block(CASE, [level, *children.T])

    fails = _translated(diagram, failed, case)

    def at_level(index: int) -> Ints:
        level, before, after = changes[index]
        children = fails[diagram.layer(level)]
        return program.block(
            CASE, [children[:, before], children[:, after], np.full(len(children), NOTHING)]
        )

    return program, _for_each(diagram, [level for level, _, _ in changes], at_level, case)


def unions(
    family: SharedDiagram,
    radices: Sequence[int],
    tests: Sequence[Test],
    elements: Sequence[tuple[int, bool]],
) -> Built:
    """Write, for each of some elements, whether all the elements of some set that holds it occur.

    Each comes with whether it is the last of its variable. If not, a set must not hold the next.
    """
    program = Program(radices)

    def either(element: int, children: Ints) -> Ints:
        low, high = children.T
        low_or_high = program.block(MAXIMUM, [low, high], top=1)
        variable, occurs_in = tests[element]
        choices = [low_or_high if occurs else low for occurs in occurs_in]
        return program.block(CASE, [variable, *choices])

    some_set_occurs = _translated(family, np.array([False, True]), either)

    def at_level(index: int) -> Ints:
        element, is_last = elements[index]
        high = family.layer(element)[:, 1].copy()
        if not is_last:
            following = family.nodes(element + 1)
            holds_next = (following.start <= high) & (high < following.stop)
            high[holds_next] = family.layer(element + 1)[high[holds_next] - following.start, 0]
        return either(
            element, np.column_stack((np.full(len(high), NOTHING), some_set_occurs[high]))
        )

    return program, _for_each(family, [element for element, _ in elements], at_level, either)


def _translated(diagram: SharedDiagram, target: Bools, visit: Visit) -> Ints:
    """Return an operand for every node, where the `target` terminals are true."""
    operands = np.full(diagram.node_count, NOTHING, np.int32)
    operands[np.flatnonzero(target[: diagram.terminal_count])] = ~1
    for level in _used_levels(diagram):
        operands[diagram.nodes(level)] = visit(level, operands[diagram.layer(level)])
    return operands


def _for_each(
    diagram: SharedDiagram, levels: Sequence[int], at_level: Callable[[int], Ints], visit: Visit
) -> list[int]:
    """Return the operand of the root for each of some levels."""
    operands = np.full((diagram.node_count, len(levels)), NOTHING, np.int32)
    for level in _used_levels(diagram):
        own = operands[diagram.nodes(level)]
        children = operands[diagram.layer(level)].transpose(0, 2, 1)
        leads_there = (children != NOTHING).any(axis=2)
        own[leads_there] = visit(level, children[leads_there])
        for index in np.flatnonzero(np.equal(levels, level)).tolist():
            own[:, index] = at_level(index)
    return list(operands[diagram.root].tolist())


def _used_levels(diagram: SharedDiagram) -> list[int]:
    """Return the levels that have nodes, from the bottom up."""
    return list(np.flatnonzero(np.diff(diagram.starts))[::-1].tolist())
