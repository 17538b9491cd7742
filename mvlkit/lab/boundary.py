"""Widgets about boundary states: where a component's change decides, and when its repair does harm."""

import math
from functools import partial
from itertools import islice, permutations
from typing import Any

import ipywidgets as widgets
import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..drawing.graph import side_by_side
from ..errors import InputError, MvlkitError, quoted
from ..model.direction import best_first
from ..system import System
from .charts import text
from .explorer import MOST_COMPONENTS, MOST_NODES

MOST_LISTED = 16
RAREST = -4  # the power of ten at which a slider starts
STEP = 0.02  # of a power of ten


def explore_derivatives(system: System) -> widgets.VBox:
    """Return a widget that chooses a component, its change and the effect, and highlights the boundary states."""
    if system.diagram().size > MOST_NODES or not system.diagram().order:
        raise InputError(f"this widget draws the diagram, so it needs one of 1 to {MOST_NODES} nodes")
    return _Derivatives(system)


def explore_repair(system: System, component: str, against: str) -> widgets.VBox:
    """Return a chart of the parts of a component's Birnbaum measure as another's probability of failure varies.

    Sliders set the probabilities of failure. Everything must have two states, and be independent.
    """
    table = system.importance()
    if table.index.nlevels > 1 or table.attrs:
        raise InputError("this widget is for systems of independent components with two states")
    component, against = (system._model.component(name).name for name in (component, against))
    others = [name for name in table.index if name != component]
    if component not in table.index or against not in others:
        raise InputError(f"{quoted(component)} and {quoted(against)} must be two components under the top")
    return _Repair(system, component, list(dict.fromkeys([against, *others]))[:MOST_COMPONENTS])


class _Derivatives(widgets.VBox):  # type: ignore[misc]
    def __init__(self, system: System) -> None:
        self._system = system
        self._component = widgets.Dropdown(options=system.diagram().order, description="Component")
        self._change = widgets.Dropdown(description="goes from")
        self._effect = widgets.Dropdown(
            options=[("gets worse", "worse"), ("gets better", "better")], description="System"
        )
        self._message, self._picture = widgets.HTML(), widgets.Image(format="svg+xml", layout={"object_fit": "contain"})
        menus = widgets.Box([self._component, self._change, self._effect], layout={"flex_flow": "row wrap"})
        super().__init__([menus, self._message, self._picture], layout={"align_items": "flex-start"})
        self._component.observe(self._offer_changes, "value")
        for menu in (self._change, self._effect):
            menu.observe(self._refresh, "value")
        self._offer_changes()

    def _offer_changes(self, _: object = None) -> None:
        node = self._system._model.component(self._component.value)
        changes = permutations([node.states[state] for state in best_first(node)], 2)
        self._change.options = [(f"{before} to {after}", (before, after)) for before, after in changes]
        self._change.index = 0
        self._refresh()

    def _refresh(self, _: object = None) -> None:
        name, change = self._component.value, self._change.value
        if change is None:  # between two lists of options
            return
        try:
            derivative = self._system.derivative(name, change, self._effect.value)
            vectors, counts = list(islice(derivative.vectors(), MOST_LISTED)), derivative.count()
            paths = [vector | {name: state} for vector in vectors for state in change]
            drawings = (
                self._system.diagram().draw(highlight=paths, probabilities=False),
                derivative.draw(highlight=vectors),
            )
            self._picture.value = side_by_side(*drawings).pipe("svg")
            summary = f"{counts[1]:,} of {counts.sum():,} states of the other components are on this boundary"
            listing = (
                pd.DataFrame(vectors)
                .to_html(index=False, border=0, col_space=90, justify="left")
                .replace('<th style="', '<th style="text-align: left; ')
                if vectors
                else ""
            )
            chance = derivative.probabilities()[1]
            self._message.value = f"{summary}, with probability {chance:.6g}.{listing}"
        except MvlkitError as error:  # an exception in a callback would go unseen
            self._message.value = f"<b>Not updated: {text(error)}</b>"

    def __repr__(self) -> str:
        return f"<Derivatives of {quoted(self._system.name)}: run the notebook to choose among them>"


class _Repair(widgets.VBox):  # type: ignore[misc]
    def __init__(self, system: System, component: str, others: list[str]) -> None:
        self._system, self._name, self._grid = system, component, np.logspace(RAREST, 0, 81)
        self._chances = {name: float(system.table(name).iloc[0, self._failed(name)]) for name in others}
        self._sliders = {}
        for name, chance in self._chances.items():
            lowest = min(RAREST, math.floor(math.log10(chance or 1)))
            self._sliders[name] = widgets.FloatLogSlider(chance, min=lowest, max=0, step=STEP, description=name)
            self._sliders[name].observe(partial(self._moved, name), "value")
        self._chart, self._message = go.Figure(), widgets.HTML()
        self._chart.add_scatter(x=self._grid.tolist(), name="its repair saves the system", line={"color": "#0072b2"})
        self._chart.add_scatter(
            x=self._grid.tolist(), name="its repair fails the system", line={"color": "#d55e00", "dash": "dash"}
        )
        self._chart.add_scatter(name="as set", mode="markers", marker={"color": "black", "size": 9})
        self._chart.update_layout(
            template="simple_white", width=720, height=340, margin={"t": 40, "b": 50}, title=text(component),
            xaxis={"type": "log", "title": f"Probability that {text(others[0])} has failed", "exponentformat": "power"},
            yaxis={"type": "log", "title": "Probability", "exponentformat": "power", "dtick": 1},
        )  # fmt: skip
        title = widgets.HTML("<b>Probability of failure</b>")
        self._refresh()
        self._chart = go.FigureWidget(self._chart)  # inside a box, it loses changes made before it is shown
        super().__init__([title, *self._sliders.values(), self._message, self._chart])

    def _failed(self, name: str) -> int:
        return self._system._model.component(name)._failure

    def _moved(self, name: str, change: dict[str, Any]) -> None:
        # The browser rounds a slider to its step and reports that as a move.
        if not math.isclose(change["new"], self._chances[name], rel_tol=10 ** (STEP / 2) - 1):
            self._chances[name] = change["new"]
            self._refresh()

    def _refresh(self) -> None:
        chances = self._chances
        against, columns = next(iter(chances)), ["birnbaum_failure", "birnbaum_repair"]

        def parts(values: dict[str, float]) -> np.ndarray:
            changes = {name: {self._failed(name): value} for name, value in values.items()}
            return np.asarray(self._system.with_probabilities(changes).importance(columns).loc[self._name])

        # Both parts are linear in any one other component's probability.
        saves, fails = now = parts(chances)
        lines = np.outer(parts(chances | {against: 0.0}), 1 - self._grid) + np.outer(
            parts(chances | {against: 1.0}), self._grid
        )
        with self._chart.batch_update():
            self._chart.data[0].y, self._chart.data[1].y = lines.tolist()
            self._chart.data[2].update(x=[chances[against]] * 2, y=now.tolist())
        verdict = "helps" if saves > fails else "does harm" if saves < fails else "changes nothing"
        self._message.value = (
            f"On balance, repairing {text(self._name)} <b>{verdict}</b>: Birnbaum's measure is {saves - fails:.4g}."
        )

    def __repr__(self) -> str:
        return f"<Sliders for the repair of {quoted(self._name)}: run the notebook to use them>"
