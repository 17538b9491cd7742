"""The widget: sliders for the components, with the chart and the diagram that they change."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np
import plotly.graph_objects as go

from ..errors import InputError, MvlkitError, quoted
from ..model.expression import Component, bottom_up
from ..system import System
from . import charts

MOST_COMPONENTS = 12  # that get sliders unless the user picks them
MOST_DRAWN = 16  # components in a system whose whole diagram is shown
MOST_NODES = 60


def explore(system: System, *, components: Iterable[str] | None = None) -> "Explorer":
    """Return a widget in which sliders change the probabilities, and the chart and the diagram follow.

    Moving a slider rescales the component's other states, and never recompiles. `components` picks
    those with sliders; by default they are the first twelve. The widget's `system` is the system as set.
    """
    if not isinstance(system, System):
        raise InputError(f"explore takes a System, not {quoted(system)}")
    under = [node for node in bottom_up([system._top]) if isinstance(node, Component)]
    if isinstance(components, str):
        components = [components]
    chosen = under[:MOST_COMPONENTS] if components is None else list(map(system._model.component, components))
    drawn = len(under) <= MOST_DRAWN and system.diagram().size <= MOST_NODES
    remarks = [f"Sliders for {len(chosen)} of {len(under)} components."] * (len(chosen) < len(under))
    remarks += ["The diagram is too large to show."] * (not drawn)
    return Explorer(system, chosen, set(under) if drawn else set(), " ".join(remarks))


class _Controls:
    """One component's sliders, which always sum to 1, and its choice of a state to highlight."""

    def __init__(self, node: Component, row: Iterable[float], drawn: bool, changed: Callable[[], None]) -> None:
        self.node, self._first, self._changed, self._setting = node, np.array(row), changed, False
        self.row = self._first
        line = {"style": {"description_width": "85px"}, "layout": {"width": "290px"}}
        self.sliders = [
            widgets.FloatSlider(value, min=0, max=1, step=0.001, readout_format=".3g", description=str(state), **line)
            for state, value in zip(node.states, self.row, strict=True)
        ]
        for state, slider in enumerate(self.sliders):
            slider.observe(partial(self._moved, state), "value")
        choices = [("none", -1), *((str(state), number) for number, state in enumerate(node.states))]
        self.highlight = widgets.Dropdown(options=choices, description="Highlight", **line)
        self.highlight.observe(lambda _: None if self._setting else changed(), "value")
        title = widgets.HTML(f"<b>{charts.text(node.name)}</b>")
        self.box = widgets.VBox([title, *self.sliders, *[self.highlight] * drawn], layout={"margin": "0 12px 6px 0"})

    def reset(self) -> None:
        self._set(self._first, -1)

    def _moved(self, state: int, change: dict[str, Any]) -> None:
        if not self._setting:
            others = np.arange(len(self.row)) != state
            shares = next(row * others for row in (self.row, self._first, others) if row[others].any())
            self._set(
                np.where(others, shares / shares.sum() * (1 - change["new"]), change["new"]), self.highlight.value
            )
            self._changed()

    def _set(self, row: Any, highlight: int) -> None:
        self.row, self._setting = row, True
        try:
            self.highlight.value = highlight
            for slider, value in zip(self.sliders, row, strict=True):
                slider.value = value
        finally:
            self._setting = False


class Explorer(widgets.VBox):  # type: ignore[misc]
    """What `explore` returns."""

    def __init__(self, system: System, chosen: list[Component], drawn: set[Component], remark: str) -> None:
        self.system, self._drawn, self._remark = system, drawn, remark
        self._controls = [
            _Controls(node, system._probabilities[system._model.slots(node)], node in drawn, self._refresh)
            for node in chosen
        ]
        self._chart = go.FigureWidget(charts.state_chart(system))
        self._picture = widgets.Image(format="svg+xml", layout={"max_width": "100%", "object_fit": "contain"})
        self._message = widgets.HTML()
        reset = widgets.Button(description="Reset")
        reset.on_click(self._reset)
        wrapping = {"flex_flow": "row wrap", "align_items": "flex-start"}
        panels = widgets.Box([controls.box for controls in self._controls], layout=wrapping)
        results = widgets.Box([self._chart, *[self._picture] * bool(drawn)], layout=wrapping)
        super().__init__([panels, widgets.HBox([reset, self._message]), results])
        self._refresh()

    def _reset(self, _: object) -> None:
        for controls in self._controls:
            controls.reset()
        self._refresh()

    def _refresh(self) -> None:
        try:
            self.system = self.system.with_probabilities({each.node: each.row for each in self._controls})
            probabilities = self.system.probabilities()
            with self._chart.batch_update():
                charts.show(self._chart, probabilities)
            if self._drawn:
                path = {each.node: each.highlight.value for each in self._controls if each.highlight.value >= 0}
                self._picture.value = self.system.diagram().draw(highlight=path).pipe("svg")
            message = ", ".join(f"P({state}) = {value:.7g}" for state, value in probabilities.head(12).items())
            self._message.value = charts.text(f"{message}. {self._remark}")
        except MvlkitError as error:  # an exception in a callback would go unseen
            self._message.value = f"<b>{charts.text(error)}</b>"

    def __repr__(self) -> str:
        return f"<Sliders for {quoted(self.system.name)}: run the notebook to use them>"
