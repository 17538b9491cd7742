"""A model's gates and components as a graph."""

from collections.abc import Iterable

from .. import limits
from ..errors import listed
from ..model.expression import Expression, Gate, Total, bottom_up
from ..model.values import plain
from ..palette import PAPER
from .graph import Drawing, label, new_drawing


def draw_tree(tops: Iterable[Expression]) -> Drawing:
    """Draw each gate above its inputs. Whatever feeds several gates is drawn once."""
    ids = {node: f"n{index}" for index, node in enumerate(bottom_up(tops))}
    limits.check(len(ids), limits.DRAWN_NODES, "nodes in a drawing; draw a gate lower down")
    graph = new_drawing(ranksep="0.35", ordering="out")
    for node, key in ids.items():
        if isinstance(node, Gate):
            lines = [node.name, _operation(node)] if node.name else [_operation(node)]
            graph.node(key, label(*lines), shape="box", style="filled,rounded", fillcolor=PAPER)
        else:
            graph.node(key, label(node.name), fillcolor="white")
        for below in node._inputs:
            graph.edge(key, ids[below], dir="back")
    return graph


def _operation(gate: Gate) -> str:
    detail, count = gate._detail, len(gate._inputs)
    match gate._kind:
        case "atleast":
            return f"{detail} of {count}"
        case "between":
            return f"{detail[0]} to {detail[1]} of {count}"
        case "threshold":
            return f"THRESHOLD {listed(map(plain, detail), 4)}"
        case "compare":
            below = gate._inputs[0]
            return f"{detail[0]} {plain(detail[1]) if isinstance(below, Total) else below.states[detail[1]]}"
        case "J" | "constant":
            return f"{gate._kind.upper()} {detail}"
    return gate._kind.upper()
