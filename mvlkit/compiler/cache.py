"""What has been compiled for a model, shared by all the systems that are derived from it."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

from ..model.component import Component
from ..model.expression import Expression
from ..model.model import Model
from .compiled import compile_top
from .layout import Compiled
from .options import Conditions, Options

T = TypeVar("T")
KEPT = 64  # results


class Cache:
    """Keeps the most recently used results.

    Systems with different probabilities share a cache. So a result may depend on a probability
    only if that probability is in the result's key.
    """

    def __init__(self, model: Model, packed: dict[Hashable, Any] | None = None) -> None:
        self.model = model
        self._packed = packed
        self._results = {} if packed is None else dict(packed)  # the least recently used first
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        """Return the result for `key`, which is made if it is not kept."""
        result: T | None = self._results.get(key)
        if result is None:
            result = make()  # outside the lock, since making one result may ask for another
        with self._lock:
            self._results.pop(key, None)
            self._results[key] = result
            if len(self._results) > KEPT:
                oldest = next(iter(self._results))
                del self._results[oldest]
        return result

    def kept(self, key: Hashable) -> Any:
        """Return the result for `key`, or None if there is none."""
        return self._results.get(key)

    def keep(self, key: Hashable, result: object) -> None:
        """Keep a result, unless `key` has one already."""
        self.get(key, lambda: result)

    def compiled(
        self,
        top: Expression,
        options: Options,
        conditions: Conditions = (),
        folded: Conditions = (),
    ) -> Compiled:
        """Return the top in modules, or as a whole diagram if the options fix an order."""
        key = (top, options.order, options.convolves, conditions, folded)
        return self.get(key, lambda: compile_top(self.model, top, options, conditions, folded))

    def whole(
        self,
        top: Expression,
        options: Options,
        conditions: Conditions = (),
        order: tuple[Component, ...] | None = None,
        folded: Conditions = (),
    ) -> Compiled:
        """Return the top as a whole diagram: in `order`, or the options', or the compiler's."""
        if not order:
            order = options.order
        if not order:
            order = self.compiled(top, options, conditions, folded).order
        return self.compiled(top, replace(options, order=order), conditions, folded)

    def packed(self, count: int) -> "Cache":
        """Return a cache of the `count` most recent results, to send to another process.

        It keeps those results when it is pickled. Any other cache is pickled empty.
        """
        with self._lock:
            recent = list(self._results.items())[-count:]
        return Cache(self.model, dict(recent))

    def __reduce__(self) -> tuple[Any, ...]:
        return Cache, (self.model, self._packed)
