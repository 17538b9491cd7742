"""A whole model: its nodes, their names, its tops and its direction."""

from collections.abc import Iterable
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .expression import Component, Event, Expression, Gate, bottom_up
from .names import Names


class Model:
    """Everything below `roots`.

    The probabilities of all components form one flat vector, in which the states of a component
    start at `offsets[component]`. Changing that vector is all that changing probabilities does.
    """

    def __init__(self, roots: Iterable[Expression], tops: Iterable[Expression] | None = None) -> None:
        # `nodes` is stored first and lists inputs first, so that pickling never recurses.
        self.nodes = bottom_up(roots)
        self.names = Names.of(self.nodes)
        self.components = [node for node in self.nodes if isinstance(node, Component)]
        starts = accumulate((node._radix for node in self.components), initial=0)
        self.offsets = dict(zip(self.components, starts, strict=False))
        self.size = sum(node._radix for node in self.components)
        if tops is None:
            used = {below for node in self.nodes for below in node._inputs}
            tops = (node for node in self.nodes if isinstance(node, Gate) and node._inputs and node not in used)
        self.tops = list(tops)
        self.failure_state = int(all(isinstance(node, Event) for node in self.components))

    def probabilities(self) -> NDArray[np.float64]:
        """Return the flat vector of the probabilities that the components were given."""
        return np.array([value for node in self.components for value in node.probabilities], np.float64)

    def slots(self, component: Component) -> slice:
        """Return the place of a component's states in the flat vector."""
        return slice(self.offsets[component], self.offsets[component] + component._radix)

    def component(self, name: object) -> Component:
        """Return the component called `name`."""
        node = self.names.find(name)
        if not isinstance(node, Component):
            raise InputError(f"{node._title} is a gate, but a component is needed here")
        return node
