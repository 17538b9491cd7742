"""The four methods of Nagayama, Sasao, Butler, Thornton and Manikas, which all walk paths.

They are for teaching and comparison. Each needs parents above their children, so the order is changed
as little as that takes, and parents that are not in the diagram get stages of their own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..compiler.valued import natural_order, valued
from ..diagram import paths
from ..diagram.evmdd import ValuedForest
from ..diagram.forest import Forest
from ..diagram.jit import Floats, Ints, Longs
from ..diagram.paths import EDGES, LOWEST, NEXT_FORCED, NODE, SPREAD, STAGE, SUM, WIDTH
from ..errors import InputError, LimitError
from ..model.expression import Component, Expression, Total, bottom_up
from ..progress import Progress
from .inference import Query
from .probability import state_probabilities

METHODS = ("enumeration", "mdd_paths", "evmdd_paths", "hybrid")
# What the cost model counts, relative to one multiplication in merging distributions.
EDGE_COST, VISIT_COST = 4.0, 8.0
BATCH = 1 << 22  # visits in one call of the kernel


@dataclass(frozen=True, slots=True)
class Route:
    """A diagram laid out for `paths.walk`. Its stage 0 has one state, and leads to the root."""

    stages: Longs
    links: Longs
    nodes: Ints
    forest: Forest
    lower: list[tuple[int, slice]]  # the levels below the cut, from the bottom, with their probabilities' slots
    cut: int
    last_needed: int
    visits: float
    terminals: Longs | None  # where each state's total is, unless they are simply in order
    size: int


def traverse(query: Query, method: str, cut: int | str | None) -> Floats:
    """Return the top's probabilities by one of `METHODS`."""
    model, top, tied = query.cache.model, query.top, query.tied
    assert top is not None
    key = method, cut, top, query.options.order, query.conditions, frozenset(tied)
    route = query.cache.get(key, lambda: _route(query, top, method, cut))
    vector = np.append(query.observed(query.probabilities), 1.0)
    for node, state in tied.items():
        vector[model.slots(node)].reshape(-1, node._radix)[:, np.arange(node._radix) != state] = 0.0

    forest, nodes = route.forest, route.nodes
    values, spreads = np.zeros(0, np.int64), np.zeros(nodes[-1, SPREAD] + nodes[-1, WIDTH])
    stack, products = np.zeros((len(route.stages) + 1, 5), np.int64), np.ones(len(route.stages) + 1)
    stack[0, NODE] = root = forest.roots[0]
    if isinstance(forest, ValuedForest):
        values, spreads[0], stack[0, SUM] = (
            forest.values if forest.size else np.zeros(1, np.int64),
            1.0,
            -nodes[root, LOWEST],
        )
        for level, slots in route.lower:
            paths.spread(
                nodes, forest.edges, values, forest.starts[level], forest.starts[level + 1], vector[slots], spreads
            )
    totals, states, depth, visits = np.zeros(route.size), np.zeros(len(stack), np.int64), 0, 0
    with Progress("Walking paths", query.options.progress) as progress:
        while depth >= 0:
            part = np.zeros_like(totals) if visits else totals  # summing in batches keeps the rounding small
            depth = paths.walk(
                route.stages, route.links, nodes, forest.edges, values, vector, spreads,
                route.cut, route.last_needed, stack, products, states, depth, BATCH, part,
            )  # fmt: skip
            totals = totals + part if visits else totals
            visits += BATCH
            progress.report(visits / route.visits)
    result = totals[: top._radix] if route.terminals is None else totals[route.terminals]
    if query.evidence:
        result = result * query.allowed(len(result))
    if (total := result.sum()) < 1e-200:
        state_probabilities(query)  # which says so if the evidence is impossible
        raise LimitError(f"the evidence is too improbable for the method {method!r}; use the default")
    result /= total
    return np.asarray(result)


