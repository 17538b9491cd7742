"""The controls of one component or gate in the explorer."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np
import pandas as pd

from ..model.expression import Expression
from .charts import text

_LINE = {"style": {"description_width": "85px"}, "layout": {"width": "260px"}}
STEP = 0.001
NONE = -1


class Controls:
    """Sliders for one row of a table at a time, which always sum to 1, and choices of a state.

    A gate has no `table`, and so only the choice of the state that it is given to be in.
    """

    def __init__(self, node: Expression, table: pd.DataFrame | None, drawn: bool, changed: Callable[[], None]) -> None:
        self.node, self._changed, self._quiet = node, changed, False
        self._first = np.empty((1, 0)) if table is None else table.to_numpy()
        self.rows = self._first.copy()
        cases: Any = [""] if table is None else table.index
        self.case = self._menu(
            "When", ((", ".join(map(str, c if isinstance(c, tuple) else [c])), i) for i, c in enumerate(cases))
        )
        self.case.observe(lambda _: self._show(), "value")
        self.sliders = [
            widgets.FloatSlider(value, min=0, max=1, step=STEP, readout_format=".3g", description=str(state), **_LINE)
            for state, value in zip(node.states, self.rows[0], strict=False)
        ]
        for state, slider in enumerate(self.sliders):
            slider.observe(partial(self._moved, state), "value")
        states = [(str(state), number) for number, state in enumerate(node.states)]
        self.given = self._menu("Given", [("unknown", NONE), *states])
        self.highlight = self._menu("Highlight", [("none", NONE), *states])
        for menu in (self.given, self.highlight):
            menu.observe(lambda _: None if self._quiet else changed(), "value")
        dependent = table is not None and len(table) > 1
        parents = f", by {', '.join(table.index.names)}" if table is not None and dependent else ""
        lines = [widgets.HTML(f"<b>{text(node.name)}</b>{text(parents)}"), *[self.case] * dependent, *self.sliders]
        self.box = widgets.VBox([*lines, self.given, *[self.highlight] * drawn], layout={"margin": "0 8px 6px 0"})

    def reset(self) -> None:
        """Go back to the first probabilities, with no state chosen."""
        self.rows = self._first.copy()
        with self._quietly():
            self.given.value = self.highlight.value = NONE
        self._show()

    @staticmethod
    def _menu(title: str, options: Iterable[tuple[str, int]]) -> widgets.Dropdown:
        return widgets.Dropdown(options=list(options), description=title, **_LINE)

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        self._quiet = True
        try:
            yield
        finally:
            self._quiet = False

    def _show(self) -> None:
        with self._quietly():
            for slider, value in zip(self.sliders, self.rows[self.case.value], strict=True):
                slider.value = value

    def _moved(self, state: int, change: dict[str, Any]) -> None:
        # The browser rounds a slider to its step and reports that as a move, which would wipe out a rare state.
        if not self._quiet and abs(change["new"] - self.rows[self.case.value, state]) > 0.501 * STEP:
            row, others = self.rows[self.case.value], np.arange(len(self.sliders)) != state
            shares = next(each * others for each in (row, self._first[self.case.value], others) if each[others].any())
            row[:] = np.where(others, shares / shares.sum() * (1 - change["new"]), change["new"])
            self._show()
            self._changed()
