"""The probability of each state of the top, by the default method or by one that is named.

The default is the diagram. If that does not fit, variable elimination takes over where its cost is
within reach. Otherwise the error gives the best bounds that a few seconds can find. A cheap
elimination that is sure to be precise does not wait for the diagram to use up its memory.
"""

import math
import time
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
import pandas as pd

from .._util.wording import listed, quoted
from ..dd.jit import Floats
from ..errors import InputError, LimitError, MemoryBudgetError
from ..inference import path_walking
from ..inference.evidence import with_checked_evidence
from ..inference.frames import state_index
from ..inference.probability import state_probabilities
from ..inference.query import Query
from .bounds.so_far import BoundsSoFar
from .elimination import Elimination

WITHIN_REACH = 2e11  # steps of elimination, which take some minutes on two cores
PATIENCE = 30.0  # seconds of compiling, after which a cheap elimination takes over
CHEAP = 3e10  # steps of elimination
PRECISE_FROM = 1e-6  # the probability for which an elimination gives six digits or more
METHODS = ("nodes", "elimination", *path_walking.METHODS)


def probability_series(
    query: Query, method: str, cut: int | str | None, executor: Executor | None
) -> pd.Series:
    """Return the answer of `System.probabilities`."""
    if method not in METHODS:
        raise InputError(f"unknown method {quoted(method)}; the methods are {listed(METHODS)}")
    is_cut = cut == "two_thirds" or isinstance(cut, int | np.integer)
    if cut is not None and (method != "hybrid" or not is_cut):
        raise InputError(
            f"cut is for the hybrid method, and is a number or 'two_thirds', not {quoted(cut)}"
        )
    if method == "nodes":
        return _with_bounds_after_ctrl_c(query, executor)
    if method == "elimination":
        return with_checked_evidence(
            query, lambda each: _eliminated(Elimination.of(each), executor)
        )
    found = with_checked_evidence(query, lambda each: path_walking.traverse(each, method, cut))
    return _series(query, found)


class _Overtaken(Exception):
    """The diagram is given up for an elimination."""


class _Watch:
    """Follows a compile, with bounds for its progress bar and one look at the other method."""

    def __init__(self, query: Query) -> None:
        self.bounds = BoundsSoFar(query)
        self._query = query
        self._key = ("overtaken", query.top, query.folded)
        patience = 0.0 if query.cache.kept(self._key) else PATIENCE
        self._look_at = math.inf if query.options.order else time.monotonic() + patience

    def aside(self, is_shown: bool) -> str:
        if time.monotonic() > self._look_at:
            self._look_at = math.inf
            if self.bounds.rule_out_rarer_than(PRECISE_FROM) and _planned(self._query, CHEAP):
                self._query.cache.keep(self._key, True)  # so that the next question need not wait
                raise _Overtaken
        return self.bounds.remark() if is_shown else ""


def _with_bounds_after_ctrl_c(query: Query, executor: Executor | None) -> pd.Series:
    """Answer by the default method. Ctrl-C clears the progress bar, so its bounds are kept."""
    watch = _Watch(query)
    try:
        return _by_default(query, watch, executor)
    except KeyboardInterrupt as interrupt:
        if sentence := watch.bounds.sentence():
            interrupt.add_note(sentence)
        raise


def _by_default(query: Query, watch: _Watch, executor: Executor | None) -> pd.Series:
    options = query.options
    attempt = ("does not fit", query.top, query.conditions, query.folded, options.memory)
    cause: str | None = query.cache.kept(attempt)  # why the diagram failed before, if it did
    if options.order or cause is None:
        try:
            watched = replace(query, options=replace(options, aside=watch.aside))
            return _series(query, with_checked_evidence(watched, state_probabilities))
        except _Overtaken:
            return _eliminated(Elimination.of(query, CHEAP), executor)  # whose plan is kept
        except MemoryBudgetError as error:
            if options.order:  # the user has asked for that very diagram
                raise
            cause = error.cause

    if elimination := _planned(query, WITHIN_REACH):
        query.cache.keep(attempt, cause)  # so that the next question need not wait
        return _eliminated(elimination, executor)
    raise MemoryBudgetError(cause + watch.bounds.for_error())


def _planned(query: Query, most_steps: float) -> Elimination | None:
    """Return the query's elimination, if it takes no more than so many steps."""
    try:
        elimination = with_checked_evidence(query, lambda each: Elimination.of(each, most_steps))
    except LimitError:
        return None
    return elimination if elimination.schedule.steps <= most_steps else None


def _eliminated(elimination: Elimination, executor: Executor | None) -> pd.Series:
    found, error = elimination.answer(executor)
    series = _series(elimination.query, found)
    series.attrs.update(method="elimination", error=error)
    return series


def _series(query: Query, found: Floats) -> pd.Series:
    return pd.Series(found, state_index(query.top), name=query.top.name, copy=False)
