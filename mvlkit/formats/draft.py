"""Definitions that refer to each other by name, in any order and across files, and their linking."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..errors import InputError, MvlkitError, listed, quoted
from ..model.expression import Expression
from ..model.model import Model
from ..model.names import Names


@dataclass(slots=True, eq=False)
class Definition:
    """One named node: where it stands, the names it uses, and how to build it from their nodes."""

    name: str
    place: str
    uses: Sequence[str]
    build: Callable[[list[Expression]], Expression]
    node: Expression | None = None


class Draft:
    """The definitions read so far."""

    def __init__(self) -> None:
        self.definitions: dict[str, Definition] = {}
        self.labels: set[str] = set()  # of any state, in lower case, by which a table of states is recognised

    def define(
        self, name: str, place: str, uses: Sequence[str], build: Callable[[list[Expression]], Expression]
    ) -> None:
        """Add a definition. Its name must be new."""
        if name in self.definitions:
            raise InputError(f"{place}: {quoted(name)} is already defined at {self.definitions[name].place}")
        self.definitions[name] = Definition(name, place, uses, build)

    def add(self, node: Expression, place: str) -> None:
        """Add a named node that uses no other."""
        self.define(str(node.name), place, (), lambda _: node)

    def link(self) -> Model:
        """Build every definition after those it uses. Raises InputError on unknown names and cycles."""
        names = Names(self.definitions)
        built: list[Expression] = []
        path: dict[Definition, tuple[list[Definition], Iterator[Definition]]] = {}
        current = None
        try:
            for first in self.definitions.values():
                stack = [first] if first.node is None else []
                while stack:
                    current = stack[-1]
                    if current not in path:
                        used = [names.find(name) for name in current.uses]
                        path[current] = used, iter(used)
                    used, rest = path[current]
                    following = next((other for other in rest if other.node is None), None)
                    if following is None:
                        current.node = current.build([other.node for other in used if other.node is not None])
                        built.append(current.node)
                        del path[stack.pop()]
                    elif following in path:
                        cycle = [other.name for other in stack[stack.index(following) :]]
                        raise InputError(
                            f"{quoted(following.name)} depends on itself, in a cycle through {listed(cycle)}"
                        )
                    else:
                        stack.append(following)
        except MvlkitError as error:
            place = current.place if current else ""
            raise (error if str(error).startswith(place.rpartition(", ")[0]) else error.at(place)) from None
        try:
            return Model(built)
        except MvlkitError as error:
            raise error.at(
                listed({each.place.rpartition(", ")[0]: 0 for each in self.definitions.values()}, 3)
            ) from None
