"""The functions that make gates over a graph, which `links` reads."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .. import limits
from .._util.wording import listed, quoted
from ..errors import InputError, note
from . import slips, totals, values
from .component import Event
from .direction import states_at_extremes
from .expression import Expression, Gate, Labels, Total, has_values, note_true_first
from .gates import with_name
from .kinds.network import TO, Connected, MaxFlow
from .kinds.sums import whole_weights
from .kinds.topology import Topology
from .links import Graph, GraphDraft, draft_of, find_vertex, graph_of, is_perfect
from .values import Exact
from .walk import bottom_up

if TYPE_CHECKING:
    import networkx
    import pandas as pd

Links: TypeAlias = "Iterable[Sequence[Any]] | pd.DataFrame | networkx.Graph | Expression"
Ends: TypeAlias = "Hashable | list[Hashable] | Mapping[Hashable, Expression | float]"
Positions: TypeAlias = "Mapping[Hashable, Sequence[float]] | None"

LARGEST_FLOW = 2**60  # in the unit that makes every capacity whole


def connected(
    links: Links,
    terminals: Iterable[Hashable] | None = None,
    nodes: Mapping[Hashable, Expression] | None = None,
    directed: bool | None = None,
    *,
    positions: Positions = None,
    name: str | None = None,
    labels: Labels = None,
) -> Gate:
    """Return the gate that is 1 when some vertices of a graph are connected.

    Each link has a *part*, which is any component or gate, and may serve several links. A part is
    up unless it is in its worst state. So an event, or a fault tree, is up until it has occurred.

    Parameters
    ----------
    links : list, pandas.DataFrame, networkx.Graph, or a gate over a graph
        A list has ``(vertex, vertex, part)`` for each link. With no part, a link never fails.

        A DataFrame has the columns `from` and `to`. It, or each edge of a NetworkX graph, has
        either a `component`, or a `reliability` from which a component is made. A node of such a
        graph may have those too, and a `pos`. A link's own `directed` outranks the argument.
    terminals : list, optional
        The vertices that must be up, and connected. By default these are all the vertices.
    nodes : dict, optional
        The part of each vertex that can fail. A component that is itself given as a vertex needs
        no entry here, which is the short way to write a block diagram.
    directed : bool, optional
        If true, each link leads only from its first vertex to its second, and the first terminal
        must reach the others. By default only a NetworkX DiGraph is directed.
    positions : dict, optional
        The ``(x, y)`` of each vertex, for drawings.
    name : str, optional
        A name to ask for the gate by.
    labels : list of str, optional
        A label for each of the gate's states. It needs a `name`.

    Returns
    -------
    Gate

    Examples
    --------
    >>> import mvlkit as mv
    >>> a, b, c = (mv.Component(name, [0.1, 0.9]) for name in "ABC")
    >>> ring = [("s", "t", a), ("s", "x", b), ("x", "t", c)]
    >>> mv.System(mv.connected(ring, ["s", "t"])).probabilities().round(6).tolist()
    [0.019, 0.981]

    The same system as a block diagram, in which the vertices fail:

    >>> wires = [("in", a), (a, "out"), ("in", b), (b, c), (c, "out")]
    >>> mv.System(mv.connected(wires, ["in", "out"])).probabilities().round(6).tolist()
    [0.019, 0.981]
    """
    graph = _graph(links, directed, nodes, positions)
    topology = graph.topology
    _refuse_bare_probabilities(graph)
    if terminals is None:
        ends = _every_vertex(topology, is_quiet=False)
        if graph.only_vertices_fail:
            note("with no terminals, every block must be up; name the way in and the way out")
    elif isinstance(terminals, Set) and any(link.directed for link in topology.links):
        raise InputError("the first terminal must reach the others, so give a list, and not a set")
    else:
        given = list(terminals) if isinstance(terminals, Set) else terminals
        ends = _numbers(topology, values.items(given, "the terminals"), "terminal")
    if len(ends) < 2:
        raise InputError("connected needs two or more different terminals")
    _refuse_unreachable(topology, ends[:1], ends[1:])
    note_true_first("'connected'", graph.parts)
    return Gate(Connected(topology, ends, _down_states(graph.parts)), graph.parts, 2, name, labels)


def max_flow(
    links: Links,
    source: Ends,
    sink: Ends,
    directed: bool | None = None,
    *,
    positions: Positions = None,
    name: str | None = None,
) -> Gate:
    """Return the most that can flow through a graph, as a total.

    A link carries the performance of its part, as that part would count in a `total`. A part with
    two states and no performances carries 1 while it is up. The result can be compared, given to
    `threshold`, added to other totals, and held against a demand by `System.adequacy`.

    Parameters
    ----------
    links : list, pandas.DataFrame, networkx.Graph, or a gate over a graph
        As for `connected`. In place of a part, a number is a capacity that never fails, and None
        sets no limit. Beside a `reliability`, a link may have a `capacity`.
    source, sink : vertex, list of vertices, or dict
        Where the flow starts, and where it ends. A dict limits what each vertex can give or take,
        by a number or by a part, such as a generator.
    directed : bool, optional
        If true, each link leads only from its first vertex to its second. By default only a
        NetworkX DiGraph is directed.
    positions : dict, optional
        The ``(x, y)`` of each vertex, for drawings.
    name : str, optional
        A name to ask for the gate by.

    Returns
    -------
    Gate
        Its states are flows. Some of them may have no probability.

    Examples
    --------
    >>> import mvlkit as mv
    >>> a = mv.Component("A", [0.5, 0.5], performance=[0, 30])
    >>> b = mv.Component("B", [0.25, 0.75], performance=[0, 20])
    >>> pipes = [("Well", "Tank", a), ("Spring", "Tank", b), ("Tank", "Town", 40)]
    >>> mv.System(mv.max_flow(pipes, ["Well", "Spring"], "Town")).probabilities().to_dict()
    {0: 0.125, 20: 0.375, 30: 0.125, 40: 0.375}
    """
    graph = _graph(links, directed, None, positions)
    if isinstance(source, Mapping) or isinstance(sink, Mapping):
        draft = draft_of(table_gate(graph, None), None)
        source = _behind_links(draft, source, "source")
        sink = _behind_links(draft, sink, "sink")
        graph = draft.graph()
    topology = graph.topology
    if topology.failing:
        vertex = quoted(topology.vertices[topology.failing[0]])
        raise InputError(
            f"in a flow only links have parts, but the vertex {vertex} has one; split that vertex "
            "into a way in and a way out, with a link between them"
        )
    sources = _numbers(topology, _one_or_more(topology, source), "source")
    sinks = _numbers(topology, _one_or_more(topology, sink), "sink")
    if not sources or not sinks or set(sources) & set(sinks):
        raise InputError("a flow needs a source and a sink, and no vertex can be both")
    _refuse_unreachable(topology, sources, sinks)
    for part in dict.fromkeys(graph.parts):
        slips.note_lost_performances([part])  # a link counts its part as a total would
    if all(map(is_perfect, graph.parts)):
        note("no link of this network can fail, since each has only a fixed capacity")
    return with_name(flow_total(graph, sources, sinks), name, None)


def max_flow_in_formula(links: Expression, *vertices: str) -> Gate:
    """The last vertex is the sink, unless the word TO stands before several."""
    names = map(str, graph_of(links).topology.vertices)
    if TO in vertices and TO not in names:
        place = vertices.index(TO)
        return max_flow(links, list(vertices[:place]), list(vertices[place + 1 :]))
    return max_flow(links, list(vertices[:-1]), vertices[-1])


def connected_in_formula(links: Expression, *terminals: str) -> Gate:
    """With no terminals, all the vertices are meant."""
    return connected(links, terminals or None)


def table_gate(graph: Graph, name: str | None) -> Gate:
    """Return the gate that stands for a whole graph: whether all its vertices are connected."""
    ends = _every_vertex(graph.topology, is_quiet=True)
    kind = Connected(graph.topology, ends, _down_states(graph.parts), is_table=True)
    return Gate(kind, graph.parts, 2, name)


def flow_total(graph: Graph, sources: tuple[int, ...], sinks: tuple[int, ...]) -> Total:
    """Return the total that is a graph's flow between checked vertices."""
    by_value = {part: _by_value(part) for part in graph.parts}
    inputs = tuple(by_value[part] for part in graph.parts)
    unit, rows = whole_weights([_capacities(part) for part in inputs])
    _note_missing_capacities(inputs)

    no_limit = sum(max(row, default=0) for row in rows) + 1
    if no_limit > LARGEST_FLOW:
        raise InputError("the capacities of this network have too many digits; round them")
    rows = tuple(row or (0, no_limit) for row in rows)
    lowest = [
        row[-1] if is_perfect(part) else min(row) for part, row in zip(inputs, rows, strict=True)
    ]
    least = graph.topology.max_flow(sources, sinks, lowest)
    most = graph.topology.max_flow(sources, sinks, list(map(max, rows)))
    if most >= no_limit:
        raise InputError("links with no limit join a source to a sink, so the flow has none")

    scale = [flow for flow in _sums_up_to(most, rows) if flow >= least]
    if len(scale) < 2:
        scale.append(most + 1)  # never reached, but a gate needs two states
    gate = Gate(MaxFlow(graph.topology, sources, sinks, rows, tuple(scale)), inputs, len(scale))
    return Total((gate._copy(_performance=tuple(Fraction(flow, unit) for flow in scale)),))


