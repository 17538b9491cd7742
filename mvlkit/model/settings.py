"""The mission time, the parameters and the laws in force, and the probabilities that they give."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from .component import Event
from .expression import bottom_up
from .model import Model
from .quantity import Quantity, Unsound, evaluate
from .values import Floats


@dataclass(frozen=True, slots=True)
class Settings:
    """`fixed` has the mission time and the parameters that were set. An event that was given a number has no law."""

    fixed: Mapping[Quantity, Any]
    laws: Mapping[Event, Quantity]

    def slots(self, model: Model) -> list[int]:
        """Return the places in the model's vector that the laws fill."""
        return [model.offsets[event] + state for event in self.laws for state in (0, 1)]

    def evaluated(
        self, others: list[Quantity], sets: int = 1, rng: np.random.Generator | None = None
    ) -> tuple[Floats, Floats, int]:
        """Return a row of those probabilities for each set, a row of the `others`, and how many draws were clipped."""
        try:
            found = evaluate([*self.laws.values(), *others], self.fixed, rng, sets)
        except Unsound as error:
            user = next((event for event, law in self.laws.items() if error.args[1] in bottom_up([law])), None)
            raise InputError(str(error)).at(_place(user) if user is not None else "an event tree") from None
        table, extra = np.empty((len(self.laws), 2, sets)), np.empty((len(others), sets))
        for row, law in zip(table, self.laws.values(), strict=True):
            result = found[law]
            row[1], row[0] = result if len(result) == 2 else (result[0], 1.0 - result[0])
        for row, other in zip(extra, others, strict=True):
            row[:] = found[other][0]
        outside = ~((table[:, 1] >= 0.0) & (table[:, 1] <= 1.0))
        for index, column in np.argwhere(np.isnan(table[:, 1]) if rng else outside)[:1]:
            event = list(self.laws)[index]
            raise InputError(f"{_place(event)}: its probability is {table[index, 1, column]:.12g}, outside 0 to 1")
        if not (np.isfinite(extra) & (extra >= 0.0 if rng is None else True)).all():
            raise InputError("a factor or frequency in an event tree is negative or not finite")
        clipped = int(outside.sum() + (extra < 0.0).sum())
        return np.clip(table, 0.0, 1.0).reshape(2 * len(table), sets).T, np.maximum(extra, 0.0).T, clipped

    def applied(self, model: Model, probabilities: Floats) -> Floats:
        """Return the probabilities with those that the laws give."""
        if not self.laws:
            return probabilities
        result = probabilities.copy()
        result[self.slots(model)] = self.evaluated([])[0][0]
        return result


def _place(event: Event) -> str:
    return f"{event._place}: {event._title}" if event._place else event._title
