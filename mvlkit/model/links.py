"""A graph with its parts, from any of the forms in which a user gives one."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

from .._util.wording import listed, quoted, suggestion
from ..errors import InputError, MvlkitError, note
from . import values
from .component import Component
from .expression import Expression, Gate, Total
from .gates import constant
from .kinds.network import MaxFlow, Network
from .kinds.single import Constant
from .kinds.topology import Link, Topology

END_COLUMNS = (("from", "to"), ("source", "target"), ("u", "v"), ("tail", "head"))
PART_KEYS = ("component", "link", "part")
RELIABILITY_KEYS = ("reliability", "availability")
_YES = ("yes", "true", "1", "1.0")
_NO = ("no", "false", "0", "0.0")

Position = tuple[float, float]


class Graph(NamedTuple):
    """A topology, with a part for each of its links and then for each of its failing vertices."""

    topology: Topology
    parts: tuple[Expression, ...]

    @property
    def only_vertices_fail(self) -> bool:
        """Whether some vertices can fail and no link can, as in a block diagram."""
        of_links = self.parts[: len(self.topology.links)]
        return bool(self.topology.failing) and all(map(is_perfect, of_links))


class GraphDraft:
    """Collects the links and the vertices of a graph."""

    def __init__(self) -> None:
        self.links: list[tuple[Hashable, Hashable, bool, Expression]] = []
        self.vertices: dict[Hashable, Expression | None] = {}
        self.positions: dict[Hashable, Position] = {}
        self.without_parts: list[str] = []  # the links that may have been meant to have one
        self._without_reliability: list[str] = []  # those with no part, or only a fixed capacity
        self._has_reliabilities = False
        self._made: Counter[str] = Counter()

    def add_link(self, tail: Any, head: Any, part: object, directed: bool) -> None:
        """Add a link. With None as its part it never fails, and a number is a fixed capacity."""
        self.links.append((self._vertex(tail), self._vertex(head), directed, _as_part(part)))

    def add_described_link(
        self, tail: Any, head: Any, details: Mapping[str, Any], directed: bool
    ) -> None:
        """Add a link from the cells of its row, or from the attributes of its edge.

        It has the direction that its details give, and otherwise that of `directed`.
        """
        given = _filled(details)
        title = f"{tail}-{head}"
        part = self.part_from(given, title)
        if part is None:
            self.without_parts.append(title)
        if not isinstance(part, Expression):
            self._without_reliability.append(title)
        if any(key in given for key in RELIABILITY_KEYS):
            self._has_reliabilities = True
        if "directed" in given:
            directed = is_directed(given["directed"])
        self.add_link(tail, head, part, directed)

    def part_from(self, details: Mapping[str, Any], default_name: str) -> object:
        """Return the part among some details, or else make one from a reliability or a capacity."""
        given = _filled(details)
        part = next((given[key] for key in PART_KEYS if key in given), None)
        reliability = next((given[key] for key in RELIABILITY_KEYS if key in given), None)
        capacity = given.get("capacity")
        if isinstance(part, Expression):
            if capacity is not None and part._performance is None and not isinstance(part, Total):
                note(f"the capacity beside {part._title} is not used; give it performances instead")
            if reliability is not None:
                note(f"the reliability beside {part._title} is not used, since it has its own")
            return part
        if reliability is None:
            if part is not None and capacity is not None:
                raise InputError(f"{quoted(part)} is no component, so it needs a 'reliability'")
            return capacity if part is None else part

        name = str(given.get("name", default_name) if part is None else part)
        self._made[name] += 1
        if part is None and self._made[name] > 1:  # a parallel link
            name += f" ({self._made[name]})"
        up = values.probability(reliability, name)
        performance = None if capacity is None else [0, capacity]
        return Component(name, [1 - up, up], labels=["Down", "Up"], performance=performance)

    def set_parts(self, nodes: object) -> None:
        """Give some vertices their parts, from a dict."""
        for vertex, part in values.pairs(nodes, "the nodes"):
            if not isinstance(part, Expression):
                raise InputError(f"the vertex {quoted(vertex)} needs a component or a gate")
            self.vertices[find_vertex(self.vertices, vertex, "vertex")] = part

    def set_positions(self, positions: object) -> None:
        """Give some vertices their places in a drawing, from a dict."""
        for vertex, place in values.pairs(positions, "the positions"):
            what = f"the position of {quoted(vertex)}"
            numbers = [values.number(each, what) for each in values.items(place, what)]
            if len(numbers) != 2:
                raise InputError(f"{what} must be a pair (x, y)")
            self.positions[find_vertex(self.vertices, vertex, "vertex")] = (numbers[0], numbers[1])

    def graph(self, name: str | None = None) -> Graph:
        """Return the finished graph. Its vertices are sorted, so the order of rows is forgotten."""
        if not self.links:
            raise InputError("a network needs at least one link")
        _refuse_twins(self.vertices)
        _note_near_twins(vertex for vertex, part in self.vertices.items() if part is None)
        vertices = sorted(self.vertices, key=_natural)
        number = {vertex: place for place, vertex in enumerate(vertices)}
        failing = {number[v]: part for v in vertices if (part := self.vertices[v]) is not None}
        if self._has_reliabilities and self._without_reliability:
            note(
                f"the links {listed(self._without_reliability, 5)} have no reliability, and so "
                "never fail; if that is meant, give them the reliability 1"
            )
        elif self.without_parts and not failing:
            self._doubt_missing_parts()
        topology = Topology(
            vertices=tuple(vertices),
            links=tuple(Link(number[a], number[b], directed) for a, b, directed, _ in self.links),
            failing=tuple(failing),
            positions={number[vertex]: place for vertex, place in self.positions.items()},
            name=name,
        )
        return Graph(topology, (*(part for *_, part in self.links), *failing.values()))

    def _doubt_missing_parts(self) -> None:
        advice = "give each a 'component' or a 'reliability'"
        if len(self.without_parts) == len(self.links):
            raise InputError(f"no link or vertex of this network can fail; {advice}")
        note(
            f"the links {listed(self.without_parts, 5)} have no part, and so never fail; "
            f"{advice}, or in a list give None as the part"
        )

    def _vertex(self, given: Any) -> Hashable:
        """A component may stand for its own vertex, as a block of a block diagram does."""
        if isinstance(given, Expression):
            if given.name is None:
                raise InputError(f"a block needs a name, which {given._title} lacks")
            if self.vertices.get(given.name) not in (None, given):
                raise InputError(f"two different blocks are named {given._title}")
            self.vertices[given.name] = given
            return given.name
        if _is_empty(given) or not isinstance(given, Hashable):
            raise InputError(f"{quoted(given)} cannot be a vertex")
        self.vertices.setdefault(given, None)
        vertex: Hashable = given
        return vertex


def draft_of(links: Any, directed: bool | None) -> GraphDraft:
    """Start from a list, a DataFrame, a NetworkX graph, or a gate that has a graph."""
    draft = GraphDraft()
    if isinstance(links, Expression):
        _add_graph(draft, graph_of(links), directed)
    elif hasattr(links, "is_directed"):
        _add_networkx(draft, links, links.is_directed() if directed is None else directed)
    elif values.is_frame(links):
        _add_frame(draft, links, bool(directed))
    else:
        for number, row in enumerate(values.items(links, "the links"), 1):
            try:
                tail, head, *rest = _two_or_three(row)
                third = rest[0] if rest else {}
                if isinstance(third, Mapping):  # as in NetworkX's edges(data=True)
                    draft.add_described_link(tail, head, third, bool(directed))
                else:
                    draft.add_link(tail, head, third, bool(directed))
            except MvlkitError as error:
                raise error.at(f"link {number}") from None
    return draft


def network_gate(node: Expression) -> Gate | None:
    """Return the gate over a graph that a node is, or is only a total or a second name of."""
    while isinstance(node, Gate):
        if isinstance(node._kind, Network):
            return node
        if len(node._inputs) != 1:
            break
        (node,) = node._inputs
    return None


def graph_of(node: Expression) -> Graph:
    """Return the graph of a gate, with the parts as they were given."""
    gate = network_gate(node)
    if gate is None or not isinstance(gate._kind, Network):
        raise InputError(f"{node._title} is no network, and has no links")
    parts = gate._inputs
    if isinstance(gate._kind, MaxFlow):  # which puts a total around a min, a max or a vote
        parts = tuple(part._inputs[0] if _is_wrapper(part) else part for part in parts)
    return Graph(gate._kind.topology, parts)


def find_vertex(vertices: Iterable[Hashable], given: object, role: str) -> Hashable:
    """Return the vertex that a user means. In a formula or a table, every vertex is text."""
    wanted = given.name if isinstance(given, Expression) else given
    if isinstance(wanted, Hashable) and wanted in vertices:
        return wanted
    by_text = {str(vertex): vertex for vertex in vertices}
    if str(wanted) not in by_text:
        hint = suggestion(str(wanted), by_text) or f"; the vertices are {listed(by_text)}"
        raise InputError(f"the {role} {quoted(wanted)} is at the end of no link{hint}")
    return by_text[str(wanted)]


def is_directed(cell: object) -> bool:
    """Read a link's entry under 'directed'."""
    text = str(cell).strip().casefold()
    if text not in _YES + _NO:
        raise InputError(f"'directed' is yes or no, not {quoted(cell)}")
    return text in _YES