def _graph(links: Links, directed: bool | None, nodes: object, positions: object) -> Graph:
    if isinstance(links, Expression) and directed is None and nodes is None and positions is None:
        return graph_of(links)
    draft = draft_of(links, directed)
    if nodes is not None:
        draft.set_parts(nodes)
    if positions is not None:
        draft.set_positions(positions)
    return draft.graph()


# The ends


def _numbers(topology: Topology, given: Iterable[object], role: str) -> tuple[int, ...]:
    number = {vertex: place for place, vertex in enumerate(topology.vertices)}
    return tuple(dict.fromkeys(number[find_vertex(number, vertex, role)] for vertex in given))


def _every_vertex(topology: Topology, is_quiet: bool) -> tuple[int, ...]:
    """Return all the vertices. If links have directions, the first must be able to start."""
    everyone = range(len(topology.vertices))
    if not any(link.directed for link in topology.links):
        return tuple(everyone)
    entered = {link.head for link in topology.links}
    entered |= {link.tail for link in topology.links if not link.directed}
    roots = [vertex for vertex in everyone if vertex not in entered]
    root = roots[0] if roots else topology.links[0].tail
    if not roots and not is_quiet:
        note(
            f"with no terminals, {quoted(topology.vertices[root])} is taken as the vertex that "
            "must reach all the others, since it comes first"
        )
    return (root, *(vertex for vertex in everyone if vertex != root))


