"""Diagram: a forest of one root, with the names and labels that make it readable."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import limits
from .compiler.compiled import Options, building
from .diagram.builder import build
from .diagram.forest import Forest
from .diagram.jit import Floats
from .diagram.program import Program
from .errors import InputError, quoted
from .model.changes import pairs
from .model.expression import Component, State
from .model.gates import Labels, constant
from .model.names import Names
from .model.truth import truth_function

if TYPE_CHECKING:
    from .drawing.graph import Drawing

Variable = tuple[Component, Floats]  # with the probabilities that are drawn on its edges


def state_index(states: Sequence[State]) -> pd.Index:
    """Return the index of an answer that has one entry for each state."""
    return pd.Index(states, name="state")


class Diagram:
    """A reduced, ordered, mixed-radix decision diagram, from `System.diagram`. It is immutable.

    Two diagrams are equal when they are the same function of components with the same names: put in
    one store, their roots are then the same node.

    >>> import mvlkit as mv
    >>> a, b = mv.Event("A", 0.1), mv.Event("B", 0.2)
    >>> mv.System(~(a & b)).diagram() == mv.System(~b | ~a).diagram()
    True
    """

    def __init__(
        self, name: str, states: tuple[State, ...], variables: list[Variable], forest: Forest, options: Options
    ) -> None:
        self._name, self._states, self._variables, self._forest = name, states, variables, forest
        self._options = replace(options, order=None)

    @property
    def name(self) -> str:
        """The name of the top."""
        return self._name

    @property
    def states(self) -> tuple[State, ...]:
        """The states of the top."""
        return self._states

    @property
    def order(self) -> tuple[str, ...]:
        """The components' names, from the top level down."""
        return tuple(node.name for node, _ in self._variables)

    @property
    def size(self) -> int:
        """The number of nodes, not counting the terminals."""
        return self._forest.size

    def evaluate(self, states: Mapping[Any, State] | Sequence[State]) -> State:
        """Return the top's state, given the components' by name or as a list in this diagram's order."""
        numbers = self._numbers(states)
        *_, node = self._forest.walk(numbers)
        if (level := self._forest.level(node)) >= 0:
            raise InputError(f"the state of {quoted(self.order[level])} is needed too")
        return self._states[node]

    def count(self) -> pd.Series:
        """Return how many combinations of the components' states lead to each state of the top."""
        return self._counts(paths=False)

    def count_paths(self) -> pd.Series:
        """Return how many paths lead to each state of the top, with one edge for each state."""
        return self._counts(paths=True)

    def restrict(self, states: Mapping[Any, State]) -> Diagram:
        """Return the diagram that is left when some components are held in given states."""
        numbers = self._numbers(states)
        free = [variable for variable, state in zip(self._variables, numbers, strict=True) if state < 0]
        program, levels = Program([node._radix for node, _ in free]), iter(range(len(free)))
        result = program.compose(self._forest, [next(levels) if state < 0 else ~state for state in numbers])
        return Diagram(self._name, self._states, free, self._build(program, [result]), self._options)

    def apply(
        self, function: Callable[..., State], *others: Diagram, name: str = "Top", labels: Labels = None
    ) -> Diagram:
        """Return the diagram of `function` of the state numbers of this diagram and the others.

        Components are matched by name, and keep the order and probabilities of the first diagram that
        has them. Two diagrams in one order cost at most the product of their sizes.
        """
        if not all(isinstance(other, Diagram) for other in others):
            raise InputError("apply takes a function and then diagrams")
        variables, program, results = self._together(others)
        gate = truth_function(
            [constant(0, len(each._states)) for each in (self, *others)], function, name=name, labels=labels
        )
        forest = self._build(program, [program.lookup(gate._detail, results, gate._radix)])
        return Diagram(name, gate.states, variables, forest, self._options)

    def draw(
        self, *, highlight: Mapping[Any, State] | Sequence[State] | None = None, probabilities: bool = True
    ) -> Drawing:
        """Return a Graphviz graph with `state/probability` on its edges.

        `highlight` gives component states, as for `evaluate`, and marks the path that they select.
        """
        from .drawing.diagram import draw_diagram

        path = self._numbers({} if highlight is None else highlight)
        rows = [row for _, row in self._variables] if probabilities else None
        return draw_diagram(self._forest, self.order, self._states, self._options.failure_state, rows, path)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Diagram):
            return NotImplemented
        if self._signature() != other._signature():
            return False
        _, program, results = self._together([other], needed_only=True)
        first, second = self._build(program, results).roots
        return bool(first == second)

    def __hash__(self) -> int:
        return hash(self._signature())

    def __repr__(self) -> str:
        return f"<Diagram of {quoted(self._name)}: {self.size:,} nodes over {len(self._variables):,} components>"

    def _repr_svg_(self) -> str | None:
        return self.draw()._repr_svg_() if self.size <= limits.DRAWN_NODES // 5 else None

    def _needed(self) -> list[bool]:
        """Whether each level has any node."""
        return list(self._forest.starts[1:] > self._forest.starts[:-1])

    def _signature(self) -> tuple[int, frozenset[tuple[str, int]]]:
        levels = zip(self._variables, self._needed(), strict=True)
        return len(self._states), frozenset((node.name, node._radix) for (node, _), needed in levels if needed)

    def _numbers(self, states: Any) -> list[int]:
        """Return the state number at each level, or -1 where none is given."""
        if isinstance(states, list | tuple):
            if len(states) != len(self._variables):
                raise InputError(f"the diagram has {len(self._variables)} components, not {len(states)}")
            states = dict(zip(self.order, states, strict=True))
        levels = Names({name: level for level, name in enumerate(self.order)})
        numbers = [-1] * len(self._variables)
        for name, state in pairs(states, "the states"):
            level = levels.find(name)
            numbers[level] = self._variables[level][0]._state(state)
        return numbers

    def _counts(self, paths: bool) -> pd.Series:
        counts = self._forest.count(paths)[: len(self._states)]
        return pd.Series(counts, state_index(self._states), object, self._name)

    def _together(
        self, others: Sequence[Diagram], needed_only: bool = False
    ) -> tuple[list[Variable], Program, list[int]]:
        """Return the variables of all the diagrams, and a program with a result for each diagram."""
        merged: dict[str, Variable] = {}
        for diagram in (self, *others):
            for (node, row), needed in zip(diagram._variables, diagram._needed(), strict=True):
                if (needed or not needed_only) and merged.setdefault(node.name, (node, row))[0]._radix != node._radix:
                    raise InputError(f"{node._title} has different numbers of states in these diagrams")
        levels = {name: level for level, name in enumerate(merged)}
        program = Program([node._radix for node, _ in merged.values()])
        results = [
            program.compose(each._forest, [levels.get(name, ~0) for name in each.order]) for each in (self, *others)
        ]
        return list(merged.values()), program, results

    def _build(self, program: Program, results: list[int]) -> Forest:
        with building(quoted(self._name), self._options) as progress:
            return build(program, results, self._options.memory, progress.report)
