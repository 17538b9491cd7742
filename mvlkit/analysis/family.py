"""A family of sets in a zero-suppressed diagram: listing, ranking, summing and filtering the sets.

Each level of the diagram is an *element*, which is a component in a state. In a cut set an element
means that state or worse, in a path set that state or better, and in a prime implicant just that
state. A cut set holds an element for each step from a component's best state down to its own, so
a less severe set is a subset. A path set does the same from the worst state up.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ..compiler.emit import budget
from ..compiler.running import building
from ..dd import at_levels, minimal, tally
from ..dd.jit import Floats, Longs
from ..dd.shared_diagram import SharedDiagram
from ..dd.tally import EMPTY_SET, HIGH, LOW, NO_SET
from ..errors import InputError
from ..inference.top_module import logarithm
from ..inference.whole_diagram import WholeDiagram
from ..model.nodes import radix_of, title_of

TERMINALS = 2
# Logarithms are added as whole numbers of this unit, so that equal products stay equal.
LOG_UNIT = 2.0**-40
LOG_OF_ZERO = -1e6  # finite, so that impossible sets are still listed, after the others
MOST_LIKELY_SETS = 60  # with more sets above one half, the min-cut upper bound rounds to 1


class Element(NamedTuple):
    """A level of a family: a component in a state."""

    level: int  # of the component, in the whole diagram
    state: int
    stands_for: range  # the states of the component in which the element occurs
    first: bool  # whether a set has no earlier element of the same component


@dataclass(frozen=True, slots=True)
class Family:
    """Sets of elements, with the whole diagram that they came from.

    A set is given as the list of its elements' indices.
    """

    whole: WholeDiagram
    kind: str
    elements: list[Element]
    diagram: SharedDiagram

    @property
    def counted(self) -> Longs:
        """Whether each element adds to the order of a set. Each component adds only once."""
        return np.array([element.first for element in self.elements], np.int64)

    def weights(self) -> Floats:
        """Return a factor for each element, such that a set's product is its probability.

        A component's first element has its own probability. Each later element has its probability
        given the element before, which the set holds too.
        """
        self._need_products()
        query = self.whole.query
        vector = query.probabilities.tolist()
        weights = []
        before = 1.0
        for element in self.elements:
            offset = query.model.offsets[self.whole.order[element.level]]
            probability = sum([vector[offset + state] for state in element.stands_for])
            if element.first or probability == 0.0:
                weights.append(probability)
            else:
                weights.append(probability / before)
            before = probability
        return np.minimum(weights, 1.0)

    def _need_products(self) -> None:
        dependent = self.whole.dependent
        if dependent is not None:
            raise InputError(
                f"{title_of(dependent)} is dependent, so the probability of a set is not the "
                "product of its members'; use without_dependencies() to rank the sets as if it were"
            )
        self.whole.need_values()

    # Listing

    def sets(self) -> Iterator[list[int]]:
        """Yield each set, depth first, with only one path in memory."""
        edges = self.diagram.edges.data  # a memoryview is quicker to index than an array
        chosen: list[int] = []
        stack = [(int(self.diagram.roots[0]), 0)]
        while stack:
            node, size = stack.pop()
            del chosen[size:]
            while node >= TERMINALS:
                edge = 2 * (node - TERMINALS)
                stack.append((edges[edge + LOW], len(chosen)))
                chosen.append(self.diagram.level(node))
                node = edges[edge + HIGH]
            if node == EMPTY_SET:
                yield chosen[:]

    def most_probable_first(self) -> Iterator[list[int]]:
        """Yield the sets from the most probable down."""
        yield from self._best_first(np.maximum(logarithm(self.weights()), LOG_OF_ZERO))

    def smallest_first(self) -> Iterator[list[int]]:
        """Yield the sets from the lowest order up. This needs no probabilities."""
        return self._best_first(-self.counted.astype(np.float64))

    def _best_first(self, element_gains: Floats) -> Iterator[list[int]]:
        """Yield the sets from the highest sum of their elements' gains down.

        One pass finds the best score under each node. Each set then costs one walk down, which
        takes the better edge of every node and queues the other edge for later.
        """
        best = tally.best_scores(self.diagram, element_gains).data
        edges = self.diagram.edges.data
        gains = element_gains.tolist()
        newest_first = count(0, -1)  # breaks ties, and keeps the search deep and the queue short
        queue: list[tuple[float, int, int, float, tuple[int, ...]]]
        queue = [(0.0, 0, int(self.diagram.roots[0]), 0.0, ())]

        def postpone(node: int, score: float, chosen: tuple[int, ...]) -> None:
            if node != NO_SET:
                priority = -score - best[node]
                heapq.heappush(queue, (priority, next(newest_first), node, score, chosen))

        while queue:
            _, _, node, score, chosen = heapq.heappop(queue)
            while node >= TERMINALS:
                level = self.diagram.level(node)
                edge = 2 * (node - TERMINALS)
                low = edges[edge + LOW]
                high = edges[edge + HIGH]
                if gains[level] + best[high] >= best[low]:
                    postpone(low, score, chosen)
                    node = high
                    score += gains[level]
                    chosen = (*chosen, level)
                else:
                    postpone(high, score + gains[level], (*chosen, level))
                    node = low
            if node == EMPTY_SET:
                yield list(chosen)

    # Sums

    def rare_event(self) -> float:
        """Return the sum of the sets' probabilities."""
        return tally.total(self.diagram, self.weights())

    def upper_bound(self) -> float:
        """Return the min-cut upper bound, 1 - prod(1 - p) over the sets' probabilities p.

        The logarithm of that product is the series -sum over k of (sum of p^k) / k, and each of
        its terms takes one pass over the diagram. The series is slow for a set above one half,
        so those few sets are listed and taken out of it.
        """
        weights = self.weights()
        likely: list[float] = []
        largest_other = 0.0
        for elements in self.most_probable_first():
            probability = float(weights[elements].prod())
            if probability <= 0.5:
                largest_other = probability
                break
            likely.append(probability)
            if probability == 1.0 or len(likely) > MOST_LIKELY_SETS:
                return 1.0

        log_product = sum(math.log1p(-probability) for probability in likely)
        for k in range(1, _terms_needed(largest_other) + 1):
            of_all = tally.total(self.diagram, weights**k)
            of_likely = sum(probability**k for probability in likely)
            log_product -= (of_all - of_likely) / k
        return -math.expm1(log_product) + 0.0  # adding zero turns -0.0 into 0.0

    # Other diagrams

    def up_to_order(self, order: int) -> Family:
        """Return the sets with at most so many components."""
        return self._within(self.counted, min(order, len(self.elements)))

    def at_least(self, probability: float) -> Family:
        """Return the sets of at least this probability, or short of it only by rounding."""
        if probability == 0.0:
            return self
        limit = -math.log(probability) + 1e-9
        costs = np.minimum(-logarithm(self.weights()), limit + 1.0)
        return self._within(np.round(costs / LOG_UNIT).astype(np.int64), round(limit / LOG_UNIT))

    def _within(self, costs: Longs, most: int) -> Family:
        """Return the sets whose elements' costs add up to `most` or less."""
        options = self.whole.query.options
        with building(f"the filtered {self.kind}", options) as progress:
            charge = budget(options.memory, progress.report)
            program = minimal.within(self.diagram, costs, most, charge)
        return replace(self, diagram=self.whole.build(*program))

    def unions_with(self, indices: Sequence[int]) -> minimal.Built:
        """Write, for each element, whether a set occurs with its component at just its state."""
        radices = [radix_of(node) for node in self.whole.order]
        tests = []
        for element in self.elements:
            occurs = [state in element.stands_for for state in range(radices[element.level])]
            tests.append((element.level, occurs))
        is_last = [*(element.first for element in self.elements[1:]), True]
        chosen = [(index, is_last[index]) for index in indices]
        return at_levels.unions(self.diagram, radices, tests, chosen)


def _terms_needed(largest: float) -> int:
    """Return a power that takes a probability below e^-40, which is less than rounding."""
    if largest == 0.0:
        return 0
    return 1 + int(40 / -math.log(largest))
