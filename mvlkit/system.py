"""System: the front door to a model and to every question about it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import limits
from .analysis import derivatives, diagnosis, families, probability, synthesis, traversal
from .analysis.bounds import bounds
from .analysis.function import Function
from .analysis.inference import Query, certain, explained
from .answers.catalogue import Catalogue
from .answers.diagrams import Diagram, EdgeValuedDiagram, Variable
from .answers.estimate import Estimate, simulate
from .answers.families import SetFamily
from .answers.frames import ordered_index, state_index
from .answers.hardening import Hardening
from .answers.importance import importance_table
from .answers.reports import Coherence, Explanation, coherence_report
from .answers.sequences import Sequences
from .answers.spectrum import Spectrum
from .answers.varying import Given, Varying
from .compiler.cache import Cache
from .compiler.compiled import Options
from .compiler.valued import natural_order, valued
from .errors import InputError, listed, quoted, several
from .model import changes, formula, values
from .model.common_cause import alone
from .model.component import Component
from .model.conditional import case
from .model.copies import snapshot
from .model.direction import best_first, failed_states
from .model.event_tree import EventTree
from .model.evidence import evidence_from, observe
from .model.expression import Expression, Gate, State, bottom_up, causes, expressions
from .model.gates import constant
from .model.model import Model
from .model.names import Names
from .model.quantity import DEFAULT_TIME, MISSION_TIME, checked_time, evaluate
from .model.settings import Settings
from .model.values import Floats

if TYPE_CHECKING:
    from .drawing.graph import Drawing

Name = str | Expression
METHODS = ("nodes", *traversal.METHODS)


class System(Varying):
    """A model with a top to ask about. It is immutable and can be pickled.

    The first question compiles the top. The systems that are derived from this one share that work.
    `name` names the top, if there is just one. Event trees may stand among the tops. `mission_time` is in hours.

    >>> import mvlkit as mv
    >>> a, b = mv.Component("A", [0.5, 0.5]), mv.Component("B", [0.25, 0.75])
    >>> mv.System(a & b, name="Both").probabilities().tolist()
    [0.625, 0.375]
    """

    def __init__(
        self, *tops: Expression | EventTree | Iterable[Expression | EventTree], name: str | None = None,
        mission_time: float = DEFAULT_TIME,
    ) -> None:  # fmt: skip
        given: list[Any] = list(tops[0] if len(tops) == 1 and isinstance(tops[0], list | tuple) else tops)
        trees, given = ([each for each in given if isinstance(each, EventTree) == tree] for tree in (True, False))
        nodes = list(dict.fromkeys(expressions(given, "System"))) if given or not trees else []
        if len(nodes) != 1 and (name is not None or any(node.name is None for node in nodes)):
            raise InputError("several tops each need a name of their own, as in (a & b).named('Both')")
        if nodes and name is None and nodes[0].name is None:
            taken = {node.name for node in bottom_up(nodes, causes)}
            name = next(text for text in ("Top" + "'" * n for n in range(len(taken) + 1)) if text not in taken)
        if name is not None and name != nodes[0].name:
            nodes = [nodes[0].named(name)]
        self._open(Model(nodes, nodes, trees=trees), mission_time)

    @classmethod
    def _of(cls, model: Model, mission_time: float) -> System:
        system = cls.__new__(cls)
        system._open(model, mission_time)
        return system

    def _open(self, model: Model, mission_time: float) -> None:
        self._model = model
        self._tops = model.tops
        self._settings = Settings({MISSION_TIME: checked_time(mission_time)}, model.laws)
        self._probabilities = self._settings.applied(model, model.probabilities())
        memory = limits.memory_bytes(limits.DEFAULT_MEMORY)
        self._options = Options(memory, True, model.failure_state, None, certain(model, self._probabilities))
        self._formulas: dict[str, Expression] = {}
        self._cache = Cache(model)

    @property
    def name(self) -> str:
        """The name of the top."""
        return str(self._top.name)

    @property
    def states(self) -> tuple[State, ...]:
        """The states of the top: their labels, or their numbers where there are none."""
        return self._top.states

    @property
    def tops(self) -> tuple[str, ...]:
        """The names of the tops. Questions need exactly one, which `system[name]` chooses."""
        return tuple(str(node.name) for node in self._tops)

    @property
    def gates(self) -> tuple[str, ...]:
        """The names of the model's gates, each after those that it uses."""
        return tuple(name for name, node in self._model.names.exact.items() if not isinstance(node, Component))

    @property
    def components(self) -> pd.DataFrame:
        """The model's components with this system's probabilities, one row for each state.

        A dependent component has none here: see `table`.
        """
        rows = [
            (node.name, state, *(column[state] if column else None for column in (node._labels, node.performance)))
            for node in self._model.components
            for state in range(node._radix)
        ]
        table = pd.DataFrame(rows, columns=["component", "state", "label", "performance"])
        given = (
            np.full(node._radix, np.nan) if row is None else row
            for node, row in self._variables(self._model.components)
        )
        table.insert(3, "probability", np.concatenate([[], *given]))
        return table

    @property
    def descriptions(self) -> dict[str, str]:
        """The description of each component and gate that has one."""
        return {name: node.description for name, node in self._model.names.exact.items() if node.description}

    @property
    def mission_time(self) -> float:
        """The time in hours at which laws give their probabilities."""
        return float(self._settings.fixed[MISSION_TIME])

    @property
    def parameters(self) -> pd.Series:
        """The value of each parameter, with any deviates at their means."""
        named = self._model.parameters.exact
        found = evaluate(named.values(), self._settings.fixed)
        return pd.Series([float(found[node][0]) for node in named.values()], pd.Index(named, name="parameter"), float)

    @property
    def initiating_events(self) -> tuple[str, ...]:
        """The names of the events that start an event tree."""
        return tuple(tree.name for tree in self._model.trees)

    def table(self, component: Name) -> pd.DataFrame:
        """Return a component's conditional table: a row for each case of its parents, and a column for each state."""
        node = self._model.component(component)
        parents = self._model.parents(node)
        cases = [pd.Index(parent.states, name=parent.name) for parent in parents]
        index = pd.MultiIndex.from_product(cases) if len(cases) > 1 else cases[0] if cases else None
        rows = self._probabilities[self._model.slots(node)].reshape(-1, node._radix)
        return pd.DataFrame(rows, index, pd.Index(node.states, name=node.name), copy=True)

    @property
    def failure_state(self) -> int:
        """The top's state that counts as failure: 1 if every component is an `Event`, and otherwise 0."""
        return self._options.failure_state

    def __getitem__(self, top: Name) -> System:
        """Return the same model with another top: a gate, a component, a formula over them, or a sequence."""
        names = self._model.names
        if not isinstance(top, str) or names.matches(top):
            return self._with(_tops=[names.find(top)])
        if starts := [t.name for t in self._model.trees if any(path.sequence == top for path in t._paths)]:
            if starts[1:]:
                raise InputError(
                    f"the sequence {quoted(top)} follows each of {listed(starts)}; use sequences(name)[...]"
                )
            return self.sequences(starts[0])[top]  # type: ignore[no-any-return]
        if top not in self._formulas:
            try:
                node = formula.over(top, names)
            except InputError:
                if not any(sign in top for sign in "&|^~()<>=`"):
                    names.find(top)  # it was meant as a name, so offer the nearest
                raise
            self._formulas[top] = node if node.name is not None else node.named(top)
        return self._with(_tops=[self._formulas[top]])

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and len(self._model.names.matches(name)) == 1

    __iter__ = None

    def with_probabilities(self, probabilities: Mapping[Any, Any]) -> System:
        """Return a system with other probabilities for some components. Nothing is recompiled.

        A component takes a list, or a dict by state in which one state may be left to take the rest.
        An event also takes its one probability. A dependent component takes a table, or some of its rows.
        An event that had a law keeps its new number from then on.
        """
        vector, laws = changes.changed(self._model, self._probabilities, probabilities), self._settings.laws
        if laws and (pinned := laws.keys() & set(map(self._model.component, probabilities.keys()))):
            laws = {event: law for event, law in laws.items() if event not in pinned}
        return self._with(_probabilities=vector, _settings=replace(self._settings, laws=laws))

    def with_mission_time(self, hours: float) -> System:
        """Return the system at another time. Nothing is recompiled."""
        return self._settled(fixed={**self._settings.fixed, MISSION_TIME: checked_time(hours)})

    def with_parameters(self, parameters: Mapping[Any, float]) -> System:
        """Return a system with numbers in place of some parameters. Nothing is recompiled."""
        given = values.pairs(parameters, "the parameters")
        fixed = {self._model.parameters.find(key): values.number(value, quoted(key)) for key, value in given}
        return self._settled(fixed={**self._settings.fixed, **fixed})

    def without_common_causes(self) -> System:
        """Return a system in which each member of a common-cause group fails alone, with its whole probability."""
        return self._settled(laws={**self._settings.laws, **{e: alone(e) for e in self._model.laws if e._group}})

    def without_dependencies(self) -> System:
        """Return the same model with independent components, each of which keeps its overall probabilities."""
        cache = self._cache.get(
            "independent", lambda: Cache(Model(self._model.nodes, self._model.tops, True, self._model.trees))
        )
        cache.model.files, cache.model.unread = self._model.files, self._model.unread
        marginals = diagnosis.distributions(self._query(None, None))
        tops = cache.model.tops if self._tops is self._model.tops else self._tops
        return self._with(_model=cache.model, _cache=cache, _probabilities=marginals, _tops=tops)

    def with_options(
        self,
        *,
        memory: int | str | None = None,
        order: Iterable[Name] | None = None,
        progress: bool | None = None,
        failure_state: int | None = None,
    ) -> System:
        """Return a system with some options changed.

        `memory` is the budget for compiling, in bytes or as text such as "8GB". `order` fixes the
        variable order from the top down, and so turns modules off: components that it leaves out come
        last, and an empty order gives the choice back to the compiler. `progress=False` hides
        progress bars. `failure_state` says whether state 0 or state 1 of the top is its failure.
        """
        options = self._options
        if memory is not None:
            options = replace(options, memory=limits.memory_bytes(memory))
        if progress is not None:
            options = replace(options, progress=bool(progress))
        if order is not None:
            nodes = tuple(self._model.component(name) for name in values.items(order, "the order"))
            if len(set(nodes)) < len(nodes):
                raise InputError("the order names a component twice")
            options = replace(options, order=nodes or None)
        if failure_state not in (None, 0, 1):
            raise InputError(f"the failure state must be 0 or 1, not {quoted(failure_state)}")
        if failure_state is not None:
            options = replace(options, failure_state=int(failure_state))
        return self._with(_options=options)

    def probabilities(self, *, given: Given = None, method: str = "nodes", cut: int | str | None = None) -> pd.Series:
        """Return the exact probability of each state of the top, given the states of some components or gates.

        The method "nodes" never walks paths. "enumeration", "mdd_paths", "evmdd_paths" and "hybrid" are
        the papers' own, and can take exponentially longer. `cut` is the number of variables in the hybrid's
        upper part, or "two_thirds"; by default a cost model chooses it.
        """
        if method not in METHODS:
            raise InputError(f"unknown method {quoted(method)}; the methods are {listed(METHODS)}")
        if cut is not None and (method != "hybrid" or not (cut == "two_thirds" or isinstance(cut, int | np.integer))):
            raise InputError(f"cut is for the hybrid method, and is a number or 'two_thirds', not {quoted(cut)}")
        answer = partial(traversal.traverse, method=method, cut=cut)
        result = explained(
            self._query(self._top, given), probability.state_probabilities if method == "nodes" else answer
        )
        return pd.Series(result, state_index(self._top), name=self.name, copy=False)

    def diagnose(self, state: State | None = None, *, given: Given = None) -> pd.Series:
        """Return every component's distribution, given that the top is in `state` and any other evidence.

        With no evidence at all, these are the components' overall probabilities.

        >>> import mvlkit as mv
        >>> mv.example("power_grid").diagnose(0)["TX1"].round(3).to_dict()
        {'Down': 0.85, 'Up': 0.15}
        """
        rows = ((node.name, state) for node in self._model.components for state in node.states)
        index = self._cache.get("states", lambda: ordered_index(list(rows), ["component", "state"]))
        result = explained(self._about_components(state, given), diagnosis.distributions)
        return pd.Series(result, index.copy(), name="probability", copy=False)

    def explain(self, state: State | None = None, *, given: Given = None) -> Explanation:
        """Return the most probable explanation: the likeliest joint states of all components, given the same."""
        states, weight = explained(self._about_components(state, given), diagnosis.most_probable)
        named = {node.name: node.states[number] for node, number in zip(self._model.components, states, strict=True)}
        return Explanation(pd.Series(named, dtype=object, name="state").rename_axis("component"), weight)

    def sequences(self, initiating_event: str | None = None) -> Sequences:
        """Return the sequences of an initiating event's tree, or of the only one."""
        trees = {tree.name: tree for tree in self._model.trees}
        if initiating_event is None and len(trees) != 1:
            raise InputError(f"choose one of {listed(map(quoted, trees))}" if trees else "the model has no event tree")
        tree = Names(trees).find(initiating_event or next(iter(trees)))
        return Sequences(tree, self._query(None, None), self._settings, self._topped)

    def importance(
        self, measures: str | Iterable[str] | None = None, *, given: Given = None, level: State | None = None,
        mode: str = "intervene",
    ) -> pd.DataFrame:  # fmt: skip
        """Return the importance of each component, as `docs/importance.md` defines it.

        The default `measures` take one pass forward and one back; "all", or a list of names, adds the costly
        ones. A multi-state system has a row for each `level` and component state. With dependent components,
        `mode` says whether a measure intervenes on a component or observes it.
        """
        return explained(
            self._query(self._top, given), partial(importance_table, measures=measures, level=level, mode=mode)
        )

    def derivative(
        self, component: Name, change: tuple[State, State] | None = None, effect: str | tuple[State, State] = "worse",
        *, level: State | None = None, method: str = "diagram",
    ) -> Diagram:  # fmt: skip
        """Return the diagram, over the other components, that is 1 where a component's `change` has the `effect`.

        `change` is a pair of its states, by default from its best to its worst. `effect` is a pair of the top's
        states, or "worse", "better" or "any", which with a `level` must cross that. The methods "two_trees"
        and "one_tree" are the algorithms of Kostolny, Kvassay and Kovalik, for teaching.

        >>> import mvlkit as mv
        >>> list(mv.example("liquid_level").derivative("Sensor", ("Failed", "Working")).vectors())
        [{'Controller': 'Failed', 'Pump': 'Working'}]
        """
        node, query = self._model.component(component), self._query(self._top, None)
        states = (
            [best_first(node)[end] for end in (0, -1)]
            if change is None
            else list(map(node._state, values.items(change, "the change")))
        )
        if len(states) != 2:
            raise InputError(f"the change must be a pair of states of {node._title}, not {quoted(change)}")
        effects = derivatives.effect_table(self._top, self.failure_state, effect, level)
        result = derivatives.derivative(Function.of(query), node, (states[0], states[1]), effects, method)
        top = constant(0, name=f"{self.name} by {node.name} from {node.states[states[0]]} to {node.states[states[1]]}")
        return Diagram(
            top, self._variables(result.order), result.forest, self.with_options(failure_state=1)._query(top, None)
        )

    def coherence(self) -> Coherence:
        """Return which components are irrelevant and which are not monotone, with witnesses."""
        return coherence_report(Function.of(self._query(self._top, None)))

    def cut_sets(self, level: State | None = None, *, given: Given = None) -> SetFamily:
        """Return the minimal cut sets: the least failures that put the top below `level`, or in its failure state."""
        return self._family(families.CUTS, level, given)

    def path_sets(self, level: State | None = None, *, given: Given = None) -> SetFamily:
        """Return the minimal path sets: the least that must work to keep the top from that."""
        return self._family(families.PATHS, level, given)

    def prime_implicants(self, level: State | None = None, *, given: Given = None) -> SetFamily:
        """Return the prime implicants of that failure: the least sets of states that make it certain."""
        return self._family(families.PRIMES, level, given)

    def catalogue(self, state: State | None = None) -> Catalogue:
        """Return the threats: the scenarios that put the top in `state` or worse, by default in its worst."""
        return Catalogue(Function.of(self._query(self._top, None)), state)

    def spectrum(self, power: int = 1) -> Spectrum:
        """Return the Chrestenson spectrum of the top, with state s of m coded as exp(2 pi i * power * s / m)."""
        return Spectrum(Function.of(self._query(self._top, None)), power)

    def hardening(self, countermeasures: Any, state: State | None = None) -> Hardening:
        """Return the best plans against the risk of `state` or worse, by default of the worst.

        `countermeasures` is a file, a DataFrame or a list of dicts, as `docs/threats.md` describes.
        """
        return Hardening(self._query(self._top, None), countermeasures, state, self._hardened)

    def synthesize(self) -> System:
        """Return the top as a simplified network of MIN, MAX and J gates, proved equal to it by diagram identity."""
        diagram = self.diagram()
        large = len(diagram.order) > synthesis.MOST_LEVELS  # and so taken gate by gate
        model = snapshot(
            self._model, self._tops if large else [diagram.synthesize()], self._probabilities, self._settings
        )
        model = synthesis.rewritten(model, synthesis.is_basic, self._options) if large else model
        result = System._of(model, self.mission_time).with_options(
            memory=self._options.memory, failure_state=self.failure_state
        )
        if large and result.diagram(order=diagram.order) != diagram:
            raise AssertionError("the synthesised network differs from its source, which is a fault in mvlkit")
        return result

    def simulate(
        self, samples: int | None = None, *, seed: int | None = None, method: str = "plain",
        relative_error: float | None = None, seconds: float | None = None, executor: Any = None,
        proposal: Any = None, width: float | None = None, weight: float | None = None,
    ) -> Estimate:  # fmt: skip
        """Estimate the top's probabilities by sampling the gates, with no diagram.

        The run stops at the first of `samples`, `relative_error` and `seconds`, by default at a million samples,
        or at Ctrl-C. The method "importance" reaches rare states, with a `proposal` that tunes itself unless one is
        given as for `with_probabilities`. "narrowed" is the biased scheme of Yoo and Heo, with its `width` and
        `weight`. `executor` is a `concurrent.futures.Executor` or a Dask client; by default all cores are used.

        >>> import mvlkit as mv
        >>> mv.example("four_events").simulate(10**6, seed=1, method="importance").probabilities.round(4).tolist()
        [0.9972, 0.0028]
        """
        options = {"proposal": proposal, "width": width, "weight": weight}
        return simulate(
            self._query(self._top, None), samples, seed, method, relative_error, seconds, executor, **options
        )

    def bounds(self, seconds: float = 10) -> pd.DataFrame:
        """Return a guaranteed `lower` and `upper` bound for each state, from about so much time and the memory budget.

        They are equal if the exact answer is in reach. Ctrl-C returns the bounds so far.
        """
        if values.number(seconds, "the seconds") <= 0:
            raise InputError(f"the seconds must be more than 0, not {seconds:g}")
        lower, upper, exact = bounds(self._query(self._top, None), float(seconds))
        table = pd.DataFrame({"lower": lower, "upper": upper}, state_index(self._top))
        table.attrs["exact"] = exact
        return table

    def diagram(self, *, order: Iterable[Name] | None = None) -> Diagram:
        """Return the top's whole diagram, with no modules, in `order` or in the compiler's order."""
        function = Function.of(self.with_options(order=order)._query(self._top, None))
        return Diagram(self._top, self._variables(function.order), function.forest, function.query)

    def evmdd(self, *, order: Iterable[Name] | None = None) -> EdgeValuedDiagram:
        """Return the top's edge-valued diagram. That of a truth table or a total is built with no MDD."""
        options = self.with_options(order=order)._options
        diagram = valued(self._cache, self._top, options, natural_order(self._cache, self._top, options))
        return EdgeValuedDiagram(self._top, self._variables(diagram.order), diagram, self._query(self._top, None))

    def draw(self, *, nodes: int = 150) -> Drawing:
        """Return the tree under the tops as a Graphviz graph with gate symbols, or its first so many `nodes`."""
        from .drawing.tree import draw_tree

        limits.check(values.whole(nodes, "nodes"), limits.DRAWN_NODES, "nodes in a drawing")
        return draw_tree(
            self._tops or [node for node in self._model.nodes if node.name is not None], max(int(nodes), 2)
        )

    def draw_dependencies(self, *, given: Given = None) -> Drawing:
        """Return the components and named gates as a graph, each with its probabilities given the evidence."""
        from .drawing.network import draw_network

        nodes = [node for node in dict.fromkeys([*self._model.nodes, *self._tops]) if node.name is not None]
        limits.check(len(nodes), limits.DRAWN_NODES, "nodes in a drawing")
        query, known = self._query(None, given), self.diagnose(given=given)
        rows = {
            node: explained(replace(query, top=node), probability.state_probabilities)
            if isinstance(node, Gate)
            else known[node.name].to_numpy()
            for node in nodes
        }
        return draw_network(self._model, rows, query.evidence)

    @property
    def _top(self) -> Expression:
        if len(self._tops) != 1:
            if not (names := self.tops or self._model.names.exact):
                raise InputError(
                    "the model has no gates or components" + "; ask for its sequences()" * bool(self._model.trees)
                )
            raise InputError(
                f"the model has {len(self._tops) or 'no'} top gates; choose a top with system[name], "
                f"or with --top, from {listed(map(quoted, names), 30)}"
                + "; or ask for its sequences()"
                * bool(self._model.trees)
            )
        return self._tops[0]

    def _with(self, **fields: Any) -> System:
        system = type(self).__new__(type(self))
        system.__dict__.update(self.__dict__, **fields)
        return system

    def _settled(self, **fields: Any) -> System:
        settings = replace(self._settings, **fields)
        return self._with(_settings=settings, _probabilities=settings.applied(self._model, self._probabilities))

    def _hardened(self, tables: Mapping[Any, Any], copies: Mapping[Any, int]) -> System:
        """Return a system with new tables. An event with a law that only has more `copies` keeps following that law."""
        laws, system = self._settings.laws, self.with_probabilities(tables)
        powers = {event: laws[event] ** (1 + count) for event, count in copies.items() if event in laws}
        return system._settled(laws={**system._settings.laws, **powers})

    def _topped(self, top: Expression) -> System:
        """Return the system of a sequence, which is the failure when it occurs."""
        return self._with(_tops=[top]).with_options(failure_state=1)

    @property
    def _subject(self) -> tuple[str, Any]:
        return self.name, self.states[-self.failure_state]

    def _answers(self, slots: list[int], rows: Floats, factors: Floats, given: Given, executor: Any) -> pd.DataFrame:
        found = explained(self._query(self._top, given), lambda query: probability.sweep(query, slots, rows, executor))
        return pd.DataFrame(found, columns=state_index(self._top))

    def _query(self, top: Expression | None, given: Given) -> Query:
        return Query(self._cache, self._options, self._probabilities, top, evidence_from(self._model, given))

    def _about_components(self, state: State | None, given: Given) -> Query:
        query = self._query(None, given)
        if state is not None:
            observe(query.evidence, self._top, state)
        return query.keeping(list(query.evidence))

    def _family(self, kind: str, level: State | None, given: Given) -> SetFamily:
        top, query = self._top, self._query(self._top, given)
        failed, title = failed_states(top, self.failure_state, level), f"{kind} of {top._title}"
        title += f" for level {top.states[failed.argmax() or failed.argmin()]}" * (top._radix > 2)
        title += f", given {case(query.evidence, query.evidence.values())}" * bool(query.evidence)
        return SetFamily(
            explained(query, partial(families.family, kind=kind, failed=failed)),
            title,
            failed ^ (kind == families.PATHS),
        )

    def _variables(self, components: Iterable[Component]) -> list[Variable]:
        model = self._model
        return [(node, None if model.parents(node) else self._probabilities[model.slots(node)]) for node in components]

    def __getstate__(self) -> dict[str, Any]:
        # Listing inputs before their gates keeps pickle from recursing.
        return {"nodes": bottom_up([*self._model.nodes, *self._tops], causes), **self.__dict__, "_formulas": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({key: value for key, value in state.items() if key != "nodes"})

    def _repr_svg_(self) -> str | None:
        from .drawing.graph import displayed

        return displayed(self.draw(nodes=40), repr(self)[1:-1])

    def __repr__(self) -> str:
        tops = listed(map(quoted, self.tops), 5) or "with no top"
        counts = {"component": self._model.components, "named gate": self.gates, "event tree": self._model.trees}
        return f"<System {tops}: {', '.join(several(len(things), noun) for noun, things in counts.items() if things)}>"