def _one_or_more(topology: Topology, given: Any) -> list[object]:
    """A tuple may be one vertex, as in a grid."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    if not is_several or (isinstance(given, tuple) and given in topology.vertices):
        return [given]
    return list(given)


def _behind_links(draft: GraphDraft, ends: Ends, role: str) -> Ends:
    """Join some limited sources or sinks to one new vertex, by a link for each limit."""
    if not isinstance(ends, Mapping):
        return ends
    joint = f"All {role}s"
    while joint in draft.vertices:
        joint += "'"
    for given, part in ends.items():
        vertex = find_vertex(draft.vertices, given, role)
        tail, head = (joint, vertex) if role == "source" else (vertex, joint)
        draft.add_link(tail, head, part, directed=True)
    return joint


def _refuse_unreachable(topology: Topology, starts: Sequence[int], ends: Sequence[int]) -> None:
    all_up = np.ones((1, len(topology.links) + len(topology.failing)), np.bool_)
    reached = np.vstack([topology.reached(start, all_up) for start in starts])

    def names(vertices: Iterable[int]) -> str:
        return listed((quoted(topology.vertices[vertex]) for vertex in vertices), 5)

    cut_off = [end for end in ends if not reached[:, end].any()]
    useless = [
        start for start, row in zip(starts, reached, strict=True) if not row[list(ends)].any()
    ]
    if cut_off or useless:
        raise InputError(
            f"no route leads from {names(useless or starts)} to {names(cut_off or ends)}, "
            "even when every part is up"
        )


# The parts


def _down_states(parts: Sequence[Expression]) -> tuple[int, ...]:
    worst = {part: _worst_state(part) for part in dict.fromkeys(parts)}
    return tuple(worst[part] for part in parts)


def _worst_state(part: Expression) -> int:
    """A gate over events may be a failure, as ``a | b`` is, or a success, as ``~a`` is."""
    if not part._inputs:
        return 1 if isinstance(part, Event) else 0
    leaves = [node for node in bottom_up([part]) if not isinstance(node, Gate)]
    events = [node for node in leaves if isinstance(node, Event)]
    if not events:
        return 0
    at_best, at_worst = states_at_extremes(part)
    is_failure = len(events) == len(leaves) if at_best == at_worst else at_best < at_worst
    return part._radix - 1 if is_failure else 0


def _refuse_bare_probabilities(graph: Graph) -> None:
    """A number in place of a part is a capacity, but is easily meant as a probability."""
    numbers = [part._amounts[1] for part in graph.parts if is_perfect(part) and part._performance]
    if numbers and (all(map(is_perfect, graph.parts)) or any(0 < each < 1 for each in numbers)):
        raise InputError(
            "a number in place of a link's part is a fixed capacity, and no probability; "
            "give a component, or a table with a column 'reliability'"
        )


def _by_value(part: Expression) -> Expression:
    twins = totals.twins([part])
    return Total((part,), twins) if twins else part


def _capacities(part: Expression) -> Sequence[Exact]:
    """Return what a link carries in each state, or nothing if it has no limit."""
    if has_values(part):
        if min(part._amounts) < 0:
            raise InputError(f"a link cannot carry a negative performance, as {part._title} has")
        return part._amounts
    if is_perfect(part):
        return ()
    return part._amounts[::-1] if _worst_state(part) else part._amounts


def _note_missing_capacities(parts: Sequence[Expression]) -> None:
    plain = [part._title for part in parts if not has_values(part) and not is_perfect(part)]
    if plain and any(map(has_values, parts)):
        note(
            f"other links have capacities, but with no performances a link carries only 1 for "
            f"each state above its worst: {listed(dict.fromkeys(plain), 5)}; give performances, or "
            "put the part in series with a capacity, as in minimum(pipe, valve)"
        )


def _sums_up_to(most: int, rows: Sequence[Sequence[int]]) -> list[int]:
    """A flow is as large as some cut, and so is a sum of some links' capacities."""
    step = math.gcd(*(capacity for row in rows for capacity in row if capacity <= most)) or 1
    sums = {0}
    for row in rows:
        if len(sums) > most // step:  # every multiple is there
            break
        sums |= {partial + each for partial in sums for each in row if partial + each <= most}
        limits.check(len(sums), limits.STATES, "different flows; round the capacities")
    return sorted(sums)
