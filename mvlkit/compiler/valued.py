"""A top as an edge-valued diagram. Tables and totals of components never pass through an MDD."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .. import limits
from ..diagram import evmdd
from ..diagram.builder import build
from ..diagram.evmdd import ValuedForest
from ..diagram.forest import Forest
from ..diagram.jit import Longs
from ..diagram.program import Program
from ..model.component import Component
from ..model.expression import Expression, Gate, Total, bottom_up, terms
from ..model.values import Exact
from .cache import Cache
from .compiled import Conditions, Options, building
from .emit import budget


@dataclass(frozen=True, slots=True)
class Valued:
    """A diagram whose value, times `unit`, is the top's sum if it is a total, and otherwise its state number."""

    forest: ValuedForest
    order: tuple[Component, ...]
    unit: Exact = 1

    def terminals(self, top: Expression) -> Longs:
        """Return the diagram's value in each state of the top, in rising order."""
        return _values(top, self.unit)


def natural_order(
    cache: Cache, top: Expression, options: Options, conditions: Conditions = ()
) -> tuple[Component, ...]:
    """Return the top's components in the fixed order, or as written in a table or a total, or else the compiler's."""
    roots = [top, *(gate for gate, _ in conditions)]
    if options.order is None and (conditions or not (isinstance(top, Total) or _is_table(top))):
        return cache.compiled(top, options, conditions).order
    under = dict.fromkeys(node for node in bottom_up(roots) if isinstance(node, Component))
    return tuple(node for node in dict.fromkeys([*(options.order or ()), *under]) if node in under)


def valued(
    cache: Cache, top: Expression, options: Options, order: tuple[Component, ...], conditions: Conditions = ()
) -> Valued:
    """Return the top's diagram in `order`. With conditions, its value is the state number of `compile_top`."""

    def make() -> Valued:
        if isinstance(top, Total) and not conditions:
            return _total(cache, top, options, order)
        if _is_table(top) and not conditions and list(map(id, top._inputs)) == list(map(id, order)):
            return Valued(evmdd.from_layers(top._detail), order)  # type: ignore[attr-defined]
        forest = cache.whole(top, options, conditions, order).parts[0].forest
        return Valued(evmdd.from_forest(forest, range(top._radix + bool(conditions))), order)

    return cache.get(("edge-valued", top, order, conditions), make)


def from_forest(forest: Forest, order: tuple[Component, ...], top: Expression) -> Valued:
    """Convert a top's MDD."""
    unit = _unit([row for _, row in terms(top)]) if isinstance(top, Total) else 1
    return Valued(evmdd.from_forest(forest, _values(top, unit).tolist()), order, unit)


def to_forest(diagram: Valued, top: Expression, options: Options) -> Forest:
    """Convert to the top's MDD."""
    terminals, program = diagram.terminals(top), Program(diagram.forest.radices.tolist())
    with building(top._title, options) as progress:
        layers = evmdd.to_layers(diagram.forest, terminals.searchsorted, budget(options.memory, progress.report))
        program.states = max(program.states, top._radix)
        result = (
            program.lookup(layers, range(len(layers)), top._radix)
            if layers
            else ~int(terminals.searchsorted(diagram.forest.offset))
        )
        return build(program, [result], options.memory, progress.report)


def _values(top: Expression, unit: Exact) -> Longs:
    if isinstance(top, Total):
        return np.array([int(value / Fraction(unit)) for value in top._sums], np.int64)
    return np.arange(top._radix, dtype=np.int64)


def _is_table(top: Expression) -> bool:
    return isinstance(top, Gate) and top._kind == "table" and all(isinstance(n, Component) for n in top._inputs)


def _unit(rows: Sequence[Sequence[Exact]]) -> Fraction:
    """Return the largest number of which all the weights are whole multiples."""
    weights = [value for row in rows for value in row]
    unit = Fraction(math.gcd(*(w.numerator for w in weights)) or 1, math.lcm(*(w.denominator for w in weights)))
    reach = sum(max(max(row), -min(row)) for row in rows) / unit
    limits.check(int(reach), limits.EDGE_VALUE, "units in the sum of an edge-valued diagram; round the performances")
    return unit


def _total(cache: Cache, top: Total, options: Options, order: tuple[Component, ...]) -> Valued:
    parts = terms(top)
    unit = _unit([row for _, row in parts])
    weights = {term: [int(value / unit) for value in row] for term, row in parts}
    result = evmdd.from_weights([weights.pop(node, [0] * node._radix) for node in order])
    for gate, row in weights.items():
        whole = cache.whole(gate, options, order=order)
        with building(top._title, options) as progress:
            term = evmdd.from_forest(_on_all_levels(whole.parts[0].forest, whole.order, order), row)
            result = evmdd.add(result, term, budget(options.memory, progress.report))
    return Valued(result, order, unit)


def _on_all_levels(forest: Forest, own: Sequence[Component], order: Sequence[Component]) -> Forest:
    """Put empty levels into a forest for the components that it does not have."""
    counts = dict(zip(own, np.diff(forest.starts).tolist(), strict=True))
    starts = np.cumsum([forest.starts[0], *(counts.get(node, 0) for node in order)])
    return Forest(np.array([node._radix for node in order], np.int32), starts, forest.edges, forest.roots)
