"""Everything that some documents define, by name. The documents may refer to each other."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..._util.wording import quoted, suggestion
from ...errors import InputError, Location
from .. import xml
from ..definitions import already_defined
from ..xml import Element
from .notes import Notes
from .plain import Plain, Run, Runs

ROOT = "opsa-mef"
EXTRA = "mvlkit"  # the attribute that holds, as JSON, what the format has no place for

Scope = tuple[str, ...]  # the names of the containers around something

EVENTS = {
    "define-gate": "gate",
    "define-basic-event": "basic-event",
    "define-house-event": "house-event",
}
_REFERENCES_TO = {kind: {kind, "event"} for kind in EVENTS.values()}
_REFERENCES_TO["member"] = _REFERENCES_TO["basic-event"]
_DATA = {"define-basic-event", "define-house-event", "define-parameter"}
_IN_TREE = {"define-component", "define-gate", "define-CCF-group", *_DATA}
_INITIATORS = {"define-initiating-event", "define-initiating-event-group"}
_CONSEQUENCES = {"define-consequence", "define-consequence-group"}
_FOR_EVENT_TREES = {"define-event-tree", "define-rule", *_INITIATORS, *_CONSEQUENCES}
_CONTENTS = {
    # XFTA needs no fault tree around its gates and events.
    ROOT: {"define-fault-tree", "model-data", *_IN_TREE, *_FOR_EVENT_TREES},
    "define-fault-tree": _IN_TREE,
    "define-component": _IN_TREE,
    "model-data": _DATA,
}
_REMARKS = ("label", "attributes")


@dataclass(slots=True, eq=False)
class Entry:
    """A definition. Its `name` is the builder's, which is its full path if it is private."""

    element: Element
    kind: str  # the kind of an event, "member" in a common-cause group, or else the tag
    location: Location
    scope: Scope
    name: str
    body: list[Element]
    description: str | None
    extra: Mapping[str, Any]
    plain: Plain | None = None  # its text, if it has no body, and its element is its run's first
    lacks_value: bool = False  # for a basic event

    @property
    def model_name(self) -> Any:
        """Its name in the model, which mvlkit stores apart if that is no legal identifier.

        None means that the node has no name. The file may hold anything, which the model checks.
        """
        return self.extra.get("name", self.name)

    @property
    def title(self) -> str:
        """Its name in the model, for a thing that must have a name."""
        return str(self.model_name)

    def only(self, what: str) -> Element:
        """Return the one element of the body."""
        if len(self.body) != 1:
            cause = f"{quoted(self.name)} needs one {what}, but has {len(self.body)}"
            raise xml.fault(self.element, cause)
        return self.body[0]


class Namespace:
    """Definitions by their public names and by their paths."""

    def __init__(self) -> None:
        self.by_name: dict[str, Entry] = {}
        self._by_scope: dict[Scope, dict[str, Entry]] = defaultdict(dict)
        self._has_private = False

    def add(self, entry: Entry, own_name: str) -> None:
        """Add a definition, whose name must be new."""
        local = self._by_scope[entry.scope]
        earlier = local.get(own_name) or self.by_name.get(entry.name)
        if earlier:
            raise already_defined(own_name, entry.location, earlier.location)
        local[own_name] = entry
        if entry.name != own_name:
            self._has_private = True
        self.by_name[entry.name] = entry

    def add_if_new(self, entry: Entry, own_name: str) -> None:
        """Add a definition, unless another has its name."""
        if own_name not in self._by_scope.get(entry.scope, {}) and entry.name not in self.by_name:
            self.add(entry, own_name)

    def get(self, name: str, scope: Scope) -> Entry | None:
        """Return what a name means in a scope. The innermost container that has it wins."""
        if not self._has_private and "." not in name:  # then a name means the same everywhere
            return self.by_name.get(name)
        containers: Scope = ()
        last = name
        if "." in name:
            path, last = name.rsplit(".", 1)
            containers = tuple(path.split("."))
        for depth in range(len(scope), -1, -1):
            local = self._by_scope.get(scope[:depth] + containers)
            if local and last in local:
                return local[last]
        return self.by_name.get(name)

    def names_of(self, references: Iterable[tuple[str, str]], scope: Scope) -> list[str] | None:
        """Return the names that some tags and names mean, unless one is wrong or has no value."""
        local = self._by_scope[scope]
        outer = self.by_name if len(scope) <= 1 else {}  # else other containers come first
        names = []
        for tag, name in references:
            # This is `get` without its search, since a large model has a million references.
            entry = local.get(name) or outer.get(name)
            if entry is None or "." in name:
                entry = self.get(name, scope)
            if entry is None or tag not in _REFERENCES_TO[entry.kind] or entry.lacks_value:
                return None
            names.append(entry.name)
        return names

    def find(
        self, reference: Element, scope: Scope = (), attribute: str = "name", what: str = ""
    ) -> Entry:
        """Return what an element refers to."""
        name = xml.attribute(reference, attribute)
        found = self.get(name, scope)
        if found is None:
            cause = f"the {what or reference.tag} {quoted(name)} is not defined"
            raise xml.fault(reference, cause + suggestion(name, self.by_name))
        return found


