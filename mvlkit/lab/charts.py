"""Charts, as plotly figures."""

import html
import math

import pandas as pd
import plotly.graph_objects as go

from ..answers.varying import Given
from ..palette import LINE, state_colours
from ..system import System


def text(value: object) -> str:
    """Return a user's text in a form that plotly and HTML show as it is."""
    return html.escape(str(value), quote=False)


def state_chart(system: System, *, given: Given = None) -> go.Figure:
    """Return a bar chart of the probability of each state, on a log scale if they span decades.

    If components depend on each other, hatched bars show what assuming independence would give.
    """
    columns, names = answers(system, given), [text(state) for state in system.states]
    positions, figure = list(range(len(names))), go.Figure()
    markers = [
        {"color": state_colours(len(names), system.failure_state)},
        {"color": "white", "line": {"color": LINE, "width": 1}, "pattern": {"shape": "/", "fgcolor": LINE}},
    ]
    for title, marker in zip(columns, markers, strict=False):
        figure.add_bar(x=positions, name=title, marker=marker, customdata=names, showlegend=title != "Exact")
    figure.update_traces(textposition="outside", cliponaxis=False, hovertemplate="%{customdata}: %{y:.10g}")
    figure.update_layout(
        template="simple_white",
        title=text(system.name),
        xaxis={"title": "State", "tickvals": positions, "ticktext": names},
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1.08, "yanchor": "bottom"},
        width=200 + 210 * columns.shape[1],
        height=340,
        margin={"l": 70, "r": 20, "t": 60, "b": 50},
    )
    show(figure, columns)
    return figure


def answers(system: System, given: Given) -> pd.DataFrame:
    """Return a column for each set of bars in a state chart."""
    columns = {"Exact": system.probabilities(given=given)}
    if system._model.families:
        columns["Assuming independence"] = system.without_dependencies().probabilities(given=given)
    return pd.DataFrame(columns)


def show(figure: go.Figure, columns: pd.DataFrame) -> None:
    """Put probabilities in a state chart. A log axis only ever widens, so that changes can be seen."""
    digits = 6 if columns.shape[1] == 1 else 3
    for trace, (_, column) in zip(figure.data, columns.items(), strict=True):
        trace.update(y=column.tolist(), text=[f"{value:.{digits}g}" for value in column])
    decade = math.floor(math.log10(columns[columns > 0].min(axis=None)) - 0.3)
    if figure.layout.yaxis.type == "log":
        decade = min(decade, figure.layout.yaxis.range[0])
    if decade < -2:
        figure.update_yaxes(type="log", range=[decade, 0], dtick=-(decade // 6), title="Probability (log scale)")
        figure.update_yaxes(exponentformat="power")
    else:
        figure.update_yaxes(range=[0, 1], title="Probability")
