"""A decision diagram as a graph."""

from collections.abc import Sequence

from .. import limits
from ..diagram.forest import Forest
from ..diagram.jit import Floats
from ..model.expression import State
from ..palette import HIGHLIGHT, PAPER, state_colours
from .graph import Drawing, label, new_drawing

_MARKED = {"color": HIGHLIGHT, "penwidth": "2.2"}


def draw_diagram(
    forest: Forest,
    names: Sequence[str],
    states: Sequence[State],
    failure_state: int,
    probabilities: Sequence[Floats] | None,
    path: Sequence[int],
) -> Drawing:
    """Draw the first root. Edges to one child are merged, and the path that `path` selects is dashed."""
    limits.check(forest.size, limits.DRAWN_NODES, "nodes in a drawing; draw a gate lower down, or restrict it")
    graph = new_drawing(ranksep="0.4", nodesep="0.3")
    visited = set(forest.walk(path)) if max(path, default=-1) >= 0 else set()
    for level, name in enumerate(names):
        nodes = range(forest.starts[level], forest.starts[level + 1])
        with graph.subgraph(graph_attr={"rank": "same"}) as rank:
            for node in nodes:
                rank.node(f"n{node}", label(name), fillcolor=PAPER, **_MARKED if node in visited else {})
        for node in nodes:
            merged: dict[int, list[int]] = {}
            for state, child in enumerate(forest.children(node)):
                merged.setdefault(child, []).append(state)
            for child, taken in merged.items():
                text = ",".join(map(str, taken))
                if probabilities is not None:
                    text += "/" + _short(probabilities[level][taken].sum())
                marked = node in visited and path[level] in taken
                style = {**_MARKED, "style": "dashed", "fontcolor": HIGHLIGHT} if marked else {}
                graph.edge(f"n{node}", f"n{child}", label(f" {text} "), **style)
    colours = state_colours(len(states), failure_state)
    with graph.subgraph(graph_attr={"rank": "sink"}) as rank:
        for node in sorted({int(forest.roots[0]), *forest.edges.tolist()} & set(range(len(states)))):
            text = f"{node}: {states[node]}" if isinstance(states[node], str) else str(states[node])
            style = _MARKED if node in visited else {}
            rank.node(
                f"n{node}", label(text), shape="box", width="0.4", height="0.35", fillcolor=colours[node], **style
            )
    return graph


def _short(probability: float) -> str:
    """Four digits, or as many as it takes not to look like certainty."""
    texts = (f"{probability:.{digits}g}" for digits in range(4, 13))
    return next((text for text in texts if text != "1"), "1")
