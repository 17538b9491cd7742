"""The widget: controls for the components, with the chart and the picture that they change."""

from collections.abc import Iterable

import ipywidgets as widgets
import plotly.graph_objects as go

from ..errors import InputError, MvlkitError, quoted
from ..model.component import Component
from ..model.expression import Expression, bottom_up, causes
from ..system import System
from . import charts
from .controls import NONE, Controls

MOST_COMPONENTS = 12  # that get sliders unless the user picks them
MOST_DRAWN = 16  # components in a system whose whole diagram is shown
MOST_NODES = 60


def explore(system: System, *, components: Iterable[str] | None = None) -> "Explorer":
    """Return a widget that sets probabilities and evidence, with a chart and a picture that follow.

    The picture is the diagram, or the dependency graph if there are dependencies. Moving a slider rescales
    the other states in its row, and never recompiles. `components` picks those with controls; by default
    they are the first twelve. The widget's `system` and `given` are the system and the evidence as set.
    """
    if not isinstance(system, System):
        raise InputError(f"explore takes a System, not {quoted(system)}")
    model = system._model
    under = [node for node in bottom_up([system._top], causes) if isinstance(node, Component)]
    components = [components] if isinstance(components, str) else components
    chosen = under[:MOST_COMPONENTS] if components is None else list(map(model.names.find, components))
    if model.families:
        drawn = len(model.names.exact) <= MOST_NODES
    else:
        drawn = len(under) <= MOST_DRAWN and system.diagram().size <= MOST_NODES
    remarks = [f"Sliders for {len(chosen)} of {len(under)} components."] * (
        components is None and len(chosen) < len(under)
    )
    remarks += ["The diagram is too large to show."] * (not drawn)
    return Explorer(system, list(dict.fromkeys([*chosen, system._top])), drawn, " ".join(remarks))


class Explorer(widgets.VBox):  # type: ignore[misc]
    """What `explore` returns."""

    def __init__(self, system: System, chosen: list[Expression], drawn: bool, remark: str) -> None:
        self.system, self._drawn, self._remark = system, drawn, remark
        self.given: dict[str, object] = {}
        levels = system.diagram().order if drawn and not system._model.families else ()
        self._controls = [
            Controls(
                node, system.table(node) if isinstance(node, Component) else None, node.name in levels, self._refresh
            )
            for node in chosen
        ]
        self._chart = go.FigureWidget(charts.state_chart(system))
        self._picture = widgets.Image(
            format="svg+xml", layout={"max_width": "100%", "max_height": "480px", "object_fit": "contain"}
        )
        self._message = widgets.HTML()
        reset = widgets.Button(description="Reset")
        reset.on_click(self._reset)
        wrapping = {"flex_flow": "row wrap", "align_items": "flex-start"}
        panels = widgets.Box([controls.box for controls in self._controls], layout=wrapping)
        results = widgets.Box([self._chart, *[self._picture] * drawn], layout=wrapping)
        super().__init__([panels, widgets.HBox([reset, self._message]), results])
        self._refresh()

    def _reset(self, _: object) -> None:
        for controls in self._controls:
            controls.reset()
        self._refresh()

    def _refresh(self) -> None:
        model, controls = self.system._model, self._controls
        try:
            tables = {each.node: each.rows.reshape(model.shape(each.node)) for each in controls if each.sliders}
            self.system = system = self.system.with_probabilities(tables)
            given = {str(c.node.name): c.node.states[c.given.value] for c in controls if c.given.value != NONE}
            self.given, columns = dict(given), charts.answers(system, given)
            with self._chart.batch_update():
                charts.show(self._chart, columns)
            if self._drawn:
                path = {each.node: each.highlight.value for each in controls if each.highlight.value != NONE}
                graph = (
                    system.draw_dependencies(given=given) if model.families else system.diagram().draw(highlight=path)
                )
                self._picture.value = graph.pipe("svg")
            message = ", ".join(f"P({state}) = {value:.7g}" for state, value in columns["Exact"].head(12).items())
            self._message.value = charts.text(f"{message}. {self._remark}")
        except MvlkitError as error:  # an exception in a callback would go unseen
            self._message.value = f"<b>Not updated: {charts.text(error)}</b>"

    def __repr__(self) -> str:
        return f"<Sliders for {quoted(self.system.name)}: run the notebook to use them>"
