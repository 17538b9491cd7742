"""The charts of the answers, as plotly figures."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from .._util.wording import listed, quoted
from ..analysis.sequences import Sequences
from ..analysis.threats.hardening import Hardening
from ..analysis.threats.spectrum import Spectrum
from ..analysis.uncertainty import Uncertainty, main_column
from ..errors import InputError
from ..inference.scenario import Given
from ..model.direction import failed_states
from ..model.states import State
from ..model.values import pairs
from ..model.wording import outcome_name
from ..simulation.estimate import Estimate
from ..system import System, scenario_of
from .chart_style import axis, expect, figure, line, text
from .palette import INK, LINE, SERIES, state_colours
from .states import MANY_STATES, captions, or_worse, top_colours

MOST_LABELLED = 12  # bars or lines
DECADES = 10  # on the axis of a tail, which can fall through hundreds
TAILS = (1e-4, 1e-3, 1e-2, 0.1, 0.5)  # where the lines over time of a top with many states end

_HATCHED = {
    "color": "white",
    "line": {"color": LINE, "width": 1},
    "pattern": {"shape": "/", "fgcolor": LINE},
}
_LEGEND_ABOVE = {"orientation": "h", "x": 1, "xanchor": "right", "y": 1.08, "yanchor": "bottom"}


def state_chart(system: System, *, given: Given = None) -> go.Figure:
    """Return a bar chart of the probability of each state, on a log scale if they span decades.

    If components depend on each other, hatched bars show what assuming independence would give.
    With over 50 states, a line shows the probability of each state or any worse one.

    Parameters
    ----------
    system : System
        With one top.
    given : dict, optional
        Evidence: the known states of some components or gates.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import mvlkit as mv
    >>> chart = mv.lab.state_chart(mv.example("power_grid"))
    >>> chart.layout.xaxis.ticktext
    ('0 (worst)', '1', '2')
    """
    expect(system, System)
    columns = answers(system, given)
    if len(columns) > MANY_STATES:
        return _tail_chart(system, columns)
    names = [text(caption) for caption in captions(system)]
    positions = list(range(len(names)))
    step = math.ceil(len(names) / MOST_LABELLED)
    bars = max(len(names), 3) * columns.shape[1]
    chart = figure(
        system.name,
        {"title": "State", "tickvals": positions[::step], "ticktext": names[::step]},
        {},
        legend=_LEGEND_ABOVE,
        width=min(200 + 70 * bars, 760),
        margin={"l": 70, "r": 20, "t": 60, "b": 50},
    )
    solid = {"color": top_colours(system), "line": {"width": 0}}
    for title, marker in zip(columns, [solid, _HATCHED], strict=False):
        in_legend = marker is _HATCHED
        chart.add_bar(
            x=positions, name=title, marker=marker, customdata=names, showlegend=in_legend
        )
    hover = "%{customdata}: %{y:.10g}"
    chart.update_traces(textposition="outside", cliponaxis=False, hovertemplate=hover)
    show_states(chart, columns)
    return chart


def _tail_chart(system: System, columns: pd.DataFrame) -> go.Figure:
    has_numbers = pd.api.types.is_numeric_dtype(columns.index)
    states = columns.index if has_numbers else pd.RangeIndex(len(columns))
    tails = or_worse(columns.to_numpy().T, system.failure_state)
    table = pd.DataFrame(tails.T, states, columns.columns)
    across = "State" if has_numbers else "State number"
    return tail_lines(system.name, table, across, "This state or worse", system.failure_state == 1)


def tail_lines(title: str, tails: pd.DataFrame, across: str, up: str, falls: bool) -> go.Figure:
    """Return a stepped line for each column of cumulative probabilities, down to 1e-10."""
    is_shown = (tails >= 10.0**-DECADES).any(axis=1)
    shown = tails[is_shown] if is_shown.sum() > MOST_LABELLED else tails
    chart = figure(title, axis(across), axis(up, shown), showlegend=shown.shape[1] > 1)
    steps = {"shape": "vh" if falls else "hv"}
    for index, (name, tail) in enumerate(shown.items()):
        chart.add_scatter(
            x=tail.index.to_numpy(),
            y=tail.to_numpy(),
            name=name,
            mode="lines",
            line=line(index) | steps,
        )
    return chart


def answers(system: System, given: Given) -> pd.DataFrame:
    """Return a column for each set of bars in a state chart."""
    columns = {"Exact": system.probabilities(given=given)}
    if scenario_of(system).model.parents:
        columns["Assuming independence"] = system.without_dependencies().probabilities(given=given)
    return pd.DataFrame(columns)


def show_states(chart: go.Figure, columns: pd.DataFrame) -> None:
    """Put probabilities in a state chart. A log axis only widens, so that changes can be seen."""
    digits = 6 if columns.size < 4 else 3
    for trace, (_, column) in zip(chart.data, columns.items(), strict=True):
        labels = [f"{value:.{digits}g}" for value in column] if len(column) <= MOST_LABELLED else []
        trace.update(y=column.tolist(), text=labels)
    smallest = columns[columns > 0].min(axis=None)
    decade = math.floor(math.log10(smallest) - 0.3)  # which leaves the smallest bar some height
    if chart.layout.yaxis.type == "log":
        decade = min(decade, chart.layout.yaxis.range[0])
    if decade < -2:
        chart.update_yaxes(
            type="log",
            range=[decade, 0],
            dtick=-(decade // 6),
            title="Probability (log scale)",
            exponentformat="power",
        )
    else:
        chart.update_yaxes(range=[0, 1], title="Probability")


def importance_chart(
    system: System,
    measure: str = "criticality",
    *,
    k: int = 12,
    given: Given = None,
    level: State | None = None,
) -> go.Figure:
    """Return a bar chart of the components that rank highest in one measure of importance.

    Parameters
    ----------
    system : System
        With one top.
    measure : str, optional
        One of the measures of `System.importance`.
    k : int, optional
        The most bars to show.
    given : dict, optional
        Evidence: the known states of some components or gates.
    level : int or str, optional
        As for `System.importance`. By default it is state 1.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import mvlkit as mv
    >>> chart = mv.lab.importance_chart(mv.example("four_events"), "birnbaum", k=2)
    >>> chart.layout.yaxis.ticktext
    ('A', 'B')
    """
    expect(system, System)
    level = system.states[1] if level is None else level
    table = system.importance([measure], given=given, level=level)
    chart = importance_bars(system, table[measure], k)
    if "folded" in table.attrs:
        chart.layout.title.text += ", folded"
    return chart


def importance_bars(system: System, values: pd.Series, k: int = MOST_LABELLED) -> go.Figure:
    """Return the chart of one column of an importance table."""
    chart = figure("", {}, {"title": "Component", "autorange": "reversed"}, width=560)
    chart.add_bar(orientation="h", marker_color=SERIES[0], hovertemplate="%{x:.6g}<extra></extra>")
    show_importance(chart, system, values, k)
    return chart


def show_importance(
    chart: go.Figure, system: System, values: pd.Series, k: int = MOST_LABELLED
) -> None:
    """Put one column of an importance table, for one level, in a chart."""
    largest = values.sort_values(ascending=False, key=abs, kind="stable").head(k)
    names = list(largest.index)
    title = system.name
    if largest.index.nlevels > 1:
        names = [f"{component}={state}" for _, component, state in largest.index]
    if len(system.states) > 2 and names:
        top = scenario_of(system).top
        failed = failed_states(top, system.failure_state, largest.index[0][0])
        title += f": {outcome_name(top, system.failure_state, failed)}"
    rows = list(range(len(largest)))
    chart.layout.title.text = text(title)
    chart.data[0].update(x=largest.tolist(), y=rows)
    chart.update_xaxes(axis(str(values.name).replace("_", " ").capitalize(), largest))
    chart.update_yaxes(tickvals=rows, ticktext=list(map(text, names)))


def time_chart(subject: System | Sequences, times: Iterable[float] | None = None) -> go.Figure:
    """Return a chart with a line over time for each state but the best, or for each sequence.

    With over 50 states, there are lines for up to five of them, each with all the worse ones.

    Parameters
    ----------
    subject : System or Sequences
        What to follow.
    times : list of float, optional
        In hours. By default there are 200 steps from 0 to the mission time.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import mvlkit as mv
    >>> pump = mv.System(mv.Event("Pump", mv.exponential(0.001)))
    >>> mv.lab.time_chart(pump, [0, 500, 1000]).data[0].x
    (0, 500, 1000)
    """
    expect(subject, System, Sequences)
    curves = subject.over_time(times)
    looks = [line(index) for index in range(curves.shape[1])]
    if isinstance(subject, System) and len(looks) > MANY_STATES:
        curves = _some_tails(curves, subject.failure_state)
        looks = looks[: curves.shape[1]]
    elif isinstance(subject, System):
        worst_first = curves.iloc[:, ::-1] if subject.failure_state == 1 else curves
        curves = worst_first.iloc[:, :-1]
        colours = state_colours(len(looks))[:-1]
        looks = [look | {"color": colour} for look, colour in zip(looks, colours, strict=False)]
    probability = axis("Probability", curves.max())
    chart = figure(subject.name, axis("Hours"), probability, showlegend=len(looks) > 1)
    hours = curves.index.tolist()
    for (name, curve), look in zip(curves.items(), looks, strict=True):
        chart.add_scatter(x=hours, y=curve.tolist(), name=text(name), mode="lines", line=look)
    return chart


def _some_tails(curves: pd.DataFrame, failure_state: int) -> pd.DataFrame:
    """Return the curves of the first outcomes to reach each of `TAILS`."""
    names = [f"{state} or worse" for state in curves.columns]
    tails = pd.DataFrame(or_worse(curves.to_numpy(), failure_state), curves.index, names)
    highest = tails.max()
    if failure_state == 1:
        highest = highest.iloc[::-1]  # so that the worst state comes first
    return tails[list(dict.fromkeys((highest >= each).idxmax() for each in TAILS))]


def uncertainty_chart(uncertainty: Uncertainty, state: State | None = None) -> go.Figure:
    """Return the histogram of an uncertain probability, with its mean and its middle 90%.

    Parameters
    ----------
    uncertainty : Uncertainty
        From `System.uncertainty`.
    state : int or str, optional
        A state or a sequence. By default it is the failure.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import mvlkit as mv
    >>> valve = mv.System(mv.Event("Valve", mv.lognormal(0.001, 3)))
    >>> mv.lab.uncertainty_chart(valve.uncertainty(1000, seed=1)).layout.yaxis.title.text
    'Trials'
    """
    expect(uncertainty, Uncertainty)
    column = main_column(uncertainty, state)
    bins = uncertainty.histogram(state)
    edges = [*bins.lower, bins.upper.iloc[-1]]
    chart = figure(f"{uncertainty.name}: {column}", axis("Probability", edges), axis("Trials"))
    chart.add_scatter(
        x=edges,
        y=[*bins.trials, 0],
        mode="lines",
        fill="tozeroy",
        line={"color": SERIES[0], "shape": "hv"},
        showlegend=False,
    )
    summary = uncertainty.to_frame().loc[column]
    for name, dash in (("5%", "dot"), ("mean", "solid"), ("95%", "dash")):
        chart.add_scatter(
            x=[summary[name]] * 2,
            y=[0, int(bins.trials.max())],
            line={"color": INK, "dash": dash},
            mode="lines",
            name=f"{name}: {summary[name]:.3g}",
        )
    return chart


def front_chart(hardening: Hardening) -> go.Figure:
    """Return a chart of the lowest risk that each cost can buy.

    Parameters
    ----------
    hardening : Hardening
        From `System.hardening`.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import mvlkit as mv
    >>> plans = mv.example("power_grid").hardening([{"component": "TX1", "copies": 1, "cost": 5}])
    >>> mv.lab.front_chart(plans).data[0].hovertext
    ('Do nothing', 'Copy TX1')
    """
    expect(hardening, Hardening)
    front = hardening.to_frame()
    title = "Cost and risk" if hardening.exact else "Cost and risk (heuristic)"
    chart = figure(title, axis("Cost"), axis("Risk", front.risk))
    chart.add_scatter(
        x=front.cost.tolist(),
        y=front.risk.tolist(),
        mode="lines+markers",
        line=line(0) | {"shape": "hv"},
        hovertext=[text(listed(names, 6) or "Do nothing") for names in front.countermeasures],
        name="best plans",
    )
    return chart


def spectrum_chart(spectrum: Spectrum) -> go.Figure:
    """Return a bar chart of the magnitude of every coefficient of a small system.

    Parameters
    ----------
    spectrum : Spectrum
        From `System.spectrum`.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import mvlkit as mv
    >>> either = mv.System(mv.Event("A", 0.1) ^ mv.Event("B", 0.2))
    >>> mv.lab.spectrum_chart(either.spectrum()).data[0].y
    (0.0, 0.0, 0.0, 1.0)
    """
    expect(spectrum, Spectrum)
    magnitudes = spectrum.to_frame().magnitude
    names = [" ".join(map(str, np.atleast_1d(key))) for key in magnitudes.index]
    frequencies = {"title": f"Frequencies of {text(listed(spectrum.order))}", "type": "category"}
    chart = figure("Chrestenson spectrum", frequencies, axis("Magnitude"))
    return chart.add_bar(x=names, y=magnitudes.round(12).tolist(), marker_color=SERIES[0])


def error_chart(estimates: Mapping[str, Estimate], state: State) -> go.Figure:
    """Return a chart of how the error of some Monte Carlo runs falls as the samples grow.

    The percent error is two standard errors, as a percentage of the estimate.

    Parameters
    ----------
    estimates : dict of Estimate
        From `System.simulate`, each under the name for its line.
    state : int or str
        The state whose error is shown.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import mvlkit as mv
    >>> run = mv.example("four_events").simulate(100_000, seed=1)
    >>> mv.lab.error_chart({"Plain": run}, 1).data[0].name
    'Plain'
    """
    many_decades = [1, 1e8]
    chart = figure("", axis("Samples", many_decades), axis("Percent error", many_decades))
    for index, (title, estimate) in enumerate(pairs(estimates, "the estimates")):
        expect(estimate, Estimate)
        trace = estimate.trace
        if state not in trace["probability"]:
            raise InputError(f"{quoted(estimate.name)} has no state {quoted(state)}")
        errors = (200 * trace["standard_error"][state] / trace["probability"][state]).dropna()
        chart.add_scatter(
            x=errors.index.tolist(),
            y=errors.tolist(),
            name=text(title),
            mode="lines",
            line=line(index),
        )
    return chart
