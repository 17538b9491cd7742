"""A portfolio of orders: building one module in several variable orders, until one finishes.

We cannot tell beforehand which order is good, but a good order soon gets ahead. Each order first
has a short run alone, which is enough for most modules. After that the orders take turns, two at
a time on two threads, and those that are further through their programs get more turns. When
memory runs out, the order that is furthest behind is dropped.

Turns are counted in steps, never in seconds, so the same order wins on every run and machine.
"""

import threading
from collections.abc import Iterable
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..dd.builder import SLICE, Builder, OutOfMemory, Report
from ..dd.shared_diagram import SharedDiagram
from .emit import Module, emit
from .graph import Graph
from .orders import Order

HEAD_START = 1 << 15  # steps for an order before the program of the next order is even written
STEPS_PER_OPERAND = 24  # and more for a long program, about what writing it costs
LEADERS_STARTS = 2  # further head starts for the leader, each time that another order has had one
HANDICAP = 2.5  # each place further from the lead divides an order's turns by this
LAST_PLACE = 2  # all from here back count alike, since a slow starter may yet win


class PricedOrder(NamedTuple):
    """An order, with the price of one step in it. Twice the price gets half the steps."""

    order: Order
    price: float = 1.0


def build_in_best_order(
    graph: Graph, module: Module, orders: Iterable[PricedOrder], memory: int, report: Report
) -> tuple[Module, SharedDiagram]:
    """Return the module in the order that finishes first, and its diagram.

    Raises OutOfMemory if no order fits in `memory` bytes.
    """
    portfolio = _Portfolio(memory, report)
    try:
        winner = portfolio.winner(graph, module, orders)
        for attempt in portfolio.attempts:
            if attempt is not winner:
                attempt.builder.release()
        return winner.module, winner.builder.diagram()
    finally:
        # The builders refer back to the portfolio, and that circle would keep their tables alive.
        portfolio.attempts.clear()


@dataclass(slots=True, eq=False)
class _Attempt:
    """The module in one order, partly built."""

    module: Module
    price: float
    builder: Builder

    def advance(self, steps: int, cheapest: float) -> bool:
        """Spend what `steps` cost at the `cheapest` price. Return whether the memory was enough."""
        try:
            self.builder.advance(int(steps * cheapest / self.price) + 1)
        except OutOfMemory:
            return False
        return True


class _Portfolio:
    """The attempts that are under way. They share one budget of memory."""

    def __init__(self, memory: int, report: Report) -> None:
        self.attempts: list[_Attempt] = []
        self._memory = memory
        self._report = report
        self._stopping = threading.Event()

    def winner(self, graph: Graph, module: Module, orders: Iterable[PricedOrder]) -> _Attempt:
        """Return the first attempt to finish."""
        for order, price in orders:
            finished = self._start(graph, replace(module, variables=order), price)
            if finished is not None:
                return finished
        return self._take_turns()

    def _start(self, graph: Graph, module: Module, price: float) -> _Attempt | None:
        """Give a new attempt a head start, and then the leader. Return either if it finishes."""
        try:
            program, results = emit(graph, [module], self._free_memory(), self._report)
        except OutOfMemory:
            return None
        builder = Builder(program, results, self._free_memory(), self._stop_if_asked)
        attempt = _Attempt(module, price, builder)
        self.attempts.append(attempt)

        steps = HEAD_START + STEPS_PER_OPERAND * len(program.operands)
        cheapest = min(other.price for other in self.attempts)
        attempt.advance(steps, cheapest)
        if builder.done:
            return attempt
        if len(self.attempts) == 1:
            return None
        leader = self._ranking()[0]  # which may be close to its end
        leader.advance(LEADERS_STARTS * steps, cheapest)
        return leader if leader.builder.done else None

    def _ranking(self) -> list[_Attempt]:
        """Return the attempts from the furthest on. Of equals, the first to get there leads."""
        return sorted(self.attempts, key=lambda each: (-each.builder.share, each.builder.arrival))

    def _take_turns(self) -> _Attempt:
        with ThreadPoolExecutor(1) as second_core:
            try:
                while self.attempts:
                    winner = self._one_turn(second_core)
                    if winner is not None:
                        return winner
            except BaseException:
                self._stopping.set()  # after Ctrl-C, the second thread may still be at work
                raise
        raise OutOfMemory

    def _one_turn(self, second_core: Executor) -> _Attempt | None:
        """Advance the two attempts that have had the least of their due. Return a finished one."""
        ranking = self._ranking()
        leader = ranking[0].builder
        leader.tell(self._report)
        spent = {}
        for place, attempt in enumerate(ranking):
            handicap = HANDICAP ** min(place, LAST_PLACE)
            spent[attempt] = (attempt.builder.steps + 1) * attempt.price * handicap
        pair = sorted(ranking, key=spent.__getitem__)[:2]

        # Turns grow with the work that is done, so that a short job is not held up by a long turn.
        steps = min(SLICE, HEAD_START + leader.steps // 4)
        had_memory = self._advance_together(pair, steps, second_core)
        for attempt in pair:
            if attempt.builder.done:
                return attempt
        if not had_memory:
            last = ranking[-1]
            last.builder.release()
            self.attempts.remove(last)
        return None

    def _advance_together(self, pair: list[_Attempt], steps: int, second_core: Executor) -> bool:
        """Advance one attempt, or two at once. Return whether the memory was enough for all."""
        spare = self._free_memory() // len(pair)
        for attempt in pair:
            attempt.builder.allowance = attempt.builder.bytes + spare

        cheapest = min(attempt.price for attempt in pair)
        if len(pair) == 1:
            return pair[0].advance(steps, cheapest)
        first, second = pair
        running = second_core.submit(second.advance, steps, cheapest)
        first_had_memory = first.advance(steps, cheapest)
        second_had_memory = running.result()
        return first_had_memory and second_had_memory

    def _free_memory(self) -> int:
        return self._memory - sum(attempt.builder.bytes for attempt in self.attempts)

    def _stop_if_asked(self) -> None:
        if self._stopping.is_set():
            raise CancelledError
