"""Fault trees in the Open-PSA Model Exchange Format 2.0.

Gates, basic events with constant probabilities and house events are read, with components and
private names. Labels and attributes carry no logic. Every other element is refused by name.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from ..errors import InputError, MvlkitError, quoted, suggestion
from ..model import formula, gates
from ..model.component import Event
from ..model.expression import Expression
from ..model.formula import Step
from .draft import Draft
from .xml import Element

ROOT = "opsa-mef"

_KINDS = {"define-gate": "gate", "define-basic-event": "basic-event", "define-house-event": "house-event"}
_CONTENTS = {
    ROOT: {"define-fault-tree", "model-data"},
    "define-fault-tree": {"define-component", *_KINDS},
    "define-component": {"define-component", *_KINDS},
    "model-data": {"define-basic-event", "define-house-event"},
}
_REFERENCES = {"event", *_KINDS.values()}
_ARITY = {"not": 1, "imply": 2}
_CONNECTIVES = {"and", "or", "xor", "iff", "nand", "nor", "atleast", "cardinality", *_ARITY}
_BOOLEANS = {"true": 1, "false": 0, "1": 1, "0": 0}
_NOT: Step = ("not", None, 1)


@dataclass(slots=True)
class _Entry:
    """The definition of an event, with the containers around it."""

    element: Element
    source: str
    scope: tuple[str, ...]
    name: str  # in the model: the full path if it is private

    @property
    def place(self) -> str:
        return _place(self.source, self.element)


class Events:
    """The events that some documents define. The documents may refer to each other."""

    def __init__(self, documents: Iterable[tuple[str, Element]]) -> None:
        self.by_name: dict[str, _Entry] = {}
        self._by_path: dict[tuple[str, ...], _Entry] = {}
        for source, root in documents:
            for element, scope, private in _definitions(source, root, (), False):
                path = (*scope, _attribute(source, element, "name"))
                entry = _Entry(element, source, scope, ".".join(path) if private else path[-1])
                if earlier := self._by_path.get(path) or self.by_name.get(entry.name):
                    raise InputError(f"{entry.place}: {quoted(path[-1])} is already defined at {earlier.place}")
                self._by_path[path] = self.by_name[entry.name] = entry

    def define(self, draft: Draft) -> None:
        """Add the events to the draft. They may also use what it holds already."""
        for entry in self.by_name.values():
            tag, body = entry.element.tag, _children(entry.element)
            if len(body) > 1 or (not body and tag != "define-house-event"):
                what = "formula" if tag == "define-gate" else "value"
                raise InputError(f"{entry.place}: {quoted(entry.name)} needs one {what}, but has {len(body)}")
            if tag == "define-gate":
                steps = [
                    ("name", self._resolve(step[1], entry, draft), 0) if step[0] == "name" else step
                    for step in _steps(entry.source, body[0])
                ]
                draft.define(entry.name, entry.place, formula.names_in(steps), partial(_gate, entry.name, steps))
            elif tag == "define-basic-event":
                draft.add(_basic_event(entry, body[0]), entry.place)
            else:
                state = _boolean(entry.source, body[0]) if body else 0
                draft.add(gates.constant(state, name=entry.name), entry.place)

    def _resolve(self, reference: Element, user: _Entry, draft: Draft) -> str:
        """Return the model's name for a reference. The innermost container that has it wins."""
        name = _attribute(user.source, reference, "name")
        parts = tuple(name.split("."))
        for depth in range(len(user.scope), -1, -1):
            if found := self._by_path.get(user.scope[:depth] + parts):
                break
        found = found or self.by_name.get(name)
        wanted = reference.get("type", "event").strip() if reference.tag == "event" else reference.tag
        if found is None:
            if name in draft.definitions:
                return name
            hint = suggestion(name, self.by_name)
            raise InputError(f"{_place(user.source, reference)}: the {wanted} {quoted(name)} is not defined{hint}")
        if wanted not in ("event", kind := _KINDS[found.element.tag]):
            raise InputError(f"{_place(user.source, reference)}: {quoted(name)} is a {kind}, not a {wanted}")
        return found.name


