"""One model in the explorer: what the user has chosen, and the view that follows from it.

Choosing a top, a node, a tab or evidence may compile. Moving a slider never does.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any, TypeVar

import pandas as pd

from ...analysis.sweeps import horizon
from ...display import summary
from ...display.network_drawing import criticalities
from ...display.network_plan import can_be_drawn
from ...display.states import MANY_STATES
from ...errors import InputError, LimitError
from ...inference.scenario import Given
from ...model.component import Component, Event
from ...model.expression import Expression, Gate
from ...model.nodes import describe_case, inputs_of, kind_of, radix_of
from ...model.values import Floats, number
from ...system import System, scenario_of
from ..frontend import Json
from ..inputs import Inputs
from ..notices import REFUSALS, collected_notes, is_hopeless, reason
from ..sliders import MOST_CHOICES, row_number, row_view
from ..wording import state_text, worst_of_node
from . import pages
from .adequacy_pages import adequacy_page, shares_page
from .answer import Values, answer_view
from .cards import (
    GateProbabilities,
    Probabilities,
    cards_view,
    component_probabilities,
)
from .demand import AdequacyQuestion, Demand, demands_for, is_supply
from .layout import Picture
from .network import NetworkPicture
from .question import KINDS, Question, SequencesQuestion, TopQuestion, choices
from .rates import rates_view
from .time_page import Measure, time_page

PATIENCE = 20  # seconds for any answer but the top's probabilities
MOST_SHORTCUTS = 5  # that are offered unasked
MOST_NAMES = 5000  # that the search box suggests

T = TypeVar("T")


class Session:
    """The state of an explorer. The methods named in `ACTIONS` are what the browser can ask for.

    Parameters
    ----------
    opened : System
        The model, which is also the baseline.
    pinned : list of Expression, optional
        The nodes that get shortcuts. By default they are the most critical components.
    question : tuple of str, optional
        The kind and the name of the first question.
    demand : Demand, optional
        That of the first question's top.
    loads : array of float, optional
        A load for each period, which any supply can be set against.
    """

    ACTIONS = (
        "ask",
        "choose",
        "choose_demand",
        "choose_row",
        "give",
        "highlight",
        "reset",
        "restore",
        "set_hours",
        "set_load",
        "set_measure",
        "set_outcome",
        "set_probability",
        "set_rate",
        "set_steady",
        "set_tab",
        "show_in_picture",
        "toggle",
    )

    def __init__(
        self,
        opened: System,
        pinned: Sequence[Expression] | None = None,
        question: tuple[str, str] | None = None,
        demand: Demand | None = None,
        loads: Floats | None = None,
    ) -> None:
        self.loads = loads
        self.inputs = Inputs(opened)
        self.model = self.inputs.model
        self.chosen: Expression | None = None
        self.tab = "Model"
        self._pinned = pinned
        self._choices = choices(opened)
        if not self._choices:
            raise InputError("the model has no gates, components or event trees to explore")
        self._follows_time = summary.follows_time(opened)
        self._has_hours = bool(self.model.laws) or self._follows_time
        self._rows: dict[Expression, int] = {}  # the row of each table that the sliders show
        self._highlighted: dict[Expression, int] = {}
        self._measure = "criticality"
        self._gates = GateProbabilities()
        self._hopeless: dict[object, str] = {}  # why, so that each move does not try again
        kind, name = question or self._choices[0]
        self._demands = {name: demand}  # of each top
        self.ask(kind, name)

    @property
    def demand(self) -> Demand | None:
        """The demand that the top is set against."""
        return self._demands.get(self.question.name) if self.kind == "top" else None

    @property
    def system(self) -> System:
        """The system as set, with the chosen top."""
        return self.question.focused(self.inputs.system())

    # Actions

    def ask(self, kind: str, name: str) -> None:
        """Turn to the states of a "top", or to the "sequences" after an initiating event."""
        if kind not in KINDS:
            raise InputError(f"a question is about a top or about sequences, not {kind!r}")
        self._pose(kind, name, self._demands.get(name))
        self._open_on_an_outcome()
        if (kind, self.question.name) not in self._choices:
            self._choices.append((kind, self.question.name))
        if kind == "sequences":
            self.tab = "Sequences"

        self._shortcuts = list(self._most_critical() if self._pinned is None else self._pinned)
        self.picture = self._first_picture()
        on_show = [card.node for card in self.picture.cards]
        components = [node for node in on_show if isinstance(node, Component)]
        self.chosen = next(iter(self._shortcuts + components), None)
        if self.chosen is not None:
            self.inputs.make_adjustable(self.chosen)

    def choose_demand(self, index: int) -> None:
        """Set the top against one of the demands on offer."""
        self._pose("top", self.question.name, list(self._offered.values())[index])
        self.ask("top", self.question.name)

    def set_load(self, load: object) -> None:
        """Set the one load, or the peak to which the series of loads is scaled."""
        demand = replace(self.demand or Demand(), load=number(load, "the load"), name=None)
        is_first = self.demand is None
        self._pose("top", self.question.name, demand)
        if is_first:
            self.outcome = self.question.first_outcome

    def choose(self, name: str) -> None:
        """Give a node the controls, and bring its card into the picture."""
        is_top = isinstance(self.question, TopQuestion) and name == self.question.name
        self.chosen = self.question.roots[0] if is_top else self.model.names.find(name)
        self.inputs.make_adjustable(self.chosen)
        if isinstance(self.picture, Picture):
            self.picture.reveal(self.chosen)

    def show_in_picture(self, name: str) -> None:
        """Choose a node, and turn to the picture."""
        self.choose(name)
        self.tab = "Model"

    def toggle(self, card: int) -> None:
        """Fold or unfold a card. In a network, take its part out, or put it back."""
        if card >= len(self.picture.cards):  # a second click can arrive after the first has folded
            return
        if isinstance(self.picture, Picture):
            self.picture.toggle(card)
            return
        node = self.picture.cards[card].node
        down = self.picture.down_state(node)
        self.choose(str(node.name))
        self.inputs.give(node, None if self.inputs.evidence.get(node) == down else down)

    def choose_row(self, name: str, case: Sequence[int]) -> None:
        """Give the sliders the row of a table in which the parents have some states."""
        node = self.model.component(name)
        self._rows[node] = row_number(self.inputs, node, case)

    def set_probability(self, name: str, row: int, state: int, value: object) -> None:
        """Set one probability, and rescale the rest of its row."""
        node = self.model.component(name)
        self.inputs.set_probability(node, row, state, value)
        self._rows[node] = row

    def set_rate(self, name: str, source: int, target: int, value: object) -> None:
        """Set the rate from one state to another. Here states count from the worst."""
        self.inputs.set_rate(self.model.component(name), (source, target), value)

    def give(self, name: str, state: int | None) -> None:
        """Give evidence, or with None take it back."""
        self.inputs.give(self.model.names.find(name), state)

    def highlight(self, name: str, state: int | None) -> None:
        """Choose a component's state on the diagram's marked path, or with None leave it open."""
        node = self.model.component(name)
        if state is None:
            self._highlighted.pop(node, None)
        else:
            self._highlighted[node] = state

    def restore(self, name: str) -> None:
        """Undo the changes to one node."""
        self.inputs.restore(self.model.names.find(name))

    def reset(self) -> None:
        """Go back to the baseline."""
        self.inputs.reset()
        self._highlighted.clear()

    def set_hours(self, hours: object) -> None:
        """Set the mission time."""
        self.inputs.set_hours(hours)

    def set_steady(self, steady: bool) -> None:
        """Go to the steady state, or back to the mission time."""
        self.inputs.set_steady(steady)

    def set_outcome(self, outcome: int) -> None:
        """Choose what the headline, the importance and the cut sets are about."""
        self.outcome = min(outcome, len(self.question.outcomes) - 1)

    def set_measure(self, measure: str) -> None:
        """Choose the measure by which components are ranked."""
        self._measure = measure

    def set_tab(self, tab: str) -> None:
        """Turn to a tab. Only the tab on show is worked out."""
        if tab in self._tabs():
            self.tab = tab

    def _pose(self, kind: str, name: str, demand: Demand | None) -> None:
        """Make the question, and forget what was known about the one before."""
        opened = self.inputs.opened
        if kind == "top" and demand is not None:
            self.question: Question = AdequacyQuestion(opened, name, demand, self.loads)
        else:
            self.question = KINDS[kind](opened, name)
        self.kind = kind
        self._offered: dict[str, Demand | None] = {}
        if isinstance(self.question, TopQuestion):
            self._demands[self.question.name] = demand
            if is_supply(self.question.top):
                self._offered = demands_for(self.model, self.question.top, self.loads)
        self._baseline: Floats | None = None
        self._baseline_measures: dict[object, Any] = {}
        if self.tab not in self._tabs():
            self.tab = "Model"

    def _first_picture(self) -> Picture | NetworkPicture:
        if isinstance(self.question, TopQuestion) and can_be_drawn(self.question.top):
            return NetworkPicture(self.model, self.question.top)
        picture = Picture(self.model, self.question.roots)
        if self._shortcuts:
            picture.reveal(self._shortcuts[0])
        picture.unfold_first()
        return picture

    def _open_on_an_outcome(self) -> None:
        self.outcome = self.question.first_outcome
        if len(self.question.labels) > MANY_STATES:
            with suppress(*REFUSALS):
                present = self._present(self.inputs.system().with_options(progress=False))
                self.outcome = self.question.opening_outcome(present)

    # The view

    def view(self) -> dict[str, object]:
        """Return every part of the view. A part that cannot be worked out says why."""
        system = self.inputs.system().with_options(progress=False)
        importance = cache(partial(self._importance, system))
        values = None
        try:
            values = self._values(system)
            answer = answer_view(self.question, self.outcome, values)
        except REFUSALS as error:
            answer = {"error": f"No answer: {reason(error)}"}
        try:
            page = self._page(system, importance)
        except REFUSALS as error:
            page = {"error": f"Not shown: {reason(error)}"}
        cards = self._cards(system, values, importance) if self.tab == "Model" else None
        return {
            "menus": self._menus(),
            "choices": self._chosen_view(),
            "places": self.picture.view(),
            "cards": cards,
            "page": page,
            "answer": answer,
            "editor": self._editor(),
        }

    def _tabs(self) -> list[str]:
        tabs = ["Model", "Table", "Diagram", "Importance", "Cut sets"]
        if isinstance(self.question, SequencesQuestion):
            tabs = ["Sequences", "Model", "Table", "Importance", "Cut sets"]
        elif isinstance(self.question, AdequacyQuestion):
            tabs = ["Model", "Table", "Adequacy", "Shares"]
        return [*tabs, "Over time"] if self._follows_time else tabs

    def _menus(self) -> Json:
        return {
            "questions": self._choices,
            "outcomes": self.question.outcomes,
            "demands": list(self._offered),
            "tabs": self._tabs(),
            "names": list(self.model.names.exact)[:MOST_NAMES],
        }

    def _chosen_view(self) -> Json:
        evidence = self.inputs.evidence
        changed = [*self.inputs.edited, *evidence]
        nodes = dict.fromkeys([*self._shortcuts, *changed])
        return {
            "question": self._choices.index((self.kind, self.question.name)),
            "subject": self.question.name,
            "outcome": self.outcome,
            "evidence": f"Given {describe_case(evidence, evidence.values())}" if evidence else "",
            "tab": self.tab,
            "hours": self.inputs.finite_hours if self._has_hours else None,
            "steady": math.isinf(self.inputs.hours),
            "demand": self._demand_view(),
            "node": None if self.chosen is None else self.chosen.name,
            "shortcuts": [{"name": node.name, "changed": node in changed} for node in nodes],
        }

    def _demand_view(self) -> Json:
        demand = self.demand
        if demand is None:
            return {"index": 0, "load": None}
        offered = [
            None if each is None else replace(each, load=demand.load)
            for each in self._offered.values()
        ]
        return {"index": offered.index(demand) if demand in offered else -1, "load": demand.load}

    def _editor(self) -> Json | None:
        node = self.chosen
        if node is None:
            return None
        worst = worst_of_node(self.model, node)
        states = range(min(radix_of(node), MOST_CHOICES))
        editor: Json = {
            "name": node.name,
            "description": node.description or "",
            "states": [state_text(node, state, worst) for state in states],
            # A formula or a sequence can be the top, but evidence is only about the model's nodes.
            "takesEvidence": self.model.names.exact.get(str(node.name)) is node,
            "given": self.inputs.evidence.get(node),
            "changed": node in self.inputs.edited or node in self.inputs.evidence,
            "isTop": self.kind == "top" and node.name == self.question.name,
        }
        kind = kind_of(node)
        if isinstance(node, Component):
            editor["rates"] = rates_view(self.inputs, node)
            # There is room for both kinds of slider only with an event, which has one probability.
            if editor["rates"] is None or isinstance(node, Event):
                editor["row"] = row_view(self.inputs, node, self._rows.get(node, 0))
            if self.tab == "Diagram":
                editor["highlight"] = {"state": self._highlighted.get(node)}
        elif kind is not None:
            editor["gate"] = kind.label(len(inputs_of(node))) or kind.word
        return editor

    def _unless_hopeless(self, what: object, work: Callable[[], T]) -> T:
        """Do some work, unless it has run out of time or memory for this question before."""
        evidence = frozenset(self.inputs.evidence.items())
        key = (what, self.kind, self.question.name, self.demand, evidence)
        if key in self._hopeless:
            raise LimitError(self._hopeless[key])
        try:
            return work()
        except REFUSALS as error:
            if is_hopeless(error):
                self._hopeless[key] = reason(error)
            raise

    def _present(self, system: System) -> Floats:
        if isinstance(self.question, SequencesQuestion):
            system = summary.with_deadline(system, PATIENCE)
        work = partial(self.question.values, system, self.inputs.given)
        return self._unless_hopeless("answer", work)

    def _values(self, system: System) -> Values:
        present = self._present(system)
        if self._baseline is None:
            with suppress(InputError):  # an event may have been opened with no probability
                opened = self.inputs.baseline().with_options(progress=False)
                self._baseline = self.question.values(opened, None)

        def if_independent() -> Floats:
            independent = summary.with_deadline(system, PATIENCE).without_dependencies()
            return self.question.values(independent, self.inputs.given)

        independent = None
        if self.model.parents and self.question.has_direction:
            with suppress(*REFUSALS):
                independent = self._unless_hopeless("independent", if_independent)
        return Values(present, self._baseline, independent)

    def _importance(self, system: System) -> pd.DataFrame:
        system = summary.with_deadline(system, PATIENCE)
        work = partial(self.question.importance, system, self.inputs.given, self.outcome)
        is_folded = scenario_of(system).options.fold
        return self._unless_hopeless(("importance", self.outcome, is_folded), work)

    def _most_critical(self) -> list[Expression]:
        system = self.inputs.system().with_options(progress=False)
        critical: dict[str, float] = {}
        if self.question.has_direction:
            with suppress(*REFUSALS):
                self._present(system)  # which has no deadline, and compiles what both need
                critical = criticalities(self._importance(system))
        names = sorted(critical, key=lambda name: -critical[name])[:MOST_SHORTCUTS]
        return [self.model.component(name) for name in names]

    def _cards(
        self, system: System, values: Values | None, importance: Callable[[], pd.DataFrame]
    ) -> list[Json]:
        cards = self.picture.cards
        probabilities: Probabilities = {}
        critical: dict[str, float] | None = None
        with suppress(*REFUSALS):
            hurried = summary.with_deadline(system, PATIENCE)
            work = partial(component_probabilities, hurried, self.inputs, cards)
            probabilities |= self._unless_hopeless("components", work)
        if values is not None:
            if isinstance(self.question, TopQuestion):
                probabilities[self.question.top] = values.present
            named = dict.fromkeys(card.node for card in cards if card.node.name is not None)
            gates: list[Expression] = [
                node for node in named if isinstance(node, Gate) and node not in probabilities
            ]
            probabilities |= self._gates.of(system, self.inputs, gates)
            if scenario_of(system).options.fold and not isinstance(self.picture, Picture):
                # A network grades every part, also one that the table leaves out.
                importance = partial(self._importance, system.with_options(fold=False))
            if self.question.has_direction:
                with suppress(*REFUSALS):
                    critical = criticalities(importance())
        views = cards_view(self.inputs, self.question, cards, probabilities, critical or {})
        if isinstance(self.picture, Picture):
            return views
        marks = self.picture.marks(critical, self.inputs.evidence)
        return [view | mark for view, mark in zip(views, marks, strict=True)]

    def _page(self, system: System, importance: Callable[[], pd.DataFrame]) -> Json | None:
        question = self.question
        outcome = question.outcomes[self.outcome]
        system = summary.with_deadline(system, PATIENCE)
        if self.tab == "Table":
            return pages.table_page(self.inputs, self.chosen)
        if self.tab == "Importance":
            return pages.importance_page(importance(), self._measure, outcome)
        if self.tab == "Cut sets":
            find = partial(question.cut_sets, system, self.inputs.given, self.outcome)
            count, first = self._unless_hopeless(("cut sets", self.outcome), find)
            return pages.cut_sets_page(count, first, outcome)
        if self.tab == "Over time":
            return self._time_page(system)
        if self.tab == "Shares":
            return shares_page(importance())
        if self.tab == "Adequacy" and isinstance(question, AdequacyQuestion):
            values = self._values(system)
            return adequacy_page(question, values, question.adequacy(system, self.inputs.given))
        if self.tab == "Diagram":
            draw = partial(pages.diagram_page, question.focused(system), self._highlighted)
            return self._unless_hopeless("diagram", draw)
        if self.tab == "Sequences" and isinstance(question, SequencesQuestion):
            draw = partial(pages.sequences_page, system, self.inputs, question, self.outcome)
            return self._unless_hopeless("sequences", draw)
        return None

    def _time_page(self, system: System) -> Json:
        hours = self.inputs.hours
        stop = horizon(scenario_of(system))

        def measured(measure: Measure, asked: System, given: Given) -> Any:
            failure = self.question.failure(summary.with_deadline(asked, PATIENCE), self.outcome)
            return measure(failure, given, stop)

        def as_set(measure: Measure) -> Any:
            work = partial(measured, measure, system, self.inputs.given)
            return self._unless_hopeless((measure, self.outcome, hours), work)

        def at_baseline(measure: Measure) -> Any:
            """The baseline is taken at the same times, so that a row's title fits both."""
            key = (measure, self.outcome, hours, stop)
            if key not in self._baseline_measures:
                self._baseline_measures[key] = None
                with suppress(*REFUSALS), collected_notes():
                    baseline = self.inputs.baseline().with_mission_time(hours)
                    self._baseline_measures[key] = measured(measure, baseline, None)
            return self._baseline_measures[key]

        name = self.question.failure(system, self.outcome).name
        return time_page(name, self.question.quantity, hours, stop, as_set, at_baseline)
