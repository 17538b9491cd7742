"""Where a network's vertices and links go. The drawing and the explorer share this plan.

A link with a part has a *tag* on its way, which bears the part's name. It is drawn as two lines
that meet there. The tags of parallel links stand side by side, which keeps the links apart.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import limits
from .._util.wording import listed
from ..errors import InputError
from ..model.expression import Expression
from ..model.kinds.network import Connected, MaxFlow
from ..model.kinds.topology import Link, Topology
from ..model.links import graph_of, is_perfect, network_gate
from ..model.nodes import kind_of, named_inputs, title_of
from ..model.walk import bottom_up
from .graph import Drawing, new_drawing
from .labels import wrapped

MOST_LINKS = 1000

# In points
INCH = 72
LETTER, LINE = 6.8, 13
LENGTHS = (30, 45, 60, 72, 84, 96, 112, 130, 150, 180)  # of a middling link, tried in turn
LEAST_SIDE = 180  # of a small network, taken as a square
CLEARANCE = 5  # between shapes
LEAD = 12  # the least that shows of a link on each side of its tag
DETOURS = (28, -28, 44, -44)  # to one side, of a link that would run through a vertex
SHARES = (0.5, 0.38, 0.62, 0.28, 0.72)  # of the way along a link, where its tag may stand


@dataclass
class Spot:
    """A vertex, or a link's tag. A place is the complex number x + iy."""

    text: str
    part: Expression | None = None
    is_vertex: bool = True
    role: str = ""  # "terminal", "source" or "sink", unless every vertex is a terminal
    place: complex = 0

    @property
    def size(self) -> complex:
        """The width and the height."""
        if not self.text:
            return 8 + 8j if self.is_vertex else 1 + 1j
        lines = self.text.split("\n")
        width, height = LETTER * max(map(len, lines)), LINE * len(lines)
        if not self.is_vertex:
            return complex(width + 6, height + 2)
        if self.part is not None:
            return complex(width + 18, height + 16)
        return complex(max(1.15 * width + 7, 22), height + 9)


class Stroke(NamedTuple):
    """A line between two spots, which is a link or a part of one."""

    tail: int
    head: int
    tag: int | None  # the spot of the link's tag
    has_arrow: bool = False


@dataclass
class Plan:
    """A network's spots, with the vertices first, and the lines between them."""

    spots: list[Spot]
    down_states: dict[Expression, int]  # of each part
    strokes: list[Stroke] = field(default_factory=list)
    is_block_diagram: bool = False

    def skeleton(self) -> Drawing:
        """Return an empty drawing that will lay out the spots, as the nodes n0, n1 and so on."""
        if self.is_block_diagram:
            return new_drawing(rankdir="LR", ranksep="0.35", nodesep="0.25")
        graph = new_drawing(splines="false", outputorder="edgesfirst")
        graph.engine = "neato"
        return graph

    def geometry(self, spot: Spot) -> dict[str, str]:
        """Return the Graphviz attributes that give a spot its size and its place."""
        size = spot.size / INCH
        found = {"width": f"{size.real:.3f}", "height": f"{size.imag:.3f}"}
        if not self.is_block_diagram:
            found |= {"pos": _pinned(spot.place / INCH), "fixedsize": "shape"}
        return found

    def clipping(self, stroke: Stroke) -> dict[str, str]:
        """Return the Graphviz attributes that leave no gap in a link whose tag is empty."""
        if stroke.tag is None or self.spots[stroke.tag].text:
            return {}
        return {"tailclip" if stroke.tag == stroke.tail else "headclip": "false"}


def can_be_drawn(top: Expression) -> bool:
    """Whether a top is a network, and is small enough for a picture of its graph."""
    if network_gate(top) is None:
        return False
    topology = graph_of(top).topology
    return len(topology.vertices) <= limits.DRAWN_NODES and len(topology.links) <= MOST_LINKS


def network_under(top: Expression) -> Expression:
    """Return the network that a top is, or else the only one below it."""
    if network_gate(top) is not None:
        return top
    found = [node for node in bottom_up([top]) if network_gate(node) is node]
    if not found:
        raise InputError(f"{title_of(top)} has no network; draw() shows its tree")
    if len(found) > 1:
        raise InputError(
            f"{title_of(top)} has several networks; "
            f"choose one with system[name], from {listed(map(title_of, found))}"
        )
    return found[0]


