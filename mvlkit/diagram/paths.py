"""Probabilities by walking every path, as in Figure 5 of Manikas, Thornton and Feinstein.

A node is visited once for each path to it, so the time can grow exponentially with the diagram.
"""

from collections.abc import Callable

import numpy as np

from .forest import Forest
from .jit import Floats, Ints, Longs, kernel

NODE, NEXT_STATE = range(2)  # the columns of the stack


def walk_paths(forest: Forest, slots: Longs, probabilities: Floats, report: Callable[[int], None]) -> Floats:
    """Return each terminal's probability. `report` is told now and then how many paths are done."""
    totals = np.zeros(forest.starts[0])
    levels = np.repeat(np.arange(-1, len(forest.radices), dtype=np.int32), np.diff(forest.starts, prepend=0))
    stack, products = np.zeros((len(forest.radices) + 1, 2), np.int32), np.ones(len(forest.radices) + 1)
    stack[0, NODE] = forest.roots[0]
    depth, done, batch = 0, 0, 1 << 22
    while depth >= 0:
        part = np.zeros_like(totals)  # summing in batches keeps the rounding small
        depth = _walk(
            forest.radices, forest.starts, forest.offsets, forest.edges, levels, slots, probabilities,
            stack, products, depth, batch, part,
        )  # fmt: skip
        totals += part
        done += batch
        report(done)
    return np.minimum(totals, 1.0)


@kernel
def _walk(
    radices: Ints, starts: Longs, offsets: Longs, edges: Ints, levels: Ints, slots: Longs, probabilities: Floats,
    stack: Ints, products: Floats, depth: int, paths: int, totals: Floats,
) -> int:  # fmt: skip
    """Go on for `paths` paths. `products[d]` is the probability of the path down to `stack[d]`."""
    while depth >= 0 and paths:
        node, state = stack[depth, NODE], stack[depth, NEXT_STATE]
        level = levels[node]
        if level < 0:
            totals[node] += products[depth]
            paths -= 1
            depth -= 1
        elif state == radices[level]:
            depth -= 1
        else:
            stack[depth, NEXT_STATE] += 1
            depth += 1
            stack[depth, NODE] = edges[offsets[level] + (node - starts[level]) * radices[level] + state]
            stack[depth, NEXT_STATE] = 0
            products[depth] = products[depth - 1] * probabilities[slots[level] + state]
    return depth