def _route(query: Query, top: Expression, method: str, cut: int | str | None) -> Route:
    model = query.cache.model
    base = natural_order(query.cache, top, query.options, query.conditions)
    order = bottom_up([*base, *query.tied], model.parents)
    if method != "hybrid":
        return _layout(query, top, method, order, len(order))
    tied = [node for node in order if node in model.families]
    if cut is not None:
        upper = max(math.ceil(2 * len(order) / 3), len(tied)) if cut == "two_thirds" else int(cut)
        if not len(tied) <= upper <= len(order):
            raise InputError(
                f"the cut must be from {len(tied)}, for the dependent variables, to {len(order)}, not {cut}"
            )
        free = set([node for node in order if node not in model.families][upper - len(tied) :])
        return _layout(query, top, method, sorted(order, key=free.__contains__), upper)
    # The order stays as it is unless a tied variable keeps the cut below its best place.
    choices = []
    for candidate in (order, tied + [node for node in order if node not in model.families]):
        costs = _costs(query, top, candidate)
        first = max((index for index, node in enumerate(candidate, 1) if node in model.families), default=0)
        choices.append((costs[first:].min(), candidate, first + int(costs[first:].argmin())))
        if costs[first:].min() <= 2 * costs.min():
            break
    return _layout(query, top, method, *min(choices, key=lambda choice: choice[0])[1:])


def _diagram(query: Query, top: Expression, order: Sequence[Expression], with_values: bool) -> tuple[Forest, list[int]]:
    """Return the diagram in the order, and the stage of each of its levels."""
    under = set(bottom_up([top, *(gate for gate, _ in query.conditions)]))
    levels = {stage: node for stage, node in enumerate(order, 1) if node in under and isinstance(node, Component)}
    drawn = tuple(levels.values())
    if with_values:
        return valued(query.cache, top, query.options, drawn, query.conditions).forest, list(levels)
    return query.cache.whole(top, query.options, query.conditions, drawn).parts[0].forest, list(levels)


def _forced(query: Query, order: Sequence[Expression]) -> set[Expression]:
    return {parent for node in order for parent in query.cache.model.parents(node)} | set(query.tied)


def _arrivals(
    forest: Forest,
    levels: list[int],
    order: Sequence[Expression],
    forced: set[Expression],
    last_needed: int,
    widths: Floats,
) -> Floats:
    """For the cut after each stage: the frames visited so far, the edges tried, and the `widths` of the paths' ends."""
    waiting, counts = np.zeros(forest.starts[-1]), np.zeros((len(order) + 1, 3))
    waiting[forest.roots[0]], level_of = 1.0, {stage: level for level, stage in enumerate(levels)}
    counts[0, 2], terminals = widths[forest.roots[0]], forest.starts[0]
    with np.errstate(over="ignore", invalid="ignore"):
        for stage, node in enumerate(order, 1):
            level = level_of.get(stage)
            here = slice(0, 0) if level is None else slice(forest.starts[level], forest.starts[level + 1])
            entering = waiting[here].copy()
            waiting[here], visits, ends = 0.0, entering.sum(), counts[stage - 1, 2] - entering @ widths[here]
            if node in forced:
                branching = slice(0 if stage <= last_needed else terminals, None)
                visits += waiting[branching].sum()
                ends += (node._radix - 1) * (waiting[branching] @ widths[branching])
                waiting[branching] *= node._radix
            if level is not None:
                np.add.at(waiting, forest.layer(level).ravel(), np.repeat(entering, node._radix))
                ends += entering @ widths[forest.layer(level)].sum(axis=1)
            counts[stage] = counts[stage - 1, 0] + visits, counts[stage - 1, 1] + visits * node._radix, ends
    return np.nan_to_num(counts, nan=np.inf, posinf=np.inf)


