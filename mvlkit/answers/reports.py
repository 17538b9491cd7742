"""Small answers that describe themselves."""

import math
from dataclasses import dataclass

import pandas as pd

from ..analysis.coherence import findings
from ..analysis.function import Function
from ..errors import listed
from ..model.expression import causes
from .frames import html_table, paragraphs


@dataclass(frozen=True, eq=False)
class Explanation:
    """The likeliest joint `states` of the components, and the logarithm of their probability given the evidence."""

    states: pd.Series
    log_probability: float

    @property
    def probability(self) -> float:
        """The probability of these states given the evidence."""
        return math.exp(self.log_probability)

    def __repr__(self) -> str:
        rows = self.states.to_string(header=False, max_rows=60)
        return f"The most probable explanation, with probability {self.probability:.6g}:\n{rows}"


@dataclass(frozen=True, eq=False)
class Coherence:
    """Whether each component is relevant and monotone.

    In `table`, a component's witness is a `change` for the worse that has the `effect` on the top when the
    `others` are in the given states. For a non-monotone component the effect is for the better.
    """

    table: pd.DataFrame

    @property
    def irrelevant(self) -> list[str]:
        """The components whose state never matters."""
        return list(self.table.index[~self.table.relevant])

    @property
    def non_monotone(self) -> list[str]:
        """The components whose getting worse can make the system better."""
        return list(self.table.index[~self.table.monotone])

    @property
    def coherent(self) -> bool:
        """Whether every component is relevant and monotone."""
        return not self.irrelevant and not self.non_monotone

    def __repr__(self) -> str:
        faults = {"Irrelevant": self.irrelevant, "Not monotone": self.non_monotone}
        lines = [f"{title}: {listed(names)}." for title, names in faults.items() if names]
        return " ".join(["Coherent." if self.coherent else "Not coherent.", *lines])

    def _repr_html_(self) -> str:
        return f"{paragraphs(repr(self))}{html_table(self.table.map(_in_words))}"


def coherence_report(function: Function) -> Coherence:
    """Report on the top's components, and on any that nothing in the model uses."""
    model, top, found, rows = function.query.cache.model, function.query.top, findings(function), {}
    assert top is not None
    elsewhere = {below for node in model.nodes for below in causes(node)} - set(function.order)
    levels = {node: level for level, node in enumerate(function.order)}
    columns = [(node.name, node.states, levels[node]) for node in model.components if node in levels]
    for node in model.components:
        if node in found:
            monotone, change, states = found[node]
            level = levels[node]
            ends = ([*function.forest.walk([*states[:level], state, *states[level + 1 :]])][-1] for state in change)
            others = {name: labels[states[at]] for name, labels, at in columns if at != level}
            rows[node.name] = (
                True,
                monotone,
                tuple(node.states[s] for s in change),
                tuple(top.states[e] for e in ends),
                others,
            )
        elif node not in elsewhere:
            rows[node.name] = False, True, None, None, None  # type: ignore[assignment]
    table = pd.DataFrame(
        list(rows.values()), pd.Index(rows, name="component"), ["relevant", "monotone", "change", "effect", "others"]
    )
    return Coherence(table.astype({"relevant": bool, "monotone": bool}))


def _in_words(cell: object) -> object:
    if isinstance(cell, dict):
        return tuple(f"{name}={state}" for name, state in cell.items())
    return " to ".join(map(str, cell)) if isinstance(cell, tuple) else cell
