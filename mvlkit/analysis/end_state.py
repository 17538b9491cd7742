"""An end state: an outcome, such as core damage, that several sequences and event trees lead to.

Its frequency is a sum of terms. A term is the probability of a gate times a *weight*, which is the
product of the initiating frequency and any split fractions. So the importance measures and the cut
sets are found for each gate, and are then combined with those weights.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from .._util.markup import html_table, paragraphs
from .._util.wording import quoted, several
from ..errors import InputError
from ..inference.evidence import with_checked_evidence
from ..inference.query import Query
from ..inference.scenario import Given, Scenario
from ..model import values
from ..model.outcomes import Term
from ..model.quantity import Quantity
from ..model.values import Floats
from . import importance
from .cut_sets import CUTS, SetFamily, can_rank, set_family, smallest_sets
from .importance import costly, row_index
from .importance.table import STRUCTURAL, chosen_measures, with_folding_remark
from .sequences import factors_of, frequencies
from .sweeps import Cases, Varying


def end_state_of(scenario: Scenario, name: str) -> EndState:
    """Return the answer of `System.end_state`."""
    outcomes = scenario.outcomes
    if not isinstance(name, str) or not scenario.model.trees:
        raise InputError("end_state takes the name of an outcome, in a model with an event tree")
    if not outcomes.are_in(name):
        outcomes.names.find(name)  # which raises an error that offers the nearest name
    terms = outcomes.of_text(name)
    if not terms:
        raise InputError(f"no path of an event tree ends in {quoted(name)}")
    return EndState(outcomes.title(name), terms, scenario.with_tops([]))


def _linear_parts(query: Query, rows: importance.Rows, names: list[str]) -> dict[str, Floats]:
    """Return what the named measures need of one gate, all in proportion to its weight."""
    occurs = np.array([False, True])
    (terms,) = importance.terms(query, rows, [occurs], observe=False)
    parts = terms._asdict()
    if not set(names).isdisjoint(costly.BY_DERIVATIVES):
        parts |= costly.by_derivatives(query, rows, occurs)
    if "fussell_vesely" in names:
        parts["unions"] = costly.cut_set_unions(query, rows, occurs)
    return parts


class EndState(Varying):
    """An outcome of some event trees, from `System.end_state`. It is immutable.

    Its frequency is the sum, over the initiating events, of each one's frequency times the
    probability that the outcome follows.

    Attributes
    ----------
    name : str
        The name of the outcome.

    Examples
    --------
    >>> import mvlkit as mv
    >>> pump = mv.Event("Pump", 0.1)
    >>> fire = mv.EventTree("Fire", mv.fork(pump, "Safe", "Damage"), frequency=2)
    >>> flood = mv.EventTree("Flood", mv.fork(pump, "Safe", "Damage"), frequency=3)
    >>> damage = mv.System(fire, flood).end_state("Damage")
    >>> damage
    <EndState 'Damage' of 2 initiating events>
    >>> damage.frequency()
    0.5
    """

    def __init__(self, name: str, terms: list[Term], scenario: Scenario) -> None:
        self.name = name
        self._terms = terms
        self._scenario = scenario

    def frequency(self, *, given: Given = None) -> float:
        """Return how often the end state occurs.

        Parameters
        ----------
        given : dict, optional
            Evidence: the known states of some components or gates, such as ``{"Pump": 1}``.

        Returns
        -------
        float
            In the unit of the initiating frequencies.

        Examples
        --------
        >>> import mvlkit as mv
        >>> pump = mv.Event("Pump", 0.1)
        >>> fire = mv.EventTree("Fire", mv.fork(pump, "Safe", "Damage"), frequency=2)
        >>> damage = mv.System(fire).end_state("Damage")
        >>> damage.frequency(), damage.frequency(given={"Pump": 1})
        (0.2, 2.0)
        """
        return float(self._by_term(given).sum())

    def by_initiating_event(self, *, given: Given = None) -> pd.DataFrame:
        """Split the frequency among the initiating events.

        Parameters
        ----------
        given : dict, optional
            Evidence: the known states of some components or gates, such as ``{"Pump": 1}``.

        Returns
        -------
        pandas.DataFrame
            A row for each initiating event, with the `frequency` that comes from it, and its
            `share` of the whole.

        Examples
        --------
        >>> import mvlkit as mv
        >>> pump = mv.Event("Pump", 0.1)
        >>> fire = mv.EventTree("Fire", mv.fork(pump, "Safe", "Damage"), frequency=2)
        >>> flood = mv.EventTree("Flood", mv.fork(pump, "Safe", "Damage"), frequency=3)
        >>> mv.System(fire, flood).end_state("Damage").by_initiating_event()
                          frequency  share
        initiating event
        Fire                    0.2    0.4
        Flood                   0.3    0.6
        """
        starts = pd.Index([term.tree.name for term in self._terms], name="initiating event")
        found = pd.Series(self._by_term(given), starts).groupby(level=0, sort=False).sum()
        return pd.DataFrame({"frequency": found, "share": found / found.sum()})

    def importance(
        self, measures: str | Iterable[str] | None = None, *, given: Given = None
    ) -> pd.DataFrame:
        """Measure how much each component contributes to the frequency.

        Let F be the frequency. F1 is the frequency when a component has failed, which has the
        probability q, and F0 is the frequency when the component works::

            birnbaum     F1 - F0
            criticality  (F - F0) / F
            diagnostic   q F1 / F
            raw          F1 / F, the risk achievement worth
            rrw          F / F0, the risk reduction worth

        On request there are `birnbaum_failure`, `birnbaum_repair` and `fussell_vesely` too, with
        frequencies in place of probabilities. The structural measures count the cases of one gate,
        so they belong to `System.importance`.

        Parameters
        ----------
        measures : str or list of str, optional
            The columns to compute. The default is the first five, and "all" adds the other three.
        given : dict, optional
            Evidence: the known states of some components or gates, such as ``{"Pump": 1}``.

        Returns
        -------
        pandas.DataFrame
            A column for each measure, with rows as in `System.importance`.

        Examples
        --------
        >>> import mvlkit as mv
        >>> pump = mv.Event("Pump", 0.1)
        >>> fire = mv.EventTree("Fire", mv.fork(pump, "Safe", "Damage"), frequency=2)
        >>> mv.System(fire).end_state("Damage").importance().birnbaum.to_dict()
        {'Pump': 2.0}

        Every fire does damage if the pump has failed, and no fire does if the pump works.
        """
        names = list(chosen_measures(measures))
        if isinstance(measures, str) and measures == "all":
            names = [name for name in names if name not in STRUCTURAL]
        if not STRUCTURAL.isdisjoint(names):
            raise InputError("an end state has no structural measures; ask one of its sequences")
        query = self._scenario.with_failure_state(1).query_about(given=given)
        gates = [term.gate for term in self._terms]
        rows = importance.Rows.of(self._scenario.model, gates, query.left_out)

        # The measures are ratios, so what they are made of is added up before any division.
        total: dict[str, Floats] = defaultdict(lambda: np.zeros(len(rows.steps)))
        ask = partial(_linear_parts, rows=rows, names=names)
        for gate, weight in zip(gates, self._weights(), strict=True):
            for key, part in with_checked_evidence(replace(query, top=gate), ask).items():
                total[key] += weight * part

        terms = importance.Terms(*(total[name] for name in importance.Terms._fields))
        columns = total | terms.measures()
        with np.errstate(all="ignore"):
            columns["fussell_vesely"] = total["unions"] / total["failure"]
        table = pd.DataFrame({name: columns[name] for name in names}, row_index(rows, [1], 2))
        return with_folding_remark(table, query, gates)

    def cut_sets(self, k: int = 10, *, given: Given = None) -> pd.DataFrame:
        """List the most frequent minimal cut sets, each with its initiating event.

        Parameters
        ----------
        k : int, default 10
            The most sets to list.
        given : dict, optional
            The known states of some independent components, such as ``{"Pump": 1}``.

        Returns
        -------
        pandas.DataFrame
            A row for each `set`, with its `initiating event`, its `order` and its `frequency`.
            If a component is dependent or has no number, there is no column of frequencies, and
            the smallest sets are listed instead. The table's ``attrs["count"]`` is the number of
            all the sets.

        Examples
        --------
        >>> import mvlkit as mv
        >>> pump = mv.Event("Pump", 0.1)
        >>> fire = mv.EventTree("Fire", mv.fork(pump, "Safe", "Damage"), frequency=2)
        >>> mv.System(fire).end_state("Damage").cut_sets()
          initiating event      set  order  frequency
        0             Fire  (Pump,)      1        0.2
        """
        k = values.whole(k, "k")
        families = self._families(given)
        if all(map(can_rank, families)):
            ranked = self._most_frequent(families, k)
        else:
            ranked = self._smallest(families, k)
        table = ranked.head(k).reset_index(drop=True)
        table.attrs["count"] = sum(sets.count for sets in families)
        gates = [term.gate for term in self._terms]
        return with_folding_remark(table, self._scenario.query_about(), gates)

    def __repr__(self) -> str:
        starts = several(len({term.tree for term in self._terms}), "initiating event")
        return f"<EndState {quoted(self.name)} of {starts}>"

    def _repr_html_(self) -> str:
        try:
            title = f"{self.name} has the frequency {self.frequency():.6g}"
        except InputError as error:  # as for a tree with no numbers
            return paragraphs(f"{self.name} has no frequency: {error}")
        return paragraphs(title) + html_table(self.by_initiating_event())

    @property
    def _factors(self) -> tuple[Quantity, ...]:
        return factors_of(self._terms)

    @property
    def _main_column(self) -> str:
        return self.name

    def _answers(self, cases: Cases, given: Given, executor: Executor | None) -> pd.DataFrame:
        found = frequencies(self._scenario.query_about(given=given), self._terms, cases, executor)
        return pd.DataFrame({self.name: found.sum(axis=1)})

    def _by_term(self, given: Given) -> Floats:
        present = Cases.present(self._scenario, self._factors)
        return frequencies(self._scenario.query_about(given=given), self._terms, present).ravel()

    def _weights(self) -> list[float]:
        """Return the product of each term's factors."""
        for term in self._terms:
            self._scenario.check_conditions(term.tree)
        settings = self._scenario.settings
        return [float(settings.factors(list(term.factors)).prod()) for term in self._terms]

    def _families(self, given: Given) -> list[SetFamily]:
        """Return the minimal cut sets of each term."""
        scenarios = (self._scenario.choose_term(self.name, term) for term in self._terms)
        return [set_family(each.query(given), CUTS, None) for each in scenarios]

    def _most_frequent(self, families: list[SetFamily], k: int) -> pd.DataFrame:
        """Return the `k` most frequent sets of each term, all in one ranking."""
        tables = []
        for term, weight, sets in zip(self._terms, self._weights(), families, strict=True):
            table = sets.most_probable(k)
            table.insert(0, "initiating event", term.tree.name)
            table["frequency"] = weight * table.pop("probability")
            tables.append(table)
        return pd.concat(tables).sort_values("frequency", ascending=False, kind="stable")

    def _smallest(self, families: list[SetFamily], k: int) -> pd.DataFrame:
        """Return the `k` smallest sets of each term, all in one ranking."""
        tables = []
        for term, sets in zip(self._terms, families, strict=True):
            table = smallest_sets(sets, k)
            table.insert(0, "initiating event", term.tree.name)
            tables.append(table)
        return pd.concat(tables).sort_values("order", kind="stable")