def _gate(name: str, steps: list[Step], inputs: list[Expression]) -> Expression:
    node = formula.run(steps, inputs)
    # A gate that is only a constant must still count as a gate, which a house event does not.
    return (gates.minimum(node) if node.name is None and not node._inputs else node).named(name)


def _place(source: str, element: Element) -> str:
    return f"{source}, line {element.sourceline}"


def _unsupported(source: str, element: Element) -> InputError:
    tag, parent = (str(node.tag).rpartition("}")[2] for node in (element, element.getparent()))
    return InputError(
        f"{_place(source, element)}: <{tag}> inside <{parent}> is not supported; "
        "mvlkit reads fault trees with constant probabilities"
    )


def _children(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in ("label", "attributes")]


def _attribute(source: str, element: Element, name: str) -> str:
    value: str = element.get(name, "").strip()
    if not value:
        raise InputError(f"{_place(source, element)}: <{element.tag}> needs a {name!r} attribute")
    return value


def _definitions(
    source: str, container: Element, scope: tuple[str, ...], private: bool
) -> Iterator[tuple[Element, tuple[str, ...], bool]]:
    """Yield each event's element, its containers' names, and whether it is private."""
    for element in _children(container):
        if element.tag not in _CONTENTS[container.tag]:
            raise _unsupported(source, element)
        role = element.get("role", "private" if private else "public").strip()
        if role not in ("private", "public"):
            raise InputError(f"{_place(source, element)}: the role {quoted(role)} is neither public nor private")
        if element.tag in _KINDS:
            yield element, scope, role == "private"
        else:
            inner = scope if element.tag == "model-data" else (*scope, _attribute(source, element, "name"))
            yield from _definitions(source, element, inner, role == "private")


def _number(source: str, element: Element, name: str) -> float:
    text = _attribute(source, element, name)
    try:
        return float(text.replace("_", " "))
    except ValueError:
        raise InputError(f"{_place(source, element)}: {name}={quoted(text)} is not a number") from None


def _boolean(source: str, element: Element) -> int:
    if element.tag not in ("constant", "bool"):
        raise _unsupported(source, element)
    text = _attribute(source, element, "value")
    if text.lower() not in _BOOLEANS:
        raise InputError(f"{_place(source, element)}: value={quoted(text)} is neither true nor false")
    return _BOOLEANS[text.lower()]


def _basic_event(entry: _Entry, element: Element) -> Event:
    if len(element) and element.tag in ("float", "int", "bool"):
        raise _unsupported(entry.source, element[0])
    if element.tag in ("float", "int"):
        value = _number(entry.source, element, "value")
    else:
        value = _boolean(entry.source, element)
    try:
        return Event(entry.name, value)
    except MvlkitError as error:
        raise error.at(_place(entry.source, element)) from None


def _steps(source: str, element: Element) -> list[Step]:
    """Return a formula as postfix steps, in which a name is still its element. XML depth is limited."""
    tag, count = element.tag, len(element)
    if tag not in _CONNECTIVES:
        if count and (tag in _REFERENCES or tag == "constant"):
            raise _unsupported(source, element[0])
        if tag in _REFERENCES:
            return [("name", element, 0)]
        return [("value", _boolean(source, element), 0), ("constant", None, 1)]
    if count != _ARITY.get(tag, max(count, 1)):
        raise InputError(f"{_place(source, element)}: <{tag}> cannot have {count} arguments")
    bounds = {"atleast": ["min"], "cardinality": ["min", "max"]}.get(tag, [])
    steps: list[Step] = [("value", _number(source, element, bound), 0) for bound in bounds]
    for index, child in enumerate(element):
        steps += _steps(source, child)
        if tag == "imply" and index == 0:
            steps.append(_NOT)
    same = {"iff": "xor", "nand": "and", "nor": "or", "imply": "or", "cardinality": "between"}
    steps.append((same.get(tag, tag), None, count + len(bounds)))
    # A chain of iff is a chain of xor with one negation for each link.
    if tag in ("nand", "nor") or (tag == "iff" and count % 2 == 0):
        steps.append(_NOT)
    return steps
