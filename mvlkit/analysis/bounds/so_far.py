"""Quick bounds to show while a long compile goes on, and in its error if it fails."""

import time
from dataclasses import replace

from ...inference.query import Query
from ...model.direction import worst_state
from ...model.nodes import radix_of
from .enclosed_model import ROUNDING
from .narrowing import attempts

FIRST_AFTER = 5.0  # seconds of compiling
LATER = 4  # each further try comes when the compile has taken so many times as long
TIME_SHARE = 0.3  # of the time so far, for one try
LEAST_SECONDS = 3.0  # for the try that goes into an error
MEMORY_SHARE = 8  # while the compile holds its own memory, the bounds get one part in so many
MOST_STATES = 20
PRINTING_MARGIN = 1e-11  # relative, so that bounds stay true when rounded to 12 digits
TIGHTEST = 3 * ROUNDING  # the relative gap that no more time can narrow


class BoundsSoFar:
    """The best bounds yet on the top's worst state. There are none with evidence."""

    def __init__(self, query: Query) -> None:
        self._query = query
        self._start = time.monotonic()
        self._next_after = FIRST_AFTER
        self._lower = 0.0
        self._upper = 1.0

    def remark(self) -> str:
        """Return the bounds for a progress bar. Now and then, take the time to improve them."""
        elapsed = time.monotonic() - self._start
        if elapsed > self._next_after:
            self._next_after = LATER * elapsed
            self._improve(TIME_SHARE * elapsed, self._query.options.memory // MEMORY_SHARE)
        return f"bounds so far: {self._text()}" if self._has_any else ""

    def for_error(self) -> str:
        """Return what an error adds about the bounds, or nothing if none can be had quickly."""
        self._improve(LEAST_SECONDS, self._query.options.memory)
        return f". {self.sentence()}" if self._has_any else ""

    def sentence(self) -> str:
        """Return a sentence with the bounds as they stand, or nothing if there are none."""
        if not self._has_any:
            return ""
        top = self._query.top
        state = top.states[worst_state(top, self._query.options.failure_state)]
        return f"These are bounds, and not the exact answer: state {state} has {self._text()}"

    def rule_out_rarer_than(self, probability: float) -> bool:
        """Whether quick bounds show that a top has two states, and that neither is so rare."""
        self._improve(LEAST_SECONDS, self._query.options.memory // MEMORY_SHARE)
        return radix_of(self._query.top) == 2 and min(self._lower, 1 - self._upper) >= probability

    @property
    def _has_any(self) -> bool:
        return self._lower > 0.0 or self._upper < 1.0

    @property
    def _are_tight(self) -> bool:
        return self._upper - self._lower <= TIGHTEST * self._upper

    def _text(self) -> str:
        lower = self._lower * (1 - PRINTING_MARGIN)
        upper = min(self._upper * (1 + PRINTING_MARGIN), 1)
        return f"{lower:.12g} to {upper:.12g}"

    def _improve(self, seconds: float, memory: int) -> None:
        query = self._query
        if self._are_tight or query.evidence or radix_of(query.top) > MOST_STATES:
            return
        now = time.monotonic()
        # The first bounds of a very large tree take long, and are worth the most.
        seconds_for_first = max(seconds, now - self._start - FIRST_AFTER)

        def poll() -> None:
            end = now + (seconds if self._has_any else seconds_for_first)
            if time.monotonic() > min(end, query.options.deadline):
                raise TimeoutError

        state = worst_state(query.top, query.options.failure_state)
        options = replace(query.options, memory=memory, progress=False)
        for found, _ in attempts(replace(query, options=options), poll):
            self._lower = max(self._lower, float(found.lower[state]) * (1 - ROUNDING))
            self._upper = min(self._upper, float(found.upper[state]) * (1 + ROUNDING))
            if found.exact or self._are_tight:
                break