def plan_of(network: Expression, has_names: bool = True) -> Plan:
    """Lay out a network. Without names, only its terminals and its blocks have any text."""
    graph = graph_of(network)
    topology, parts = graph
    limits.check(len(topology.vertices), limits.DRAWN_NODES, "vertices in a drawing")
    limits.check(len(topology.links), MOST_LINKS, "links in a drawing")
    roles, down_states = _roles_and_down_states(network)
    of_links = [None if is_perfect(part) else part for part in parts[: len(topology.links)]]
    blocks = dict(zip(topology.failing, parts[len(topology.links) :], strict=True))

    plan = Plan([], dict(zip(parts, down_states, strict=True)))
    all_alike = list(roles.values()) == ["terminal"] * len(topology.vertices)
    marked = {} if all_alike else roles
    for number, vertex in enumerate(topology.vertices):
        text = wrapped(vertex) if has_names or number in marked or number in blocks else ""
        plan.spots.append(Spot(text, blocks.get(number), role=marked.get(number, "")))

    if graph.only_vertices_fail and len(roles) == 2 and not topology.positions:
        plan.is_block_diagram = True
        plan.strokes = list(_from_left_to_right(topology, *roles))
        return plan

    tags = [Spot(_name(part) if has_names else "", part, is_vertex=False) for part in of_links]
    for tag, link in zip(tags, topology.links, strict=True):
        number = len(plan.spots)
        plan.spots.append(tag)
        plan.strokes.append(Stroke(link.tail, number, number))
        plan.strokes.append(Stroke(number, link.head, number, link.directed))
    places = _vertex_places(topology, list(roles))
    for length in LENGTHS:
        is_cramped = length * math.sqrt(len(places)) < LEAST_SIDE
        if not is_cramped and _spread(plan.spots, topology.links, length * places):
            break
    return plan


def _roles_and_down_states(network: Expression) -> tuple[dict[int, str], Sequence[int]]:
    gate = network_gate(network)
    kind = None if gate is None else kind_of(gate)
    if isinstance(kind, MaxFlow):
        roles = dict.fromkeys(kind.sources, "source") | dict.fromkeys(kind.sinks, "sink")
        return roles, [row.index(min(row)) for row in kind.capacities]
    assert isinstance(kind, Connected)
    roles = dict.fromkeys(kind.terminals, "terminal")
    if any(link.directed for link in kind.topology.links):
        roles[kind.terminals[0]] = "source"
    return roles, kind.down_states


def _name(part: Expression | None) -> str:
    """An unnamed gate goes by its inputs."""
    if part is None:
        return ""
    return wrapped(part.name or listed([node.name for node in named_inputs(part)], 3))


def _pinned(place: complex) -> str:
    return f"{place.real:.4f},{place.imag:.4f}!"


def _from_left_to_right(topology: Topology, first: int, last: int) -> Iterator[Stroke]:
    """Turn each link the way that a current would flow from the first terminal to the last."""
    count = len(topology.vertices)
    conductance = np.zeros((count, count))
    for tail, head, _ in topology.links:
        np.add.at(conductance, ([tail, head, tail, head], [tail, head, head, tail]), [1, 1, -1, -1])
    current = np.zeros(count)
    current[[first, last]] = 1, -1
    voltage = np.linalg.lstsq(conductance, current, rcond=None)[0].round(9)
    for tail, head, directed in topology.links:
        if not directed and voltage[tail] < voltage[head]:
            tail, head = head, tail
        yield Stroke(tail, head, None, directed)


def _vertex_places(topology: Topology, terminals: Sequence[int]) -> np.ndarray:
    """Return the places that were given, and find the others. A middling link has length 1."""
    given = {vertex: complex(*place) for vertex, place in topology.positions.items()}
    corner = next(iter(given.values()), 0)
    unit = _middling_length(topology.links, given)
    places = {vertex: (place - corner) / unit for vertex, place in given.items()}
    if len(places) < len(topology.vertices):
        places = _by_springs(topology, places)
    found: np.ndarray = np.array([places[vertex] for vertex in range(len(topology.vertices))])
    across = found[terminals[-1]] - found[terminals[0]]
    if not given and across:  # turn it, so that it reads from left to right
        found *= abs(across) / across
    found /= _middling_length(topology.links, dict(enumerate(found)))
    return found


