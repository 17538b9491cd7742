"""Copies of a model's nodes with some of them exchanged."""

import operator
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from .component import Event
from .event_tree import EventTree, Path
from .expression import Expression, bottom_up
from .model import Model
from .quantity import MISSION_TIME, quantity
from .settings import Settings
from .values import Floats

T = TypeVar("T")


def altered(node: T, **fields: Any) -> T:
    """Return a copy of an expression or a quantity with other fields."""
    copy = object.__new__(type(node))
    copy.__dict__.update(node.__dict__, **fields)
    return copy


def parts(node: Any) -> tuple[Any, ...]:
    """Return a node's inputs, its parents or its law."""
    law = getattr(node, "law", None)
    return node._inputs or getattr(node, "parents", ()) or ((law,) if law is not None else ())


def with_parts(node: T, new: Iterable[Any], **fields: Any) -> T:
    """Return a copy of a node with other `parts`."""
    if getattr(node, "law", None) is None:
        return altered(node, **{"parents" if getattr(node, "parents", ()) else "_inputs": tuple(new)}, **fields)
    copy = altered(node, law=next(iter(new)), **fields)
    copy.__dict__.pop("probabilities", None)
    return copy


def exchanged(tops: Iterable[Any], replacements: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return what stands for each node under the tops once the replacements are made. Names are kept."""
    result = dict(replacements)
    for node in bottom_up(tops, lambda node: () if node in replacements else parts(node)):
        if node not in result:
            new = [result[part] for part in parts(node)]
            result[node] = node if all(map(operator.is_, new, parts(node))) else with_parts(node, new)
    return result


def snapshot(
    model: Model, tops: list[Expression] | None, probabilities: Floats, settings: Settings, points: bool = False
) -> Model:
    """Return a model that has a system's present probabilities and parameters as its own.

    With `tops`, it holds only what those depend on. With `points`, numbers take the place of the laws.
    """
    trees = model.trees if tops is None else []
    roots = model.nodes if tops is None else tops
    factors = [factor for tree in trees for path in tree._paths for factor in path.factors]
    new: dict[Any, Any] = {
        node: with_parts(node, [quantity(value)]) for node, value in settings.fixed.items() if node is not MISSION_TIME
    }
    if points:
        new |= zip(factors, map(quantity, settings.evaluated(factors)[1][0]), strict=True)
    new = exchanged([*settings.laws.values(), *factors], new)
    for node in bottom_up(roots, lambda node: node._inputs or model.parents(node)):
        fields: dict[str, Any] = {"_inputs": tuple(new[below] for below in node._inputs)}
        if not node._inputs and node in model.offsets and not hasattr(node, "_kind"):
            table, parents = probabilities[model.slots(node)], tuple(new[each] for each in model.parents(node))
            law = None if points or not isinstance(node, Event) else new.get(settings.laws.get(node))
            fields |= {"probabilities": table.reshape(model.shape(node)) if parents else tuple(table.tolist())}
            fields |= {"parents": parents, "law": law}
            if law is None or law is not node.law:  # type: ignore[attr-defined]
                fields["_group"] = None
        new[node] = altered(node, **fields)

    def path(old: Path) -> Path:
        return Path(old.choices, tuple(map(new.get, old.formulas)), tuple(map(new.get, old.factors)), old.sequence)  # type: ignore[arg-type]

    copies = [EventTree._of(tree.name, map(path, tree._paths)) for tree in trees]
    return Model([new[node] for node in roots], [new[node] for node in tops or model.tops], trees=copies)