def _costs(query: Query, top: Expression, order: Sequence[Expression]) -> Floats:
    """The cost model: for each cut, the work of walking down to it plus that of merging up to it."""
    forest, levels = _diagram(query, top, order, with_values=True)
    assert isinstance(forest, ValuedForest)
    widths = 1.0 + forest.ranges[1] - forest.ranges[0]
    merging = np.zeros(len(order) + 2)
    for level, stage in enumerate(levels):
        merging[stage] = (widths[forest.layer(level)] + EDGE_COST).sum() + widths[forest.nodes(level)].sum()
    walking = _arrivals(forest, levels, order, _forced(query, order), _last_needed(query, order), widths)
    return np.asarray(walking @ (VISIT_COST, EDGE_COST, 1.0) + np.cumsum(merging[::-1])[::-1][1:])


def _last_needed(query: Query, order: Sequence[Expression]) -> int:
    tied = query.tied
    return max((stage for stage, node in enumerate(order, 1) if node in tied), default=0)


def _layout(query: Query, top: Expression, method: str, order: Sequence[Expression], upper: int) -> Route:
    model, end = query.cache.model, len(order) + 1
    forest, levels = _diagram(query, top, order, with_values=method in ("evmdd_paths", "hybrid"))
    forced = set(order) if method == "enumeration" else _forced(query, order)
    last_needed = len(order) if method == "enumeration" else _last_needed(query, order)
    visits, tried, _ = _arrivals(forest, levels, order, forced, last_needed, np.ones(forest.starts[-1]))[upper]
    limits.check(int(min(tried, 1e18)), limits.PATHS, "edges to walk; the default method does not walk paths")

    stage_of = {node: stage for stage, node in enumerate(order, 1)}
    rows = [(1, model.size, 0, 0, end)]
    links: list[tuple[int, int]] = []
    for node in order:
        first, stride = len(links), node._radix
        for parent in reversed(model.parents(node)):
            links.append((stage_of[parent], stride))
            stride *= parent._radix
        rows.append((node._radix, model.offsets[node], first, len(links), end))
    stages = np.array(rows, np.int64)
    for stage in reversed(range(len(order))):
        stages[stage, NEXT_FORCED] = stage + 1 if order[stage] in forced else stages[stage + 1, NEXT_FORCED]

    counts = np.diff(forest.starts, prepend=0)
    nodes = np.zeros((forest.starts[-1], 5), np.int32)
    nodes[:, STAGE] = np.repeat([end, *levels], counts)
    radices = np.repeat([0, *forest.radices], counts)
    nodes[:, EDGES] = np.cumsum(radices) - radices
    lower, terminals, size = [], None, int(forest.starts[0])
    if isinstance(forest, ValuedForest):
        (lowest, highest), root = forest.ranges, forest.roots[0]
        widths = (highest - lowest + 1) * (nodes[:, STAGE] > upper)
        size = int(highest[root] - lowest[root]) + 2  # with a spare zero, for states that cannot occur
        limits.check(
            8 * (size + int(widths.sum(dtype=float))),
            min(query.options.memory, 8 << 30),
            f"bytes for the method {method!r}",
        )
        nodes[:, LOWEST], nodes[:, WIDTH], nodes[:, SPREAD] = lowest, widths, np.cumsum(widths) - widths
        lower = [(level, model.slots(order[stage - 1])) for level, stage in enumerate(levels) if stage > upper][::-1]
        terminals = np.arange(top._radix)
        if isinstance(top, Total) and not query.conditions:
            drawn = tuple(model.component(order[stage - 1]) for stage in levels)
            terminals = valued(query.cache, top, query.options, drawn).terminals(top)
        terminals = terminals - (forest.offset + lowest[root])
        terminals[(terminals < 0) | (terminals >= size)] = size - 1
        terminals = None if np.array_equal(terminals, np.arange(top._radix)) else terminals
    link_table = np.array(links, np.int64).reshape(-1, 2)
    return Route(stages, link_table, nodes, forest, lower, upper + 1, last_needed, visits + 1, terminals, size)
