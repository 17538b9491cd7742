"""Bounds on each state's probability, from pruned diagrams of one order and one width.

Small modules are built exactly, and become variables of the rest. The rest is enclosed between a
lower and an upper diagram. The probability that a state is certain is then a lower bound, and the
probability that the state is possible is an upper bound.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...compiler.compiled import by_modules, simplified
from ...compiler.emit import Module, emit
from ...compiler.graph import LEAF, Graph
from ...compiler.layout import laid_out
from ...compiler.modules import find_modules
from ...compiler.networks.solve import solve_networks
from ...compiler.orders import orders
from ...dd.enclosure import Enclosure
from ...dd.jit import Floats, Longs
from ...dd.pruning import TINY, Distributions, Pruner
from ...dd.shared_diagram import SharedDiagram
from ...inference.batches import propagate, reaching
from ...inference.query import Query
from ...inference.whole_diagram import WholeDiagram

EASY = 24  # a module with no more variables than this is certain to be small
ROUNDING = 1e-11  # relative, by which bounds are moved outwards


class Bounds(NamedTuple):
    """A lower and an upper bound for each state. If they are `exact`, they are the answer."""

    lower: Floats
    upper: Floats
    exact: bool

    @property
    def gap(self) -> float:
        """The sum of the relative widths of the intervals."""
        return float(((self.upper - self.lower) / np.maximum(self.upper, TINY)).sum())


class EnclosedModel:
    """A query whose easy modules have been solved. `poll` is called often, and may raise."""

    def __init__(self, query: Query, poll: Callable[[], None]) -> None:
        self._query = query
        self._poll = poll
        self._dependent = bool(query.model.parents)
        graph, root, _ = simplified(query.top, (), query.folded)
        solve_networks(graph, root, query.options.memory, self._report)
        self._graph = graph
        self._radix = graph.radices[root]
        self._easy = _easy_nodes(graph, root, self._dependent)

        built = by_modules(query.model, graph, root, self._easy, query.options, self._report)
        batches, size, self._module_slots, _ = laid_out(query.model, graph, built)
        self._probabilities = propagate(batches, size, query.probabilities[:, None])

        nodes = graph.below(root, self._easy)
        gates = [node for node in nodes if node not in self._easy]
        variables = [node for node in nodes if node in self._easy]
        self._rest = Module(root, gates, variables)

    def orders(self) -> list[list[int]]:
        """Return the portfolio of orders for the variables of the rest."""
        return list(orders(self._graph, self._rest, self._easy))

    def bounds(self, order: list[int], width: int) -> Bounds:
        """Return the bounds from diagrams of about `width` nodes."""
        memory = self._query.options.memory
        rest = replace(self._rest, variables=order)
        program, (top,) = emit(self._graph, [rest], memory, self._report)
        enclosure = Enclosure(program, top, self._radix)
        slots = np.array([self._slot(node) for node in order], np.int64)
        # For a dependent component, the first row of its table steers the pruning.
        pruner = Pruner(
            enclosure, Distributions(slots, self._probabilities[:, 0]), memory, self._poll
        )
        diagram = pruner.build(width)

        own = 2 * self._radix  # the results for the top's own states, which come first
        if self._dependent:
            ones = self._dependent_ones(diagram, order, own)
        else:
            ones = self._reaching(diagram, slots, 1)
        lower = ones[0:own:2]
        upper = ones[1:own:2]
        if self._radix == 2 and pruner.pruned and not self._dependent:
            zeros = self._reaching(diagram, slots, 0)
            upper = np.minimum(upper, enclosure.by_sums(zeros[own:].tolist(), ones[own:].tolist()))
            lower = np.maximum(lower, 1 - upper[::-1] - ROUNDING)
        return Bounds(lower, upper, exact=not pruner.pruned)

    def _report(self, share: float, remark: str) -> None:
        """Take the compiler's report as a chance to stop. The bounds have their own progress."""
        self._poll()

    def _slot(self, node: int) -> int:
        """Return where the probabilities of a module or a component begin."""
        if node in self._module_slots:
            return self._module_slots[node]
        return self._query.model.offsets[self._graph.details[node]]

    def _reaching(self, diagram: SharedDiagram, slots: Longs, terminal: int) -> Floats:
        """Return the probability that each root reaches a terminal, for independent variables."""
        return reaching(diagram, slots, self._probabilities, terminal)[:, 0]

    def _dependent_ones(self, diagram: SharedDiagram, order: list[int], count: int) -> Floats:
        """Return the probability that each of the first `count` roots is 1, for any components."""
        components = tuple(self._graph.details[node] for node in order)
        first_roots = replace(diagram, roots=diagram.roots[:count])
        return WholeDiagram(self._query, first_roots, components).probable_ones()


def _easy_nodes(graph: Graph, root: int, dependent: bool) -> set[int]:
    """Return the leaves, and the modules that are small or a single gate, over only such nodes."""
    modules = find_modules(graph, root)
    easy = set()
    for node in graph.below(root)[:-1]:
        if graph.kinds[node] == LEAF:
            easy.add(node)
        elif node in modules and not dependent:
            inside = graph.below(node, modules)[:-1]
            variables = [each for each in inside if each in modules]
            is_single_gate = len(variables) == len(inside)
            if easy.issuperset(variables) and (is_single_gate or len(variables) <= EASY):
                easy.add(node)
    return easy
