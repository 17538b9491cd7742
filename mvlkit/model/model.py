"""A whole model: its nodes, their names, their dependencies, its tops and its direction."""

import copy
import math
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import cast

import numpy as np

from .._util.wording import listed, quoted
from ..errors import InputError
from .component import Component, Event
from .direction import states_at_extremes
from .evaluate import deterministic_table
from .event_tree import Consequence, Tree
from .expression import Expression, Gate
from .kinds.network import Connected, MaxFlow, Network
from .links import graph_of
from .names import Names, by_name
from .nodes import causes
from .quantity import Parameter, Quantity
from .values import Floats
from .walk import bottom_up

_FINISHING = threading.Lock()


@dataclass(frozen=True)
class Origin:
    """What a model was read from."""

    files: Mapping[Path, str] = field(default_factory=dict)  # with their SHA-256 checksums
    unread: Sequence[str] = ()  # remarks in those files, which the model does not keep


class Model:
    """Everything below some `roots` and in some event `trees`. It is never changed.

    A node that has parents or children is *dependent*. `parents` has each of those as a key,
    with parents before their children. A gate that is a parent is there too, as a function of
    the components under it.

    All probabilities form one flat vector, in which a node's table starts at `offsets[node]`.
    The model only lays that vector out, so other probabilities need no other model.

    A reader may leave out of `roots` the two-state gates that no event tree uses. Then `all_roots`
    makes them, the first time that `nodes`, `names` or `tops` is needed.
    """

    def __init__(
        self,
        roots: Iterable[Expression],
        tops: Iterable[Expression] | None = None,
        trees: Iterable[Tree] = (),
        origin: Origin | None = None,
        all_roots: Callable[[], list[Expression]] | None = None,
    ) -> None:
        roots = list(roots)
        trees = list(trees)
        if len({tree.name for tree in trees}) < len(trees):
            raise InputError("two event trees have the same initiating event")

        # `_nodes` is stored first, and lists inputs first, so that pickling never recurses.
        self._nodes = _all_under(roots, trees)
        self._names = by_name(self._nodes)
        self.trees = trees
        self.origin = origin or Origin()
        self.components = [node for node in self._nodes if isinstance(node, Component)]
        self._lay_out(_dependencies(self.components))
        self._all_roots = all_roots
        if all_roots is None:
            self._tops = self._unused(roots) if tops is None else list(tops)

        is_of_events = all(isinstance(node, Event) for node in self.components)
        self.has_network_of_events = is_of_events and bool(_networks(self._nodes))
        self.failure_state = int(is_of_events)
        if self.has_network_of_events and not trees:
            self.failure_state = max(map(self.failure_state_of, self.tops), default=0)

    @property
    def nodes(self) -> list[Expression]:
        """Every node, each after its inputs and parents."""
        self._finish()
        return self._nodes

    @property
    def names(self) -> Names[Expression]:
        """The nodes that have names."""
        self._finish()
        return self._names

    @property
    def names_so_far(self) -> Iterable[str]:
        """The names of all the nodes but the gates that still wait."""
        return self._names.exact

    @property
    def tops(self) -> list[Expression]:
        """The tops that were given, or else the gates that no other uses."""
        self._finish()
        return self._tops

    def __getstate__(self) -> dict[str, object]:
        self._finish()
        return vars(self)

    def _finish(self) -> None:
        """Take in the gates that have waited, if there are any."""
        if self._all_roots is None:
            return
        with _FINISHING:
            if self._all_roots is not None:  # unless another thread came first
                roots = self._all_roots()
                self._nodes = _all_under(roots, self.trees)
                self._names = by_name(self._nodes)
                self._tops = self._unused(roots)
                self._all_roots = None

    def failure_state_of(self, node: Expression) -> int:
        """Return a node's direction. A gate has the model's, unless that has a network of events.

        A network is at its best in its highest state, even if its links are fault trees.
        """
        if isinstance(node, Component):
            return node._failure
        if not self.has_network_of_events:
            return self.failure_state
        if not _networks(bottom_up([node])):
            return 1
        at_best, at_worst = states_at_extremes(node)
        return 0 if at_best > at_worst else 1

    def without_parents(self) -> "Model":
        """Return a model of the same nodes, in which every component counts as independent."""
        model = copy.copy(self)
        model._lay_out({})
        return model

    @property
    def has_direction(self) -> bool:
        """Whether the states run from bad to good, or from good to bad.

        Those of a plain Bayesian network do not: it has no gates, and its states come in any order.
        """
        has_gates = len(self.nodes) > len(self.components)
        is_fault_tree = self.failure_state == 1
        return has_gates or is_fault_tree or not any(node.parents for node in self.components)

    @cached_property
    def laws(self) -> dict[Component, Quantity]:
        """The components whose probabilities are quantities."""
        return {node: node.law for node in self.components if node.law is not None}

    @cached_property
    def unvalued(self) -> list[Event]:
        """The events that were read with no probability."""
        events = (node for node in self.components if isinstance(node, Event))
        plain = (event for event in events if event.law is None and not event.parents)
        return [event for event in plain if math.isnan(event._table[1])]

    @cached_property
    def block_diagrams(self) -> list[Expression]:
        """The gates that stand for tables of links in which only the vertices can fail."""
        tables = [gate for gate, kind in _networks(self._nodes).items() if _is_table(kind)]
        return [gate for gate in tables if graph_of(gate).only_vertices_fail]

    @cached_property
    def consequences(self) -> dict[str, Consequence]:
        """The consequences and their groups, by name."""
        return {each.name: each for tree in self.trees for each in tree.consequences}

    @property
    def factors(self) -> list[Quantity]:
        """The quantities of all the event trees."""
        return [factor for tree in self.trees for factor in tree.quantities]

    @cached_property
    def parameters(self) -> Names[Parameter]:
        """The parameters that the laws and the event trees use."""
        found: dict[str, Parameter] = {}
        for node in bottom_up([*self.laws.values(), *self.factors]):
            if isinstance(node, Parameter) and found.setdefault(node.name, node) is not node:
                raise InputError(f"two different parameters are named {quoted(node.name)}")
        return Names(found)

    def probabilities(self) -> Floats:
        """Return the vector of the probabilities that were given, with NaN where a law decides."""
        vector: list[float] = []
        for node in self.offsets:
            if not isinstance(node, Component):
                vector += deterministic_table(node, self.parents[node]).ravel().tolist()
            elif node in self.laws:
                vector += [math.nan] * node._radix
            elif node.parents:
                vector += np.ravel(node._table).tolist()
            else:
                vector.extend(node._table)
        return np.array(vector, np.float64)

    def is_dependent(self, node: Expression) -> bool:
        """Whether a node has parents or children."""
        return node in self.parents

    def parents_of(self, node: Expression) -> Sequence[Expression]:
        """Return what a node's probabilities depend on."""
        return self.parents.get(node, ())

    def shape(self, node: Expression) -> tuple[int, ...]:
        """Return the shape of a node's table: an axis for each parent, and then its own states."""
        return (*[parent._radix for parent in self.parents_of(node)], node._radix)

    def slots(self, node: Expression) -> slice:
        """Return the place of a node's table in the flat vector."""
        start = self.offsets[node]
        return slice(start, start + math.prod(self.shape(node)))

    def component(self, name: object) -> Component:
        """Return the component called `name`."""
        node = self.names.find(name)
        if isinstance(node, Component):
            return node
        cause = f"{node._title} is a gate, but a component is needed here"
        if node._group is not None:
            events = listed(event._title for event in node._inputs)
            cause += f"; in its common-cause group it stands for {events}"
        raise InputError(cause)

    def _lay_out(self, parents: dict[Expression, Sequence[Expression]]) -> None:
        self.parents = parents
        self.offsets: dict[Expression, int] = {}
        self.size = 0
        for node in dict.fromkeys([*self.components, *parents]):
            self.offsets[node] = self.size
            self.size += math.prod(self.shape(node)) if node in parents else node._radix

    def _unused(self, roots: list[Expression]) -> list[Expression]:
        """Return the gates that no other uses, or with no such gates the leaves of the network."""
        # A gate that only an event tree uses is still a top.
        nodes = bottom_up(roots, causes) if self.trees else self._nodes
        used = {below for node in nodes for below in causes(node)}
        # A table of links is used by the formulas that take its graph.
        networks = _networks(nodes)
        taken = {kind.topology for kind in networks.values() if not _is_table(kind)}
        used.update(
            node for node, kind in networks.items() if _is_table(kind) and kind.topology in taken
        )
        unused = [node for node in roots if node not in used and node._group is None]
        gates = [node for node in unused if node._inputs]
        return gates or [node for node in unused if self.is_dependent(node)]


def _all_under(roots: list[Expression], trees: list[Tree]) -> list[Expression]:
    collected = [formula for tree in trees for path in tree.paths for formula in path.formulas]
    return bottom_up([*roots, *collected], causes)


def _networks(nodes: list[Expression]) -> dict[Expression, Network]:
    gates = [node for node in nodes if isinstance(node, Gate)]
    # Asking each gate whether it is of an abstract class would be slow.
    kinds = (Connected, MaxFlow)
    return {gate: cast(Network, gate._kind) for gate in gates if type(gate._kind) in kinds}


def _is_table(kind: Network) -> bool:
    return isinstance(kind, Connected) and kind.is_table


def _dependencies(components: list[Component]) -> dict[Expression, Sequence[Expression]]:
    """Return the parents of every node that has parents or children, parents first."""
    found: dict[Expression, Sequence[Expression]] = {}

    def parents(node: Expression) -> Sequence[Expression]:
        if isinstance(node, Gate):
            found[node] = [below for below in bottom_up([node]) if isinstance(below, Component)]
        else:
            found[node] = node.parents
        return found[node]

    children: list[Expression] = [node for node in components if node.parents]
    return {node: found[node] for node in bottom_up(children, parents)}
