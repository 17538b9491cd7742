"""Definitions that refer to each other by name, in any order and across files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from .._util.wording import listed, quoted
from ..errors import InputError, Location, MvlkitError
from ..model.expression import Expression
from ..model.names import Names
from ..model.walk import bottom_up

Build = Callable[[list[Any]], Any]  # from the nodes that a definition uses to its own node


class Clash(InputError):
    """Two places define the same thing. If they are in two files, those may be two models."""

    earlier = Location()


def clash(cause: str, location: Location, earlier: Location) -> Clash:
    """Return the error for a definition that clashes with an earlier one."""
    error = Clash(cause, location)
    error.earlier = earlier
    return error


def already_defined(name: str, location: Location, earlier: Location) -> Clash:
    """Return the error for a name that is defined twice."""
    return clash(f"{quoted(name)} is already defined at {earlier}", location, earlier)


@dataclass(slots=True, eq=False)
class Definition:
    """One named node: where it stands, the names it uses, and how to build it from their nodes."""

    name: str
    location: Location
    uses: Sequence[str]
    build: Build
    can_wait: bool = False  # since building it cannot fail, and gives no note
    inputs: "list[Definition] | None" = None  # of `uses`, once the linker has come to it
    is_linked: bool = False  # with all that is under it
    node: Any = None  # once it is built


class Linker:
    """Collects definitions, and builds each one after those that it uses."""

    def __init__(self) -> None:
        self.definitions: dict[str, Definition] = {}

    def define(
        self,
        name: str,
        location: Location,
        uses: Sequence[str],
        build: Build,
        can_wait: bool = False,
    ) -> None:
        """Add a definition. Its name must be new."""
        if name in self.definitions:
            raise already_defined(name, location, self.definitions[name].location)
        self.definitions[name] = Definition(name, location, uses, build, can_wait)

    def add(self, node: Expression, location: Location, name: str | None = None) -> None:
        """Add a node that uses no other, by default under its own name."""
        self.define(name or str(node.name), location, (), lambda _: node)

    def node(self, name: str) -> Any:
        """Return the node of a definition that has been linked. It is built if it has waited."""
        definition = self.definitions[name]
        if definition.node is None:
            build_with_inputs([definition])
        return definition.node

    def build(self) -> list[Any]:
        """Build every definition, and return the nodes in the order of `in_order`."""
        return build_each(self.in_order())

    def in_order(self) -> list[Definition]:
        """Link the definitions that are not built yet, and return each after those that it uses.

        This is a depth-first walk, in time linear in the uses. It keeps its own stack, since a
        model can be deeper than Python's recursion allows. `graphlib` would give another order,
        and the order of the nodes decides that of the tops and of the written files.

        Raises InputError on unknown names and cycles.
        """
        exact = self.definitions.__getitem__
        names = Names(self.definitions)
        order = []
        path: list[Definition] = []
        unvisited = [iter(self.definitions.values())]  # of them all, and of each one on the path
        while unvisited:
            for current in unvisited[-1]:
                if current.is_linked or current.node is not None:
                    continue
                if current.inputs is not None:
                    raise _cycle(path[path.index(current) :]).at(path[-1].location)
                try:
                    current.inputs = list(map(exact, current.uses))
                except KeyError:
                    current.inputs = self._in_any_case(current, names)
                path.append(current)
                unvisited.append(iter(current.inputs))
                break
            else:
                unvisited.pop()
                if path:
                    done = path.pop()
                    done.is_linked = True
                    order.append(done)
        return order

    def _in_any_case(self, definition: Definition, names: Names[Definition]) -> list[Definition]:
        try:
            return [self._find(name, names) for name in definition.uses]
        except MvlkitError as error:
            raise _located(error, definition.location) from None

    def _find(self, name: str, names: Names[Definition]) -> Definition:
        """Return the definition of a name, which may be in another letter case."""
        return names.find(name)


def build_each(definitions: list[Definition]) -> list[Any]:
    """Return the nodes of linked definitions, each of which comes after its unbuilt inputs."""
    for definition in definitions:
        if definition.node is None:
            try:
                definition.node = definition.build([each.node for each in definition.inputs or ()])
            except MvlkitError as error:
                raise _located(error, definition.location) from None
            definition.build = _built  # which lets go of the document
    return [definition.node for definition in definitions]


def build_with_inputs(definitions: list[Definition]) -> None:
    """Build some linked definitions, and whatever they need."""
    build_each(bottom_up(definitions, _inputs_if_unbuilt))


def _built(_inputs: list[Any]) -> NoReturn:
    raise RuntimeError("a definition is built only once")


def _inputs_if_unbuilt(definition: Definition) -> Sequence[Definition]:
    if definition.node is not None:
        return ()
    return definition.inputs or ()


def _cycle(definitions: list[Definition]) -> InputError:
    names = [each.name for each in definitions]
    return InputError(f"{quoted(names[0])} depends on itself, in a cycle through {listed(names)}")


def _located(error: MvlkitError, location: Location) -> MvlkitError:
    """Put an error at a definition, unless it has a closer location in the same source."""
    if error.locations and error.locations[0].source == location.source:
        return error
    return error.at(location)
