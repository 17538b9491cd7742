"""Threats: the paths of a whole diagram that end in some of its terminals. None is listed unless asked for."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..diagram.forest import Forest
from ..diagram.jit import Floats, Longs
from .inference import logarithm

Step = tuple[int, int]  # a level and a state


@dataclass(frozen=True)
class Threats:
    """`chances` has a row of probabilities for each level, and `ends` says which terminals count."""

    forest: Forest
    chances: list[Floats]
    ends: NDArray[np.bool_]

    @cached_property
    def _logs(self) -> list[Floats]:
        return list(map(logarithm, self.chances))

    def _downward(self, logs: list[Floats], combine: np.ufunc = np.logaddexp) -> Floats:
        """Return the logarithm of the sum, or the best, of the weights of the paths from each node to an end."""
        forest, result = self.forest, np.full(self.forest.starts[-1], -np.inf)
        result[np.flatnonzero(self.ends)] = 0.0
        for level in reversed(range(len(logs))):
            result[forest.nodes(level)] = combine.reduce(result[forest.layer(level)] + logs[level], axis=1)
        return result

    def _upward(self, logs: list[Floats]) -> Floats:
        """Return the same sum for the paths from the root to each node."""
        forest, result = self.forest, np.full(self.forest.starts[-1], -np.inf)
        result[forest.roots[0]] = 0.0
        for level, row in enumerate(logs):
            np.logaddexp.at(result, forest.layer(level), result[forest.nodes(level), None] + row)
        return result

    @cached_property
    def _weights(self) -> dict[str, tuple[list[Floats], Floats, Floats]]:
        units = [np.zeros(len(row)) for row in self.chances]
        return {
            by: (w, self._upward(w), self._downward(w)) for by, w in (("probability", self._logs), ("threats", units))
        }

    def paths(self) -> Iterator[tuple[list[Step], int, float]]:
        """Yield each threat's steps, terminal and log probability, the most probable first."""
        # Impossible steps get a finite price, so that their paths are still listed, last.
        forest, logs = self.forest, [np.maximum(row, -1e9) for row in self._logs]
        best, gains, newer = self._downward(logs, np.maximum).tolist(), [row.tolist() for row in logs], count()
        root = int(forest.roots[0])
        queue: list[tuple[float, int, int, float, tuple[object, ...]]] = [(0.0, 0, root, 0.0, ())] * (
            best[root] > -np.inf
        )
        while queue:
            _, _, node, score, trail = heapq.heappop(queue)
            while (level := forest.level(node)) >= 0:
                ways = sorted(
                    (-score - gain - best[child], -next(newer), child, score + gain, (trail, level, state))
                    for state, (child, gain) in enumerate(zip(forest.children(node), gains[level], strict=True))
                    if best[child] > -np.inf
                )
                for way in ways[1:]:
                    heapq.heappush(queue, way)
                _, _, node, score, trail = ways[0]
            steps = []
            while trail:
                steps.append(trail[1:])
                trail = trail[0]  # type: ignore[assignment]
            yield steps[::-1], node, score  # type: ignore[misc]

    def shared(
        self, length: int, k: int | None, by: str, best_states: list[int] | None
    ) -> list[tuple[list[Step], int, float, float]]:
        """Return the `k` runs of `length` steps that most threats, or most probability, pass through.

        Each comes with its exact number of threats, its log probability, and its share of all the probability.
        Runs in which every level is in its state of `best_states` are left out.
        """
        forest, first = self.forest, int(self.forest.starts[0])
        levels = np.repeat(np.arange(len(self.chances)), np.diff(forest.starts))
        bases = np.concatenate(([0], np.cumsum(forest.radices)))  # each step has a number
        alive = self._weights["threats"][2] > -np.inf
        starts: Longs = np.flatnonzero(alive[first:]) + first
        ends: Any = starts
        runs: Longs = np.empty((len(starts), 0), np.int64)
        for _ in range(length):
            starts, ends, runs = (each[ends >= first] for each in (starts, ends, runs))
            level = levels[ends - first]
            widths = forest.radices[level]
            limits.check(int(widths.sum()) * length, limits.SUB_PATHS, "steps in sub-paths; ask for shorter ones")
            row = np.repeat(np.arange(len(ends)), widths)
            state = np.arange(len(row)) - (np.cumsum(widths) - widths)[row]
            ends = forest.edges[(forest.offsets[level] + (ends - forest.starts[level]) * widths)[row] + state]
            runs = np.column_stack((runs[row], bases[level][row] + state))
            starts, runs, ends = (each[alive[ends]] for each in (starts[row], runs, ends))
        if best_states is not None:
            faulty = ~np.isin(runs, bases[:-1] + best_states).all(axis=1)
            starts, runs, ends = starts[faulty], runs[faulty], ends[faulty]
        distinct, group = np.unique(runs, axis=0, return_inverse=True)
        sums, group = {}, group.ravel()
        for name, (logs, above, below) in self._weights.items():
            sums[name] = np.full(len(distinct), -np.inf)
            np.logaddexp.at(sums[name], group, above[starts] + np.concatenate([[], *logs])[runs].sum(1) + below[ends])
        chosen = np.argsort(-sums[by].round(10), kind="stable")[:k]
        wanted = np.isin(group, chosen)
        counts = np.zeros(len(distinct), object)
        np.add.at(counts, group[wanted], self._count_to(starts[wanted]) * self._count_from(ends[wanted]))
        whole, owner = self._weights["probability"][2][forest.roots[0]], np.searchsorted(bases, distinct, "right") - 1
        with np.errstate(invalid="ignore"):
            shares = np.exp(sums["probability"] - whole)
        return [
            (list(zip(owner[i].tolist(), (distinct[i] - bases[owner[i]]).tolist(), strict=True)), counts[i],
             sums["probability"][i], shares[i])
            for i in chosen
        ]  # fmt: skip

    def _count_to(self, nodes: Longs) -> NDArray[np.object_]:
        """Return the exact number of paths from the root to each node. Others' counts are freed once they are used."""
        forest, counts, kept = self.forest, np.zeros(self.forest.starts[-1], object), self._marked(nodes)
        counts[forest.roots[0]] = 1
        for level, radix in enumerate(forest.radices.tolist()):
            here = forest.nodes(level)
            np.add.at(counts, forest.layer(level).ravel(), np.repeat(counts[here], radix))
            counts[here][~kept[here]] = 0
        return counts[nodes]

    def _count_from(self, nodes: Longs) -> NDArray[np.object_]:
        """Return the exact number of paths from each node to an end, in the same way."""
        forest, counts, kept = self.forest, np.zeros(self.forest.starts[-1], object), self._marked(nodes)
        counts[np.flatnonzero(self.ends)], readers = 1, np.bincount(forest.edges, minlength=len(counts)) + kept
        for level in reversed(range(len(self.chances))):
            layer = forest.layer(level)
            counts[forest.nodes(level)] = counts[layer].sum(axis=1)
            np.subtract.at(readers, layer, 1)
            counts[layer[readers[layer] == 0]] = 0
        return counts[nodes]

    def _marked(self, nodes: Longs) -> NDArray[np.bool_]:
        return np.bincount(nodes, minlength=self.forest.starts[-1]) > 0
