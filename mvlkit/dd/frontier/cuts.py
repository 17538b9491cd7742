"""The maximum flow, which is the capacity of the smallest cut (Ford and Fulkerson).

A cut puts each vertex on the source's side or on the sink's, and costs the capacities of the links
that lead from the first to the second. A summary has a number for each way to put the frontier's
vertices on the two sides: the least cost so far, over all the ways to put those that have left.
Bit i of a number's index is 1 if frontier vertex i is on the sink's side.

A cost above the largest possible flow can never be the least, so costs are cut off there. With a
frontier of w vertices a summary has 2^w numbers, so this suits only narrow graphs.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ..builder import OutOfMemory
from ..jit import Ints, Longs, kernel
from .top_down import OPEN, Level, Rows, frontiers

ENDS = 2  # the source and the sink lead every frontier, and have no bit
WIDEST = 22
OLD, IS_CUT, NEW = range(3)  # a move's index before, whether it cuts the link, and its index after
START = np.zeros((1, 1), np.uint64)


def levels(
    links: Sequence[tuple[int, int, bool]],
    capacities: Sequence[Sequence[int]],
    source: int,
    sink: int,
    scale: Sequence[int],
) -> Iterator[Level]:
    """Yield the level of each link. A terminal is the place of a flow on the `scale`."""
    flows = np.array(scale, np.int64)
    cell = np.min_scalar_type(scale[-1])  # small numbers make short summaries
    ends = [(tail, head) for tail, head, _ in links]
    for index, frontier in enumerate(frontiers(ends, [source, sink])):
        _, _, directed = links[index]
        size = frontier.before + len(frontier.entering) - ENDS
        if size > WIDEST:
            raise OutOfMemory
        ways = np.arange(1 << size)
        sides = [np.zeros_like(ways), np.ones_like(ways), *(ways >> bit & 1 for bit in range(size))]
        tail = sides[frontier.tail]
        head = sides[frontier.head]
        is_cut = (tail < head) if directed else (tail != head)

        old = ways & ((1 << (frontier.before - ENDS)) - 1)
        new = np.zeros_like(ways)
        for bit, place in enumerate(frontier.kept[ENDS:]):
            new |= sides[place] << bit
        count = 1 << (len(frontier.kept) - ENDS)
        moves = np.column_stack((old, is_cut, new))
        row = np.array(capacities[index], np.int64)
        step = partial(_on_cells, cell, moves, row, flows, count, index == len(links) - 1)
        words = math.ceil(count * cell.itemsize / 8)
        yield Level(len(row), words, step)


def _on_cells(
    cell: np.dtype[np.unsignedinteger],
    moves: Longs,
    capacities: Longs,
    flows: Longs,
    count: int,
    is_last: bool,
    before: Rows,
    after: Rows,
    verdicts: Ints,
) -> None:
    costs = np.empty((len(after), count), np.int64)
    _step(moves, capacities, flows[-1], before.view(cell).astype(np.int64), costs)
    after.view(cell)[:, :count] = costs
    verdicts[:] = ~flows.searchsorted(costs[:, 0]) if is_last else OPEN


@kernel
def _step(moves: Longs, capacities: Longs, most: int, before: Longs, after: Longs) -> None:
    """A move is one way to put the working vertices on the two sides."""
    for node in range(len(before)):
        for state in range(len(capacities)):
            child = node * len(capacities) + state
            after[child] = most
            for move in range(len(moves)):
                cost = before[node, moves[move, OLD]] + moves[move, IS_CUT] * capacities[state]
                after[child, moves[move, NEW]] = min(after[child, moves[move, NEW]], cost)
