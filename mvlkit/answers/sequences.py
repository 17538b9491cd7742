"""Sequences: the outcomes of an initiating event."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..analysis.inference import Query, explained
from ..analysis.probability import sweep_together
from ..errors import InputError, quoted, several
from ..model.event_tree import EventTree, Path, conjunctions
from ..model.evidence import evidence_from
from ..model.expression import Expression, logic
from ..model.names import Names
from ..model.quantity import Quantity, spelt
from ..model.settings import Settings
from ..model.values import Floats
from .frames import html_table, paragraphs
from .varying import Given, Varying

if TYPE_CHECKING:
    from ..drawing.graph import Drawing

Term = tuple[str, tuple[Quantity, ...], Expression]  # of a sequence: its name, some factors, and a gate


class Sequences(Varying):
    """The sequences of an event tree, from `System.sequences`. It is immutable.

    Their probabilities are exact, with the success branches, and all come from one shared diagram.
    `sequences[name]` is a system whose top is 1 when that sequence occurs, for its cut sets and importance.
    """

    def __init__(self, tree: EventTree, query: Query, settings: Settings, topped: Callable[[Expression], Any]) -> None:
        self.name, self._tree, self._query, self._settings, self._topped = tree.name, tree, query, settings, topped
        self._model, self._probabilities = query.cache.model, query.probabilities
        self._factors = tuple(tree._quantities)
        self._gates, self._terms = query.cache.get(("terms", tree), partial(_terms, tree))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The sequences, in the order of their first paths."""
        return tuple(dict.fromkeys(path.sequence for path in self._tree._paths))

    def probabilities(self, *, given: Given = None) -> pd.Series:
        """Return the probability of each sequence, or its frequency if the initiating event has one."""
        return self._answers([], np.empty((1, 0)), self._present_factors, given, None).iloc[0].rename(self.name)

    def to_frame(self, *, given: Given = None) -> pd.DataFrame:
        """Return a row for each path: the state at each fork that it passes, its sequence and its probability."""
        paths, rows = self._tree._paths, []
        for path in paths:
            names = [name for name, _ in path.choices]  # a linked tree may fork on the same event again
            rows.append({name + "'" * names[:i].count(name): state for i, (name, state) in enumerate(path.choices)})
        ends = pd.DataFrame({"sequence": [path.sequence for path in paths], "probability": self._by_path(given)})
        return pd.concat([pd.DataFrame(rows).fillna(""), ends], axis=1).rename_axis("path")

    def draw(self, *, given: Given = None) -> Drawing:
        """Return the event tree as a Graphviz graph, with each path's probability at its end."""
        from ..drawing.event_tree import draw_event_tree

        return draw_event_tree(self._tree, self._by_path(given))

    def __getitem__(self, name: str) -> Any:
        name = Names(dict(zip(self.names, self.names, strict=True))).find(name)
        terms = [term for term in self._terms if term[0] == name]
        if len(terms) > 1 or any(path.fractions for path in self._tree._paths if path.sequence == name):
            raise InputError(f"the paths to {quoted(name)} collect split fractions, so it is not one gate")
        if self._tree._conditions:
            self.probabilities()  # which checks those
        cache = self._query.cache
        return self._topped(cache.get(("sequence", self._tree, name), lambda: terms[0][2].named(name)))

    __iter__ = None

    def __repr__(self) -> str:
        sizes = f"{several(len(self.names), 'sequence')} on {several(len(self._tree._paths), 'path')}"
        return f"<Sequences of {quoted(self.name)}: {sizes}>"

    def _repr_html_(self) -> str:
        return f"{paragraphs(repr(self)[1:-1])}{html_table(self.probabilities().to_frame('probability'))}"

    @property
    def _subject(self) -> tuple[str, Any]:
        return self.name, self.names[-1]

    def _answers(self, slots: list[int], rows: Floats, factors: Floats, given: Given, executor: Any) -> pd.DataFrame:
        found, totals = self._weighed(self._terms, slots, rows, factors, given, executor), {}  # type: ignore[var-annotated]
        for (name, _, _), column in zip(self._terms, found.T, strict=True):
            totals[name] = totals.get(name, 0.0) + column
        return pd.DataFrame(totals).rename_axis(columns="sequence")

    @property
    def _present_factors(self) -> Floats:
        return replace(self._settings, laws={}).evaluated(list(self._factors))[1]

    def _by_path(self, given: Given) -> Floats:
        terms = [(path.sequence, path.frequency + path.fractions, gate) for path, gate in self._gates.items()]
        return np.asarray(self._weighed(terms, [], np.empty((1, 0)), self._present_factors, given, None)[0])

    def _weighed(
        self, terms: list[Term], slots: list[int], rows: Floats, factors: Floats, given: Given, executor: Any
    ) -> Floats:
        query, tops = replace(self._query, evidence=evidence_from(self._model, given)), [gate for _, _, gate in terms]
        found = explained(query, lambda query: sweep_together(query, tops, slots, rows, executor))[:, 1::2]
        columns = {factor: column for column, factor in enumerate(self._factors)}
        for condition, held in self._tree._conditions:
            if (factors[:, columns[condition]] != held).any():
                raise InputError(
                    f"the event tree of {quoted(self.name)} took its shape from whether {spelt(condition._inputs[0])} "
                    "held when it was read, and that has changed; read the model again with the new value"
                )
        for index, (_, own, _) in enumerate(terms):
            found[:, index] *= factors[:, [columns[factor] for factor in own]].prod(axis=1)
        return found


def _terms(tree: EventTree) -> tuple[dict[Path, Expression], list[Term]]:
    """Paths to one sequence are joined by OR, but split fractions are of cases that exclude each other, and add up."""
    if not tree._paths:
        raise InputError(f"the event tree of {quoted(tree.name)} has no paths")
    gates = conjunctions(tree._paths)
    groups: dict[tuple[Any, ...], list[Expression]] = {}
    for path, gate in gates.items():
        key = path.sequence, path.frequency + path.fractions, path if path.fractions else None
        groups.setdefault(key, []).append(gate)
    return gates, [(key[0], key[1], logic("or", [ways]) if ways[1:] else ways[0]) for key, ways in groups.items()]
