"""Variable orders for a module.

Each is the order in which a depth-first walk meets the variables, which keeps those of one gate
together. They differ in which input the walk takes first. No one rule is best: on the Aralia trees
they can differ a thousandfold, and the winner varies, so `race` tries them side by side.
"""

from collections.abc import Callable, Container, Iterator

from .emit import Module
from .graph import Graph


def orders(graph: Graph, module: Module, modules: Container[int]) -> Iterator[list[int]]:
    """Yield different orders of the module's variables, the most promising first."""
    variables = set(module.variables)
    size = dict.fromkeys(variables, 1.0)  # of the tree that unfolding the shared gates would give
    depth = dict.fromkeys(variables, 0)
    uses = dict.fromkeys([*variables, *module.gates], 0)
    for node in module.gates:
        below = [literal >> 1 for literal in graph.inputs[node]]
        size[node] = sum([size[other] for other in below])
        depth[node] = 1 + max([depth[other] for other in below], default=0)
        for other in below:
            uses[other] += 1
    rules: list[Callable[[int], tuple[float, ...]]] = [
        lambda literal: (-uses[literal >> 1], -size[literal >> 1]),  # the most shared
        lambda literal: (size[literal >> 1],),  # the smallest
        lambda literal: (-depth[literal >> 1],),  # the deepest
        lambda literal: (),  # as written
    ]
    tried: list[list[int]] = []
    for rule in rules:
        walk = graph.below(module.root, modules, lambda node: sorted(graph.inputs[node], key=rule))  # noqa: B023
        order = [node for node in walk if node in variables]
        if order not in tried:
            tried.append(order)
            yield order
