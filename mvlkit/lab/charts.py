"""Charts, as plotly figures."""

import html
import math

import pandas as pd
import plotly.graph_objects as go

from ..palette import state_colours
from ..system import System


def text(value: object) -> str:
    """Return a user's text in a form that plotly and HTML show as it is."""
    return html.escape(str(value), quote=False)


def state_chart(system: System) -> go.Figure:
    """Return a bar chart of the probability of each state, on a log scale if they span decades."""
    probabilities = system.probabilities()
    names = [text(state) for state in system.states]
    colours = state_colours(len(names), system.failure_state)
    bars = go.Bar(
        x=list(range(len(names))), marker_color=colours, customdata=names, textposition="outside", cliponaxis=False
    )
    figure = go.Figure(bars.update(hovertemplate="%{customdata}: %{y:.10g}<extra></extra>"))
    figure.update_layout(
        template="simple_white",
        title=text(system.name),
        xaxis={"title": "State", "tickvals": list(range(len(names))), "ticktext": names},
        width=440,
        height=340,
        margin={"l": 70, "r": 20, "t": 60, "b": 50},
    )
    show(figure, probabilities)
    return figure


def show(figure: go.Figure, probabilities: pd.Series) -> None:
    """Put probabilities in a state chart. A log axis only ever widens, so that changes can be seen."""
    figure.update_traces(y=probabilities.tolist(), text=[f"{value:.6g}" for value in probabilities])
    decade = math.floor(math.log10(probabilities[probabilities > 0].min()) - 0.3)
    if figure.layout.yaxis.type == "log":
        figure.update_yaxes(range=[min(decade, figure.layout.yaxis.range[0]), 0], dtick=-(decade // 6))
    elif decade < -2:
        figure.update_yaxes(type="log", range=[decade, 0], dtick=-(decade // 6), title="Probability (log scale)")
    else:
        figure.update_yaxes(range=[0, 1], title="Probability")