def is_perfect(part: Expression) -> bool:
    """Whether a part stands for a link that never fails. It has a fixed capacity, or no limit."""
    return (
        isinstance(part, Gate)
        and part.name is None
        and part._kind == Constant(1)
        and part._radix == 2
    )


def _add_graph(draft: GraphDraft, graph: Graph, directed: bool | None) -> None:
    topology, parts = graph
    names = topology.vertices
    for link, part in zip(topology.links, parts, strict=False):
        one_way = link.directed if directed is None else directed
        draft.add_link(names[link.tail], names[link.head], part, one_way)
    of_vertices = zip(topology.failing, parts[len(topology.links) :], strict=True)
    draft.vertices |= {names[vertex]: part for vertex, part in of_vertices}
    draft.positions |= {names[vertex]: place for vertex, place in topology.positions.items()}


def _add_networkx(draft: GraphDraft, graph: Any, directed: bool) -> None:
    if directed and not graph.is_directed():
        raise InputError("the edges of this graph have no direction; use a DiGraph")
    for tail, head, details in graph.edges(data=True):
        try:
            # A Graph may turn an edge round, so it cannot say which way the edge leads.
            if not graph.is_directed() and is_directed(_filled(details).get("directed", False)):
                raise InputError("an edge of this graph cannot have a direction; use a DiGraph")
            draft.add_described_link(tail, head, details, directed)
        except MvlkitError as error:
            raise error.at(f"the edge {quoted((tail, head))}") from None
    for vertex, details in graph.nodes(data=True):
        if isinstance(vertex, Expression):
            continue
        draft.vertices.setdefault(vertex, None)
        part = draft.part_from(details, str(vertex))
        if part is not None:
            draft.set_parts({vertex: part})
        place = details.get("pos", (details.get("x"), details.get("y")))
        if not isinstance(place, str) and all(isinstance(each, Real) for each in place):
            draft.set_positions({vertex: list(place)[:2]})