def _middling_length(links: Sequence[Link], places: Mapping[int, complex]) -> float:
    lengths = [abs(places[a] - places[b]) for a, b, _ in links if a in places and b in places]
    lengths = [length for length in lengths if length]
    if not lengths:  # no link has both its ends, so guess from how far the places spread
        spread = float(np.std(list(places.values()))) if places else 0.0
        return spread or 1.0
    return float(np.median(lengths))


def _by_springs(topology: Topology, pinned: Mapping[int, complex]) -> dict[int, complex]:
    graph = new_drawing()
    for vertex in range(len(topology.vertices)):
        place = {"pos": _pinned(pinned[vertex])} if vertex in pinned else {}
        graph.node(str(vertex), shape="point", **place)
    graph.edges(sorted({(str(min(a, b)), str(max(a, b))) for a, b, _ in topology.links}))
    lines = map(str.split, graph.pipe("plain", encoding="utf-8", engine="neato").splitlines())
    nodes = (words[1:4] for words in lines if words[0] == "node")
    return {int(vertex): complex(float(x), float(y)) for vertex, x, y in nodes}


def _spread(spots: Sequence[Spot], links: Sequence[Link], places: np.ndarray) -> bool:
    """Put the vertices at some places, and the tags between them. Return whether all have room."""
    middles = np.full(len(spots), complex(math.inf, 0))
    sizes = np.array([spot.size for spot in spots])

    def has_room(number: int, place: complex, margin: float) -> bool:
        apart = middles - place
        needed = (sizes + sizes[number]) / 2 + complex(margin, margin)
        return not np.any((abs(apart.real) < needed.real) & (abs(apart.imag) < needed.imag))

    all_fit = True
    for number, place in enumerate(places):
        all_fit &= has_room(number, place, LEAD)
        spots[number].place = middles[number] = place

    starts = places[[link.tail for link in links]]
    ways = places[[link.head for link in links]] - starts
    bundles = defaultdict(list)
    for number, (tail, head, _) in enumerate(links, len(places)):
        bundles[min(tail, head), max(tail, head)].append(number)
    for (tail, head), numbers in bundles.items():
        start, way = places[tail], places[head] - places[tail]
        side = 1j * way / abs(way) if way else 1j
        breadth = max(
            abs(side.real) * sizes[number].real + abs(side.imag) * sizes[number].imag
            for number in numbers
        )
        step = side * (breadth + 2 * CLEARANCE)
        first = -(len(numbers) - 1) / 2 if way else 1.5  # a loop's tag stands above its vertex
        for position, number in enumerate(numbers):
            options = [start + share * way + (first + position) * step for share in SHARES]
            # A tag on a crossing would seem to name both links.
            options.sort(key=lambda place: _near(place, starts, ways).sum() > len(numbers))
            others = np.delete(places, [tail, head])
            if _near(others, start, way).any():
                options = _detours(options, start, way, others) or options
            free = next((each for each in options if has_room(number, each, CLEARANCE)), None)
            leads = 2 * LEAD if spots[number].text else LEAD
            is_long_enough = not way or abs(way) > _hidden(sizes, way, tail, head, number) + leads
            all_fit &= free is not None and is_long_enough
            spots[number].place = middles[number] = options[0] if free is None else free
    return all_fit


def _near(places: ArrayLike, starts: ArrayLike, ways: ArrayLike) -> NDArray[np.bool_]:
    """Return whether some straight lines pass by some places."""
    offsets = np.subtract(places, starts)
    shares = (offsets / np.where(np.equal(ways, 0), 1, ways)).real.clip(0, 1)
    return np.asarray(abs(offsets - shares * ways) < LEAD)


def _detours(
    options: Sequence[complex], start: complex, way: complex, vertices: np.ndarray
) -> list[complex]:
    """Return places for a tag that bend its link clear of vertices, which it would seem to join."""
    side = 1j * way / (abs(way) or 1)
    moved = (place + aside * side for aside in DETOURS for place in options)
    ends = (start, start + way)
    return [
        place for place in moved if not any(_near(vertices, end, place - end).any() for end in ends)
    ]


def _hidden(sizes: np.ndarray, way: complex, tail: int, head: int, tag: int) -> float:
    """Return the length of a link that lies under its tag and its vertices."""
    taken = sizes[tag] + (sizes[tail] + sizes[head]) / 2
    through = min(taken.real / (abs(way.real) or 1e-9), taken.imag / (abs(way.imag) or 1e-9))
    return float(through * abs(way))
