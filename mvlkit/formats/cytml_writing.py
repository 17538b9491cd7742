"""A model of MIN, MAX and J gates as CyTML."""

from collections import Counter, deque
from collections.abc import Iterable, Mapping

from .. import limits
from ..errors import LimitError
from ..model.component import Event
from ..model.expression import Expression, Gate
from ..model.model import Model
from . import xml
from .cytml import FIELDS, ROOT, TITLED
from .draft import helper_names
from .xml import Element, child


def holds(gate: Gate) -> bool:
    """Whether a gate can be written as it is. Others have to be synthesised first."""
    return gate._kind in ("min", "max", "and", "or", "same", "J", "not", "constant")


def write(model: Model, probabilities: Mapping[str, Iterable[float]]) -> bytes:
    """Return the tree of a model's one top, given each named node's probabilities.

    A node is written out where it is nearest the root, and is only a title elsewhere.
    """
    top, scale = model.tops[0], max(node._radix for node in model.nodes)
    titles, root = helper_names(model, _shared(model)), xml.root(ROOT)
    waiting, written = deque([(root, top, True, 1)]), {top}

    def number(node: Expression, state: int) -> str:
        return str(scale - 1 if state == node._radix - 1 else state)

    def add(parent: Element, node: Expression, depth: int) -> None:
        if node in titles:
            element = child(parent, "threat" if depth <= 3 and node._inputs else "cause")
            waiting.append((element, node, node not in written, depth))
            written.add(node)
        else:
            waiting.append((child(parent, "logic"), node, True, depth))

    while waiting:
        element, node, first, depth = waiting.popleft()
        if depth > limits.XML_DEPTH - 5:
            raise LimitError(f"{node._title} is deeper than the limit of {limits.XML_DEPTH} nested elements allows")
        if element.tag != "logic":
            data = child(element, "data")
            child(data, "title", titles[node])
            if first and node.description:
                child(data, "description", node.description)
            if first:
                states = child(data, "states", **{"radix": str(node._radix)} if node._radix < scale else {})
                states.attrib.update({"event": "true"} if isinstance(node, Event) else {})
                for state, chance in enumerate(probabilities[node.name] if node.name else ()):
                    holder, amounts = child(states, "state", id=number(node, state)), node._performance
                    row = node._labels and node._labels[state], repr(float(chance)), amounts and str(amounts[state])
                    for tag, text in zip(FIELDS, row, strict=True):
                        if text:
                            child(holder, tag, str(text))
            if first and isinstance(node, Gate):
                waiting.append((child(element, "logic"), node, True, depth + 1))
            continue
        assert isinstance(node, Gate)
        element.set("type", {"and": "min", "same": "min", "or": "max", "not": "j"}.get(node._kind, node._kind.lower()))
        if node._kind in ("J", "not", "constant"):
            element.set("value", number((*node._inputs, node)[0], node._detail or 0))
        for below in node._inputs:
            add(element, below, depth + 1)
    for count, element in enumerate(root.iter(ROOT, "logic", *TITLED)):
        element.set("id", str(count))
    root.set("radix", str(scale))
    return xml.dump(root)


def _shared(model: Model) -> list[Expression]:
    """Return the gates that need a title so as to be written only once. A J of a titled node is as short as one."""
    uses = Counter(below for node in model.nodes for below in node._inputs)
    return [
        node
        for node, count in uses.items()
        if count > 1 and node.name is None and node._inputs and (node._inputs[1:] or node._inputs[0].name is None)
    ]
