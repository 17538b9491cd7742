"""Charts and a widget about how estimates converge."""

import warnings
from collections.abc import Mapping

import ipywidgets as widgets
import numpy as np
import plotly.graph_objects as go

from ..answers.estimate import METHODS, Estimate
from ..errors import MvlkitError, MvlkitWarning, quoted
from ..model.component import Component
from ..model.expression import State, bottom_up
from ..system import System
from .charts import text
from .controls import Controls
from .explorer import MOST_COMPONENTS

_LINES = [("#0072b2", "solid"), ("#d55e00", "dash"), ("#009e73", "dot"), ("#cc79a7", "dashdot")]
_SAMPLES = {"type": "log", "title": "Samples", "exponentformat": "power", "dtick": 1}
_LAYOUT = {"template": "simple_white", "width": 680, "height": 340, "margin": {"t": 30, "b": 50}, "xaxis": _SAMPLES}


def error_chart(estimates: Mapping[str, Estimate], state: State) -> go.Figure:
    """Return the percent error of one state against the samples, with a line for each named estimate."""
    figure = go.Figure(layout={**_LAYOUT, "yaxis": {"type": "log", "title": "Percent error", "dtick": 1}})
    for index, (title, estimate) in enumerate(estimates.items()):
        trace, (colour, dash) = estimate.trace, _LINES[index % len(_LINES)]
        errors = (200 * trace["standard_error"][state] / trace["probability"][state]).dropna()
        line = {"color": colour, "dash": dash}
        figure.add_scatter(x=errors.index.tolist(), y=errors.tolist(), name=text(title), mode="lines", line=line)
    return figure


def explore_sampling(system: System) -> widgets.VBox:
    """Return a widget that sets the probabilities, the samples and the method, and charts the failure's estimate."""
    return _Sampler(system)


class _Sampler(widgets.VBox):  # type: ignore[misc]
    def __init__(self, system: System) -> None:
        self._system = system
        nodes = [node for node in bottom_up([system._top]) if isinstance(node, Component)][:MOST_COMPONENTS]
        self._controls = [Controls(node, system.table(node), False, self._refresh) for node in nodes]
        for controls in self._controls:
            controls.given.layout.display = "none"
            for slider in controls.sliders:
                slider.continuous_update = False
        counts = [(f"{10**power:,}", 10**power) for power in range(3, 8)]
        self._samples = widgets.SelectionSlider(
            options=counts, value=10**5, description="Samples", continuous_update=False
        )
        self._method = widgets.Dropdown(options=METHODS, description="Method")
        for choice in (self._samples, self._method):
            choice.observe(lambda _: self._refresh(), "value")
        self._message = widgets.HTML()
        self._chart = go.Figure(
            layout={**_LAYOUT, "yaxis": {"title": "Probability of failure", "exponentformat": "power"}}
        )
        self._chart.add_scatter(name="estimate, with two standard errors", line={"color": _LINES[0][0]})
        self._chart.add_scatter(name="exact", mode="lines", line={"color": "black", "dash": "dash"})
        self._refresh()
        self._chart = go.FigureWidget(self._chart)  # inside a box, it loses changes made before it is shown
        wrapping = {"flex_flow": "row wrap"}
        boxes = [controls.box for controls in self._controls], [self._samples, self._method]
        super().__init__([*(widgets.Box(row, layout=wrapping) for row in boxes), self._message, self._chart])

    def _refresh(self) -> None:
        try:
            tables = {each.node: each.rows.reshape(self._system._model.shape(each.node)) for each in self._controls}
            system = self._system.with_probabilities(tables).with_options(progress=False)
            with warnings.catch_warnings(action="ignore", category=MvlkitWarning):  # the message has them
                estimate = system.simulate(self._samples.value, seed=1, method=self._method.value)
            state = system.states[system.failure_state]
            exact, trace, row = system.probabilities()[state], estimate.trace, estimate.to_frame().loc[state]
            errors = {"array": np.multiply(2, trace["standard_error"][state]).tolist(), "thickness": 1, "width": 2}
            with self._chart.batch_update():
                self._chart.data[0].update(
                    x=trace.index.tolist(), y=trace["probability"][state].tolist(), error_y=errors
                )
                self._chart.data[1].update(x=[trace.index[0] / 2, trace.index[-1] * 2], y=[exact] * 2)
            summary = f"Estimate {row.probability:.4g}, 95% from {row.lower:.4g} to {row.upper:.4g}; exact {exact:.4g}."
            self._message.value = summary + "".join(f" <b>Warning:</b> {text(each)}." for each in estimate.warnings)
        except MvlkitError as error:  # an exception in a callback would go unseen
            self._message.value = f"<b>Not updated: {text(error)}</b>"

    def __repr__(self) -> str:
        return f"<Sampling of {quoted(self._system.name)}: run the notebook to use it>"
