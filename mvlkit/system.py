"""System: the front door to a model and to every question about it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import limits
from .analysis import importance, probability
from .compiler.compiled import Compiled, Options, compile_top
from .errors import InputError, listed, quoted
from .labelled import Diagram, state_index
from .model import changes, formula, values
from .model.expression import Component, Expression, State, bottom_up, expressions
from .model.model import Model

if TYPE_CHECKING:
    from .drawing.graph import Drawing

Name = str | Expression
METHODS = ("nodes", "mdd_paths")


class System:
    """A model with a top to ask about. It is immutable and can be pickled.

    The first question compiles the top. The systems that are derived from this one share that work.
    `name` names the top, if there is just one.

    >>> import mvlkit as mv
    >>> a, b = mv.Component("A", [0.5, 0.5]), mv.Component("B", [0.25, 0.75])
    >>> mv.System(a & b, name="Both").probabilities().tolist()
    [0.625, 0.375]
    """

    def __init__(self, *tops: Expression | Iterable[Expression], name: str | None = None) -> None:
        nodes = list(dict.fromkeys(expressions(tops, "System")))
        if len(nodes) > 1 and (name is not None or any(node.name is None for node in nodes)):
            raise InputError("several tops each need a name of their own, as in (a & b).named('Both')")
        if name is None and nodes[0].name is None:
            taken = {node.name for node in bottom_up(nodes)}
            name = next(text for text in ("Top" + "'" * n for n in range(len(taken) + 1)) if text not in taken)
        if name is not None and name != nodes[0].name:
            nodes = [nodes[0].named(name)]
        self._open(Model(nodes, nodes))

    @classmethod
    def _of(cls, model: Model) -> System:
        system = cls.__new__(cls)
        system._open(model)
        return system

    def _open(self, model: Model) -> None:
        self._model = model
        self._tops = model.tops
        self._probabilities = model.probabilities()
        self._options = Options(limits.memory_bytes(limits.DEFAULT_MEMORY), True, model.failure_state)
        self._formulas: dict[str, Expression] = {}
        self._compiled: dict[tuple[Expression, tuple[Component, ...] | None], Compiled] = {}

    @property
    def name(self) -> str:
        """The name of the top."""
        return str(self._top.name)

    @property
    def states(self) -> tuple[State, ...]:
        """The states of the top: their labels, or their numbers where there are none."""
        return self._top.states

    @property
    def tops(self) -> tuple[str, ...]:
        """The names of the tops. Questions need exactly one, which `system[name]` chooses."""
        return tuple(str(node.name) for node in self._tops)

    @property
    def gates(self) -> tuple[str, ...]:
        """The names of the model's gates, each after those that it uses."""
        return tuple(name for name, node in self._model.names.exact.items() if not isinstance(node, Component))

    @property
    def components(self) -> pd.DataFrame:
        """The model's components with this system's probabilities, one row for each state."""
        rows = [
            (node.name, state, *(column[state] if column else None for column in (node._labels, node.performance)))
            for node in self._model.components
            for state in range(node._radix)
        ]
        table = pd.DataFrame(rows, columns=["component", "state", "label", "performance"])
        table.insert(3, "probability", self._probabilities.copy())
        return table

    @property
    def failure_state(self) -> int:
        """The top's state that counts as failure: 1 if every component is an `Event`, and otherwise 0."""
        return self._options.failure_state

    def __getitem__(self, top: Name) -> System:
        """Return the same model with another top: a gate, a component, or a formula over them."""
        names = self._model.names
        if not isinstance(top, str) or names.matches(top):
            return self._with(_tops=[names.find(top)])
        if top not in self._formulas:
            try:
                node = formula.over(top, names)
            except InputError:
                if not any(sign in top for sign in "&|^~()<>=`"):
                    names.find(top)  # it was meant as a name, so offer the nearest
                raise
            self._formulas[top] = node if node.name is not None else node.named(top)
        return self._with(_tops=[self._formulas[top]])

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and len(self._model.names.matches(name)) == 1

    __iter__ = None

    def with_probabilities(self, probabilities: Mapping[Any, Any]) -> System:
        """Return a system with other probabilities for some components. Nothing is recompiled.

        A component takes a list, or a dict by state in which one state may be left to take the rest.
        An event also takes its one probability.
        """
        return self._with(_probabilities=changes.changed(self._model, self._probabilities, probabilities))

    def with_options(
        self,
        *,
        memory: int | str | None = None,
        order: Iterable[Name] | None = None,
        progress: bool | None = None,
        failure_state: int | None = None,
    ) -> System:
        """Return a system with some options changed.

        `memory` is the budget for compiling, in bytes or as text such as "8GB". `order` fixes the
        variable order from the top down, and so turns modules off: components that it leaves out come
        last, and an empty order gives the choice back to the compiler. `progress=False` hides
        progress bars. `failure_state` says whether state 0 or state 1 of the top is its failure.
        """
        options = self._options
        if memory is not None:
            options = replace(options, memory=limits.memory_bytes(memory))
        if progress is not None:
            options = replace(options, progress=bool(progress))
        if order is not None:
            nodes = tuple(self._model.component(name) for name in values.items(order, "the order"))
            if len(set(nodes)) < len(nodes):
                raise InputError("the order names a component twice")
            options = replace(options, order=nodes or None)
        if failure_state not in (None, 0, 1):
            raise InputError(f"the failure state must be 0 or 1, not {quoted(failure_state)}")
        if failure_state is not None:
            options = replace(options, failure_state=int(failure_state))
        return self._with(_options=options)

    def probabilities(self, *, given: Mapping[Any, State] | None = None, method: str = "nodes") -> pd.Series:
        """Return the exact probability of each state of the top, given the states of some components.

        The method "nodes" visits each node of the diagram once. "mdd_paths" walks every path, as
        Manikas, Thornton and Feinstein do; it is for teaching, and can take exponentially longer.
        """
        if method not in METHODS:
            raise InputError(f"unknown method {quoted(method)}; the methods are {listed(METHODS)}")
        vector = changes.observed(self._model, self._probabilities, given)
        if method == "nodes":
            result = probability.state_probabilities(self._compile(), vector)
        else:
            result = probability.by_paths(self._whole(), vector, self._options.progress)
        return pd.Series(result, state_index(self.states), name=self.name)

    def sweep(self, sets: pd.DataFrame | Mapping[Any, Any]) -> pd.DataFrame:
        """Return the top's probabilities for each row of `sets`, many rows to a pass over the diagram.

        A column is headed "Component=State" or `(component, state)`, and one state of a component may be
        left to take the rest. A column headed by a name alone holds an event's probability, or lists.

        >>> import mvlkit as mv
        >>> mv.example("power_grid")["Transmission"].sweep({"TX1=Down": [0.1, 0.2]})
        state      0      1
        0      0.005  0.995
        1      0.010  0.990
        """
        if not isinstance(sets, pd.DataFrame):
            columns = changes.pairs(sets, "a sweep that is not a DataFrame")
            cells = [values.items(column, f"column {quoted(key)} of the sweep") for key, column in columns]
            if len(set(map(len, cells))) > 1:
                raise InputError("the columns of the sweep differ in length")
            keys = pd.Index([key for key, _ in columns], dtype=object, tupleize_cols=False)
            sets = pd.DataFrame(dict(enumerate(cells))).set_axis(keys, axis=1)
        slots, rows = changes.swept(self._model, sets.items(), sets.index.tolist())
        results = probability.sweep(self._compile(), self._probabilities, slots, rows, self._options.progress)
        return pd.DataFrame(results, sets.index, state_index(self.states))

    def importance(self, *, given: Mapping[Any, State] | None = None) -> pd.DataFrame:
        """Return the importance of each component under the top of a binary system.

        The columns are birnbaum, criticality, diagnostic, raw and rrw, as `docs/analysis.md` defines
        them. All come from one forward and one backward pass over the diagram.
        """
        nodes = bottom_up([self._top])
        importance.check_binary(nodes)
        under = set(nodes)
        components = [node for node in self._model.components if node in under]
        vector = changes.observed(self._model, self._probabilities, given)
        measures = importance.importance(self._model, self._compile(), components, vector, self.failure_state)
        return pd.DataFrame(measures, pd.Index([node.name for node in components], name="component"))

    def diagram(self, *, order: Iterable[Name] | None = None) -> Diagram:
        """Return the top's whole diagram, with no modules, in `order` or in the compiler's order."""
        whole = self.with_options(order=order)._whole()
        rows = [self._probabilities[self._model.slots(node)] for node in whole.order]
        variables = list(zip(whole.order, rows, strict=True))
        return Diagram(self.name, self.states, variables, whole.parts[0].forest, self._options)

    def draw(self) -> Drawing:
        """Return the gates and components under the tops as a Graphviz graph."""
        from .drawing.tree import draw_tree

        return draw_tree(self._tops or self._model.nodes)

    @property
    def _top(self) -> Expression:
        if len(self._tops) != 1:
            names = self.tops or self._model.names.exact
            raise InputError(
                f"the model has {len(self._tops) or 'no'} top gates; choose a top with system[name], "
                f"or with --top, from {listed(map(quoted, names), 30)}"
            )
        return self._tops[0]

    def _with(self, **fields: Any) -> System:
        system = type(self).__new__(type(self))
        system.__dict__.update(self.__dict__, **fields)
        return system

    def _compile(self, order: tuple[Component, ...] | None = None) -> Compiled:
        options = self._options if order is None else replace(self._options, order=order)
        key = self._top, options.order
        if key not in self._compiled:
            self._compiled[key] = compile_top(self._model, self._top, options)
        return self._compiled[key]

    def _whole(self) -> Compiled:
        return self._compile(self._options.order or self._compile().order)

    def __getstate__(self) -> dict[str, Any]:
        # Listing inputs before their gates keeps pickle from recursing. Diagrams are built anew.
        return {
            "nodes": bottom_up([*self._model.nodes, *self._tops]),
            **self.__dict__,
            "_compiled": {},
            "_formulas": {},
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({key: value for key, value in state.items() if key != "nodes"})

    def __repr__(self) -> str:
        tops = listed(map(quoted, self.tops), 5) or "with no top"
        return f"<System {tops}: {len(self._model.components):,} components, {len(self.gates):,} named gates>"