class Index:
    """A namespace for each kind of definition."""

    def __init__(self, roots: Iterable[Element], runs: Runs) -> None:
        self._runs = runs
        self.events = Namespace()
        self.parameters = Namespace()
        self.groups = Namespace()  # of common causes
        self.trees = Namespace()  # event trees
        self.rules = Namespace()
        self.initiators = Namespace()  # and their groups
        self.consequences = Namespace()  # and their groups
        self.notes = Notes()
        self.unread: set[str] = set()  # what holds no logic, and is not kept
        self.valueless: list[Entry] = []  # basic events that a table or a group may fill in
        self.factors: dict[str, Entry] = {}  # basic events that stand for an event tree's frequency
        self._spaces = {
            **dict.fromkeys(EVENTS, self.events),
            **dict.fromkeys(_INITIATORS, self.initiators),
            **dict.fromkeys(_CONSEQUENCES, self.consequences),
            "define-parameter": self.parameters,
            "define-CCF-group": self.groups,
            "define-event-tree": self.trees,
            "define-rule": self.rules,
        }
        for root in roots:
            self._container(root, root.get(xml.SOURCE), (), "public")
            self.notes.check_expressions(root)
        if self.consequences.by_name and not self.trees.by_name:
            first = next(iter(self.consequences.by_name.values()))
            cause = f"{quoted(first.name)} needs an event tree, and there is none"
            raise xml.fault(first.element, cause)

    def entry(
        self, element: Element, source: str = "", scope: Scope = (), role: str = "public"
    ) -> Entry:
        """Return a definition, with its label and attributes set apart from its body."""
        name = xml.attribute(element, "name")
        if role == "private":
            name = ".".join((*scope, name))
        # A caller that knows the source spares the search for it among the element's ancestors.
        if source:
            location = Location(source, "line", (element.sourceline,))
        else:
            location = xml.location(element)
        tag = element.tag
        entry = Entry(element, EVENTS.get(tag, tag), location, scope, name, [], None, {})
        for child in element:
            if child.tag not in _REMARKS:
                entry.body.append(child)
            elif child.tag == "label":
                entry.description = (child.text or "").strip() or None
            else:
                self._attributes(child, entry)
        return entry

    def _attributes(self, attributes: Element, entry: Entry) -> None:
        for child in attributes:
            if child.get("name") != EXTRA:
                self.unread.add("Open-PSA attributes")
                continue
            try:
                entry.extra = dict(json.loads(child.get("value", "")))
            except (ValueError, TypeError, RecursionError):
                raise xml.fault(child, f"the attribute {EXTRA!r} must hold a JSON object") from None

    def _container(self, container: Element, source: str, scope: Scope, outer_role: str) -> None:
        allowed = _CONTENTS[container.tag]
        for element in container:
            tag = element.tag
            if tag in _REMARKS:
                self.unread.add("the labels and attributes of Open-PSA containers")
                continue
            if tag not in allowed:
                raise xml.unsupported(element)
            role = element.get("role", outer_role).strip()
            if role not in ("private", "public"):
                raise xml.fault(element, f"the role {quoted(role)} is neither public nor private")

            own_source = element.get(xml.SOURCE, source)  # which differs if it was included
            if tag == "model-data":
                self._container(element, own_source, scope, role)
            elif tag in _CONTENTS:
                self._container(element, own_source, (*scope, xml.attribute(element, "name")), role)
            else:
                self._add(self.entry(element, own_source, scope, role), tag)
                self._add_run(element, self._runs.after(element), scope, outer_role, allowed)
            if tag == "define-CCF-group":
                self._add_members(element, scope, role)

    def _add(self, entry: Entry, tag: str) -> None:
        if tag == "define-basic-event" and not entry.body:
            entry.lacks_value = True
            self.valueless.append(entry)
        elif entry.extra.get("factor"):
            self.factors[entry.name] = entry
        else:
            self._spaces[tag].add(entry, entry.element.get("name").strip())

    def _add_run(
        self, first: Element, run: Run, scope: Scope, outer_role: str, allowed: set[str]
    ) -> None:
        """Add the plain definitions that followed an element."""
        path = "".join(f"{container}." for container in scope)
        takes_gates = "define-gate" in allowed
        no_body: list[Element] = []
        no_extra: dict[str, Any] = {}
        for text, location in run:
            kind, own_name, role, label = text.group("kind", "name", "role", "label")
            if not takes_gates and kind == "gate":
                cause = f"<define-gate> {quoted(own_name)} inside <model-data> is not supported"
                raise InputError(cause, location)
            name = path + own_name if (role or outer_role) == "private" else own_name
            description = (label or "").strip() or None
            entry = Entry(first, kind, location, scope, name, no_body, description, no_extra, text)
            self.events.add(entry, own_name)

    def _add_members(self, group: Element, scope: Scope, role: str) -> None:
        """A common-cause group defines the basic events that it lists."""
        for member in group.iterfind("members/*"):
            if member.tag != "basic-event":
                raise xml.unsupported(member)
            entry = self.entry(member, scope=scope, role=role)
            entry.kind = "member"
            self.events.add(entry, member.get("name").strip())
