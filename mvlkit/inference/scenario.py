"""Scenario: a model with its tops, probabilities and options. It is all the state of a System."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, TypeAlias

from .. import limits
from .._util.wording import listed, quoted
from ..compiler.cache import Cache
from ..compiler.options import Options
from ..errors import InputError, note
from ..model import changes, formula, slips, values
from ..model.common_cause import without_groups
from ..model.component import Component
from ..model.copies import exchanged, snapshot
from ..model.direction import fails_at_best, worst_state
from ..model.event_tree import Tree
from ..model.evidence import evidence_from
from ..model.expression import Expression
from ..model.model import Model
from ..model.names import Names
from ..model.nodes import causes, title_of
from ..model.outcomes import Outcomes, Term, check_conditions, why_not_one_gate
from ..model.quantity import MISSION_TIME, Quantity, checked_time, with_copies
from ..model.settings import Marginals, Settings
from ..model.states import State
from ..model.values import Floats
from ..model.walk import bottom_up
from .marginals import distributions
from .probability import marginals
from .query import NO_TOP, Query, foldable

Name: TypeAlias = str | Expression
Given: TypeAlias = Mapping[Any, State] | None  # evidence: the known states, by name

_FORMULA_SIGNS = "&|^~()<>=`"


@dataclass(frozen=True, eq=False)
class Scenario:
    """Each change returns a copy, which shares the model and whatever has been compiled for it.

    A scenario holds only what was given. What follows from that, such as the direction of a top
    or which events can be folded, is worked out or checked again for each query. So nothing that
    was decided for one scenario can go stale in another.
    """

    model: Model
    chosen_tops: Sequence[Expression] | None  # None for the model's own
    probabilities: Floats  # laid out as the model says
    settings: Settings
    options: Options
    cache: Cache
    outcomes: Outcomes
    # The event tree of each top that is a sequence or an end state.
    outcome_trees: Mapping[Expression, Tree] = field(default_factory=dict)
    outcome_failure_state: int = 1  # of such a top; the options have that of any other

    @staticmethod
    def of(model: Model, mission_time: float) -> Scenario:
        """Return the scenario of a model as it was given."""
        settings = Settings({MISSION_TIME: checked_time(mission_time)}, model.laws)
        probabilities = settings.applied(model, model.probabilities())
        options = Options(
            memory=limits.memory_bytes(limits.DEFAULT_MEMORY),
            progress=True,
            failure_state=model.failure_state,
            foldable=foldable(model, probabilities),
        )
        cache = Cache(model)
        return Scenario(model, None, probabilities, settings, options, cache, Outcomes(model))

    def __reduce__(self) -> tuple[Any, ...]:
        # Listing inputs before their gates keeps pickle from recursing.
        nodes = bottom_up([*self.model.nodes, *self.tops], causes)
        return _unpickled, (nodes, [getattr(self, each.name) for each in fields(self)])

    # The top

    @property
    def tops(self) -> Sequence[Expression]:
        """The chosen tops, or else the model's own."""
        return self.model.tops if self.chosen_tops is None else self.chosen_tops

    @property
    def top(self) -> Expression:
        """The one top. Raises InputError if there are several, or none."""
        if len(self.tops) == 1:
            return self.tops[0]
        hint = "; or ask for its sequences()" if self.model.trees else ""
        names = [top.name for top in self.tops] or list(self.model.names.exact)
        if not names:
            raise InputError(f"the model has no gates or components{hint}")
        raise InputError(
            f"the model has {len(self.tops) or 'no'} top gates; choose a top with system[name], "
            f"or with --top, from {listed(map(quoted, names), 30)}{hint}"
        )

    @property
    def has_chosen_tops(self) -> bool:
        """Whether the tops were chosen, and are not simply the model's own."""
        return self.chosen_tops is not None

    @property
    def failure_state(self) -> int:
        """The direction of the tops: 1 if their high states are the bad ones, and otherwise 0."""
        if self.tops and all(top in self.outcome_trees for top in self.tops):
            return self.outcome_failure_state
        return max(map(self._failure_state_of, self.tops), default=self.options.failure_state)

    def _failure_state_of(self, top: Expression) -> int:
        if self.options.direction_given or not self.model.has_network_of_events or top is NO_TOP:
            return self.options.failure_state
        return self.cache.get(("direction", top), partial(self.model.failure_state_of, top))

    @property
    def mission_time(self) -> float:
        """The time in hours at which the laws are taken."""
        return float(self.settings.fixed[MISSION_TIME])

    def with_tops(self, tops: Sequence[Expression] | None) -> Scenario:
        """Return the scenario of some nodes of the model, or with None of its own tops."""
        return replace(self, chosen_tops=tops)

    def choose(self, top: Name) -> Scenario:
        """Return the scenario of a gate, a component, a sequence, an end state or a formula."""
        if isinstance(top, str) and self.outcomes.are_in(top):
            return self.choose_outcome(self.outcomes.title(top), self.outcomes.of_text(top))
        if not isinstance(top, str) or self.model.names.matches(top):
            return self.with_tops([self.model.names.find(top)])
        return self.with_tops([self.cache.get(("formula", top), partial(self._formula, top))])

    def choose_all(self, tops: Iterable[Name]) -> Scenario:
        """Return the scenario of several tops, each as `choose` has it."""
        chosen = [self.choose(top) for top in tops]
        trees = {top: tree for each in chosen for top, tree in each.outcome_trees.items()}
        nodes = [each.top for each in chosen]
        return replace(self, chosen_tops=nodes, outcome_trees=trees, outcome_failure_state=1)

    def choose_outcome(self, name: str, terms: list[Term]) -> Scenario:
        """Return the scenario of a sequence or an end state, which must be one gate."""
        if reason := why_not_one_gate(terms):
            advice = f"ask for end_state({quoted(name)}), or use sequences(name)[...]"
            raise InputError(f"{quoted(name)} {reason}; {advice}")
        return self.choose_term(name, terms[0])

    def choose_term(self, name: str, term: Term) -> Scenario:
        """Return the scenario of one term of an outcome, which is the failure when it occurs."""
        self.check_conditions(term.tree)
        top = self.outcomes.top(term, name)
        trees = {top: term.tree}
        return replace(self, chosen_tops=[top], outcome_trees=trees, outcome_failure_state=1)

    def _formula(self, text: str) -> Expression:
        try:
            node = formula.over(text, self.model.names)
        except InputError:
            if not any(sign in text for sign in _FORMULA_SIGNS):
                # It was meant as a name, so offer the nearest.
                Names({**self.outcomes.names.exact, **self.model.names.exact}).find(text)
            raise
        return node.named(text) if node.name is None else node

    # Queries

    def query(self, given: Given = None) -> Query:
        """Return the query for a question about the top."""
        return self.query_about(self.top, given)

    def query_about(self, top: Expression = NO_TOP, given: Given = None) -> Query:
        """Return the query about any node, or by default about the components alone."""
        for each in self.chosen_tops or ():
            if each in self.outcome_trees:
                self.check_conditions(self.outcome_trees[each])
        slips.note_missing_ends(top, self.model.block_diagrams)
        options = self.options
        if top in self.outcome_trees:
            state = self.outcome_failure_state
            options = replace(options, failure_state=state, direction_given=True)
        else:
            options = replace(options, failure_state=self._failure_state_of(top))
        if options.fold:
            certain = foldable(self.model, self.probabilities, always=True)
            options = replace(options, foldable=certain)
        evidence = evidence_from(self.model, given)
        return Query(self.model, top, self.probabilities, evidence, options, self.cache)

    def failure_query(self, given: Given = None) -> Query:
        """Return the query for a question about failure, with a note if the top looks reversed."""
        query = self.query(given)
        if query.options.direction_given:
            return query
        top = query.top
        failure = query.options.failure_state
        if self.cache.get(("fails at best", top), lambda: fails_at_best(top, failure)):
            state = top.states[worst_state(top, failure)]
            note(
                f"{title_of(top)} is in its failure state, {state}, "
                "before any component has failed; if that state is its success, "
                f"use with_options(failure_state={1 - failure}), or negate the top"
            )
        return query

    def check_conditions(self, tree: Tree) -> None:
        """Raise InputError if an event tree would now take another shape than it was read with."""
        conditions = [condition for condition, _ in tree.conditions]
        if conditions:
            present = self.settings.factors(conditions)
            check_conditions(tree, dict(zip(conditions, present.T, strict=True)))

    # Changes

    def with_probabilities(self, given: Mapping[Any, Any]) -> Scenario:
        """Return the scenario with numbers for some components, in place of any laws."""
        probabilities = changes.changed(self.model, self.probabilities, given)
        changed = set(map(self.model.component, given.keys()))
        settings = self.settings.without(changed)
        return replace(self, probabilities=probabilities, settings=settings)

    def with_mission_time(self, hours: float) -> Scenario:
        """Return the scenario at another time."""
        return self._with_fixed({MISSION_TIME: checked_time(hours)})

    def with_parameters(self, given: Mapping[Any, float]) -> Scenario:
        """Return the scenario with numbers in place of some parameters."""
        fixed: dict[Quantity, float] = {}
        for name, value in values.pairs(given, "the parameters"):
            fixed[self.model.parameters.find(name)] = values.number(value, quoted(name))
        return self._with_fixed(fixed)

    def with_laws(self, laws: Mapping[Component, Quantity]) -> Scenario:
        """Return the scenario in which some components follow other laws."""
        following = self.settings.marginals
        if following is not None:
            ancestors = {node: laws.get(node, law) for node, law in following.laws.items()}
            following = replace(following, laws=ancestors)
        own = {**self.settings.laws, **laws}
        return self._with_settings(Settings(self.settings.fixed, own, following))

    def with_countermeasures(
        self, tables: Mapping[Component, Floats], copies: Mapping[Component, int]
    ) -> Scenario:
        """Return the scenario with new tables for some components.

        A component whose table only comes from more `copies` goes on following its law.
        """
        before = self.settings
        scenario = self.with_probabilities(tables)
        laws = dict(scenario.settings.laws)
        for node, added in copies.items():
            if node in before.laws:
                laws[node] = with_copies(before.laws[node], 1 + added)

        following = scenario.settings.marginals
        if before.marginals is not None:
            counts = dict(following.copies) if following else {}
            for node in copies.keys() & before.marginals.copies.keys():
                counts[node] = before.marginals.copies[node] * (1 + copies[node])
            following = replace(before.marginals, copies=counts) if counts else None
        return scenario._with_settings(Settings(before.fixed, laws, following))

    def without_common_causes(self) -> Scenario:
        """Return the scenario in which each member of a common-cause group fails alone."""
        laws = without_groups(self.model.laws, self.settings.laws)
        following = self.settings.marginals
        if following is not None:
            original = {event: self.model.laws[event] for event in following.laws}
            following = replace(following, laws=without_groups(original, following.laws))
        return self._with_settings(Settings(self.settings.fixed, laws, following))

    def without_dependencies(self) -> Scenario:
        """Return the scenario with no parents, in which each component keeps its marginal."""
        if not self.model.parents:
            return self
        cache = self.cache.get("independent", lambda: Cache(self.model.without_parents()))
        query = self.query_about()
        return replace(
            self,
            model=cache.model,
            cache=cache,
            probabilities=distributions(query),
            settings=replace(self.settings, marginals=_following(query, self.settings.laws)),
        )

    def moved_to(self, model: Model) -> Scenario:
        """Return the scenario of another model, at this time and with this direction and budget."""
        scenario = Scenario.of(model, self.mission_time).with_failure_state(self.failure_state)
        own = self.options
        return scenario.with_options(
            fold=own.fold, memory=own.memory, progress=own.progress, deadline=own.deadline
        )

    def with_node(self, node: Expression, points: bool = True) -> tuple[Scenario, Expression]:
        """Return the present numbers with one more node, and what stands for that node there.

        Whatever lies under the node, and has a name of this model, is this model's.
        With `points`, numbers replace this model's laws.
        """
        known = self.model.names.exact
        roots = [self.top, *known.values()]
        copy = snapshot(self.model, roots, self.probabilities, self.settings, points)
        shared = (each for each in bottom_up([node], causes) if each.name in known)
        new = exchanged([node], {each: copy.names.find(each) for each in shared})[node]
        model = Model([*copy.nodes, new], copy.tops[:1])
        return self.moved_to(model)._with_fixed(self.settings.fixed), new

    def with_options(self, **options: Any) -> Scenario:
        """Return the scenario with some fields of its options changed."""
        return replace(self, options=replace(self.options, **options))

    def with_order(self, order: Iterable[Name] | None) -> Scenario:
        """Return the scenario with a fixed order of variables, or with none if that is empty."""
        if order is None:
            return self
        nodes = tuple(map(self.model.component, values.items(order, "the order")))
        if len(set(nodes)) < len(nodes):
            raise InputError("the order names a component twice")
        return self.with_options(order=nodes or None)

    def with_failure_state(self, state: int) -> Scenario:
        """Return the scenario in which the top's high states are the bad ones, or its low ones."""
        if state not in (0, 1):
            raise InputError(f"the failure state must be 0 or 1, not {quoted(state)}")
        scenario = self.with_options(failure_state=int(state), direction_given=True)
        return replace(scenario, outcome_failure_state=int(state))

    def _with_fixed(self, fixed: Mapping[Quantity, float]) -> Scenario:
        return self._with_settings(replace(self.settings, fixed={**self.settings.fixed, **fixed}))

    def _with_settings(self, settings: Settings) -> Scenario:
        probabilities = settings.applied(self.model, self.probabilities)
        return replace(self, settings=settings, probabilities=probabilities)


def _unpickled(_nodes: list[Expression], values: list[Any]) -> Scenario:
    return Scenario(*values)


def _following(query: Query, laws: Mapping[Component, Quantity]) -> Marginals | None:
    """Return the dependent components that have an ancestor with a law, if there are any."""
    model = query.model
    ancestors = {event: law for event, law in laws.items() if model.is_dependent(event)}
    ageing: set[Expression] = set(ancestors)
    for node, parents in model.parents.items():  # which lists parents first
        if ageing.intersection(parents):
            ageing.add(node)
    children = [node for node in model.components if node in ageing and node.parents]
    if not children:
        return None
    return Marginals(dict.fromkeys(children, 1), ancestors, partial(marginals, query))
