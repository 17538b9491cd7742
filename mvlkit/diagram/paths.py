"""Walking every path of a diagram, and the lower half of the hybrid method.

The walk is Figure 5 of Manikas, Thornton and Feinstein, with the conditional probabilities and edge values of
Algorithm 1 of Nagayama and others. It goes through stages, one for each variable, parents first. A stage
that a path skips is branched on all the same if it is forced, because its state is needed further down.
"""

from .jit import Floats, Ints, Longs, kernel

# A stage: its states, its table, its range of links, and the first forced stage after it.
RADIX, TABLE, FIRST_LINK, END_LINK, NEXT_FORCED = range(5)
PARENT, STRIDE = range(2)  # a link
# A node: its stage, its edges, and the distribution of what it adds: where it lies, its length, its first value.
STAGE, EDGES, SPREAD, WIDTH, LOWEST = range(5)
# A frame of the stack, after its STAGE: the node, the next state to try, the row of the table, the sum so far.
NODE, NEXT_STATE, ROW, SUM = range(1, 5)


@kernel
def spread(nodes: Ints, edges: Ints, values: Longs, first: int, end: int, row: Floats, spreads: Floats) -> None:
    """Merge the children's distributions into those of one level's nodes, which start at zero."""
    for node in range(first, end):
        for state in range(len(row)):
            edge = nodes[node, EDGES] + state
            child = edges[edge]
            at = nodes[node, SPREAD] + values[edge] + nodes[child, LOWEST] - nodes[node, LOWEST]
            for index in range(nodes[child, WIDTH]):
                spreads[at + index] += row[state] * spreads[nodes[child, SPREAD] + index]


@kernel
def walk(
    stages: Longs, links: Longs, nodes: Ints, edges: Ints, values: Longs, probabilities: Floats, spreads: Floats,
    cut: int, last_needed: int, stack: Longs, products: Floats, states: Longs, depth: int, visits: int, totals: Floats,
) -> int:  # fmt: skip
    """Go on for `visits` frames, and return the new depth, which is -1 at the end.

    A path ends at a node at or below the stage `cut`, but not before the stage `last_needed`. With no
    `values` that node is a terminal, and otherwise its distribution is added in at the path's sum.
    """
    valued = len(values) > 0
    while depth >= 0 and visits:
        stage, node, state = stack[depth, STAGE], stack[depth, NODE], stack[depth, NEXT_STATE]
        row, total, product = stack[depth, ROW], stack[depth, SUM], products[depth]
        if state == 0:
            visits -= 1
            row = stages[stage, TABLE]
            for link in range(stages[stage, FIRST_LINK], stages[stage, END_LINK]):
                row += states[links[link, PARENT]] * links[link, STRIDE]
            stack[depth, ROW] = row
        radix, here, edge = stages[stage, RADIX], nodes[node, STAGE] == stage, nodes[node, EDGES]
        may_end = stage >= last_needed
        depth -= 1
        while state < radix:
            child = edges[edge + state] if here else node
            chance = product * probabilities[row + state]
            reached = total + values[edge + state] if valued and here else total
            state += 1
            if may_end and nodes[child, STAGE] >= cut:
                if valued:
                    at, first = reached + nodes[child, LOWEST], nodes[child, SPREAD]
                    for index in range(nodes[child, WIDTH]):
                        totals[at + index] += chance * spreads[first + index]
                else:
                    totals[child] += chance
            else:
                states[stage] = state - 1
                if state < radix:  # otherwise the child takes this frame's place
                    depth += 1
                    stack[depth, NEXT_STATE] = state
                depth += 1
                stack[depth, STAGE] = min(nodes[child, STAGE], stages[stage, NEXT_FORCED])
                stack[depth, NODE], stack[depth, NEXT_STATE], stack[depth, SUM] = child, 0, reached
                products[depth] = chance
                break
    return depth