def _add_frame(draft: GraphDraft, frame: Any, directed: bool) -> None:
    headings = {str(heading).strip().casefold(): heading for heading in frame.columns}
    named = ([headings[a], headings[b]] for a, b in END_COLUMNS if a in headings and b in headings)
    ends = next(named, None)
    is_plain = len(frame.columns) == 3 and all(isinstance(x, Expression) for x in frame.iloc[:, 2])
    if ends is None and not is_plain:
        raise InputError(
            f"a DataFrame of links needs the columns 'from' and 'to', not {listed(frame.columns)}"
        )
    tail, head = ends or frame.columns[:2]
    for number, row in enumerate(frame.to_dict("records"), 2):  # the header is row 1
        try:
            parts = (cell for key, cell in row.items() if key not in (tail, head))
            found = next((cell for cell in parts if isinstance(cell, Expression)), None)
            details = row if found is None else row | {"component": found}
            draft.add_described_link(row[tail], row[head], details, directed)
        except MvlkitError as error:
            raise error.at(f"the links, row {number}") from None


def _two_or_three(row: object) -> list[Any]:
    cells = values.items(row, "a link")
    if len(cells) not in (2, 3):
        raise InputError(f"a link is (vertex, vertex, part), not {quoted(row)}")
    return cells


def _as_part(part: object) -> Expression:
    if isinstance(part, Expression):
        return part
    if part is None or (isinstance(part, float) and part == math.inf):
        return constant(1)
    if isinstance(part, Real) and not values.is_boolean(part):
        if part < 0:
            raise InputError(f"a capacity cannot be negative, as {part} is")
        return constant(1)._copy(_performance=(0, values.exact(part, "a capacity")))
    raise InputError(f"the part of a link is a component or a gate, not {quoted(part)}")


def _is_wrapper(part: Expression) -> bool:
    is_lone_total = isinstance(part, Total) and len(part._summands) == 1
    return is_lone_total and part.name is None


def _filled(details: Mapping[str, Any]) -> dict[str, Any]:
    """Return the details that are not empty, with their keys in lower case."""
    return {
        str(key).strip().casefold(): value for key, value in details.items() if not _is_empty(value)
    }


def _is_empty(cell: object) -> bool:
    if isinstance(cell, Expression):
        return False
    return cell is None or (isinstance(cell, str | float) and (cell == "" or cell != cell))


def _refuse_twins(vertices: Iterable[Hashable]) -> None:
    for text, count in Counter(map(str, vertices)).items():
        if count > 1:
            raise InputError(f"two vertices both read {quoted(text)}, such as a number and a text")


def _note_near_twins(vertices: Iterable[Hashable]) -> None:
    spellings: dict[str, Hashable] = {}
    for vertex in vertices:
        first = spellings.setdefault(str(vertex).strip().casefold(), vertex)
        if first != vertex:
            note(f"{quoted(first)} and {quoted(vertex)} are read as two different vertices")


def _natural(vertex: Hashable) -> tuple[str, str]:
    """Return a key that puts 9 before 10."""
    text = str(vertex)
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), text), text
