"""Choosing the order of a graph's links, which decides the width of the frontier.

The vertices are placed one by one, and each brings its links to those before it. A level with a
frontier of w vertices is taken to cost GROWTH^w nodes. Finding the cheapest order is hard, so a
beam search keeps the few best beginnings, and extends each by every neighbour. It starts with a
beam of one, and widens it while that helps, and costs much less than the diagram would.

Ties go by the vertices' numbers, which follow their names. So the order of rows does not matter.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from heapq import nsmallest
from typing import NamedTuple

from ...model.kinds.topology import Link

GROWTH = 3.0
WIDEST = 200  # beyond which all frontiers count as equally hopeless
FIRST_BEAM = 8
WIDER = 4  # each beam over the one before
WORTH_KEEPING = 0.98  # the share of the best cost so far that a wider beam has to get below
NODES_PER_TRY = 100  # the diagram builds so many nodes while the search tries one vertex
BYTES_PER_NODE = 24

Neighbours = dict[int, frozenset[int]]


class _Beginning(NamedTuple):
    """Some vertices in an order."""

    cost: float
    waiting: Neighbours  # for each frontier vertex, the oldest first: its unplaced neighbours
    last: int
    before: _Beginning | None


def link_order(links: Sequence[Link], memory: int, poll: Callable[[], None]) -> list[int]:
    """Return the indices of a connected graph's links, in the order in which to decide them."""
    sets: dict[int, set[int]] = defaultdict(set)
    for tail, head, _ in links:
        sets[tail].add(head)
        sets[head].add(tail)
    search = _Search({vertex: frozenset(sets[vertex]) for vertex in sorted(sets)}, poll)

    cost, vertices = search.run(1)
    beam = FIRST_BEAM
    tries_for_one = search.tries
    most_nodes = memory / BYTES_PER_NODE
    while beam * tries_for_one * NODES_PER_TRY < min(cost, most_nodes):
        found = search.run(beam)
        if found[0] > WORTH_KEEPING * cost:
            break
        cost, vertices = found
        beam *= WIDER

    place = {vertex: number for number, vertex in enumerate(vertices)}
    keys = [sorted((place[link.tail], place[link.head]), reverse=True) for link in links]
    return sorted(range(len(links)), key=keys.__getitem__)


class _Search:
    def __init__(self, neighbours: Neighbours, poll: Callable[[], None]) -> None:
        self.tries = 0
        self._neighbours = neighbours
        self._poll = poll
        far = self._by_distance(min(neighbours))[-1]
        self._starts = self._by_distance(far)[::-1]  # a good order starts at a far end

    def run(self, beam: int) -> tuple[float, list[int]]:
        """Return the cost and the vertices of the best order that a beam of some size finds."""
        step = max(len(self._starts) // beam, 1)
        kept = [
            _Beginning(0.0, {vertex: self._neighbours[vertex]}, vertex, None)
            for vertex in self._starts[::step][:beam]
        ]
        for _ in range(len(self._neighbours) - 1):
            self._poll()
            kept = self._extended(kept, beam)

        best: _Beginning | None = kept[0]
        vertices = []
        while best is not None:
            vertices.append(best.last)
            best = best.before
        return kept[0].cost, vertices[::-1]

    def _extended(self, beginnings: list[_Beginning], beam: int) -> list[_Beginning]:
        tries = [each for index, old in enumerate(beginnings) for each in self._tries(index, old)]
        self.tries += len(tries)
        kept: dict[frozenset[tuple[int, frozenset[int]]], _Beginning] = {}
        for cost, _, index, _, vertex in nsmallest(4 * beam, tries):
            old = beginnings[index]
            waiting = {
                other: rest - {vertex} if vertex in rest else rest
                for other, rest in old.waiting.items()
                if rest != {vertex}
            }
            if unplaced := self._neighbours[vertex].difference(old.waiting):
                waiting[vertex] = unplaced
            kept.setdefault(frozenset(waiting.items()), _Beginning(cost, waiting, vertex, old))
            if len(kept) == beam:
                break
        return list(kept.values())

    def _tries(self, index: int, old: _Beginning) -> list[tuple[float, int, int, int, int]]:
        """Rank each next vertex by its cost, and then by how many others it leaves in sight."""
        # For each vertex in sight: how many frontier vertices wait for that vertex alone.
        closes: dict[int, int] = {}
        for rest in old.waiting.values():
            for vertex in sorted(rest):
                closes[vertex] = closes.get(vertex, 0) + (len(rest) == 1)
        found = []
        for age, (vertex, closed) in enumerate(closes.items()):
            unplaced = self._neighbours[vertex].difference(old.waiting)
            width = len(old.waiting) - closed + bool(unplaced)
            in_sight = len(closes) + len(unplaced.difference(closes))
            found.append((old.cost + GROWTH ** min(width, WIDEST), in_sight, index, age, vertex))
        return found

    def _by_distance(self, start: int) -> list[int]:
        queue = [start]
        seen = {start}
        for vertex in queue:
            new = sorted(self._neighbours[vertex] - seen)
            seen.update(new)
            queue += new
        return queue
