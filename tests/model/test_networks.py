"""Gates over graphs, against NetworkX in every case, and in all their forms."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from pytest import approx

import mvlkit as mv
from mvlkit.system import scenario_of

from oracle import close, seeds

BRIDGE = [("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")]
WORKS = 0.97848  # the bridge, when each link works with probability 0.9


def links(edges, up=0.9):
    return [(u, v, mv.Component(f"L{i}", [1 - up, up])) for i, (u, v) in enumerate(edges)]


def working(gate):
    return mv.System(gate).probabilities().iloc[-1]


class RandomNetwork:
    """A few parts of every sort, shared among more links and vertices."""

    def __init__(self, seed, flow=False):
        rng = self.random = random.Random(seed)
        self.directed = rng.random() < 0.4
        self.weather = mv.Component("Weather", [0.3, 0.7])
        self.size = rng.randint(2, 7)
        self.edges = [(rng.randrange(vertex), vertex) for vertex in range(1, self.size)]
        extra = rng.randint(0, 7)
        self.edges += [(rng.randrange(self.size), rng.randrange(self.size)) for _ in range(extra)]
        rng.shuffle(self.edges)
        self.parts = [self.part(f"P{i}", flow) for i in range(rng.randint(2, 5 if flow else 7))]
        owners = itertools.cycle(self.parts)
        self.links = [(u, v, next(owners)) for u, v in self.edges]
        failing = rng.sample(range(self.size), 0 if flow else rng.randint(0, 2))
        self.nodes = {vertex: next(owners) for vertex in failing}

    def part(self, name, flow):
        rng = self.random
        if not flow and rng.random() < 0.3:
            return mv.Event(name, rng.random())
        radix = rng.choice([2, 2, 3])
        rows = np.random.default_rng(rng.randrange(99)).dirichlet(np.ones(radix), 2)
        sizes = [size / 2 for size in rng.sample(range(7), radix)] if flow else None
        if rng.random() < 0.2:
            return mv.Component(name, rows, parents=[self.weather], performance=sizes)
        return mv.Component(name, rows[0], performance=sizes)

    def cases(self):
        """Yield each part's state, with the probability of them all."""
        for states in itertools.product(*(part.states for part in self.parts)):
            case = dict(zip(self.parts, states, strict=True))
            by_weather = [
                math.prod(
                    (part.probabilities[w] if part.parents else part.probabilities)[s]
                    for part, s in case.items()
                )
                for w in (0, 1)
            ]
            yield case, np.dot(by_weather, [0.3, 0.7])

    def arcs(self):
        for u, v, part in self.links:
            yield u, v, part
            if not self.directed:
                yield v, u, part

    def is_connected(self, case, terminals):
        def is_up(part):
            return case[part] != isinstance(part, mv.Event)

        graph = nx.DiGraph([(u, v) for u, v, part in self.arcs() if is_up(part)])
        graph.add_nodes_from(terminals)
        graph.remove_nodes_from(vertex for vertex, part in self.nodes.items() if not is_up(part))
        first, *others = terminals
        return first in graph and set(others) <= nx.descendants(graph, first)

    def flow(self, case, sources, sinks):
        graph = nx.DiGraph([*(("in", v) for v in sources), *((v, "out") for v in sinks)])
        for u, v, part in self.arcs():
            before = graph.get_edge_data(u, v, {"capacity": 0})["capacity"]
            graph.add_edge(u, v, capacity=before + part.performance[case[part]])
        return nx.maximum_flow_value(graph, "in", "out")

    def connectivity(self):
        terminals = [
            0,
            *self.random.sample(range(1, self.size), self.random.randint(1, self.size - 1)),
        ]
        gate = mv.connected(self.links, terminals, self.nodes, self.directed)
        expected = sum(p for case, p in self.cases() if self.is_connected(case, terminals))
        return mv.System(gate), {0: 1 - expected, 1: expected}

    def max_flow(self):
        others = self.random.sample(range(1, self.size), self.size - 1)
        sinks = others[: self.random.randint(1, 2)]
        sources = [0, *others[2 : 2 if self.directed else self.random.randint(2, 3)]]
        expected = {}
        for case, probability in self.cases():
            flow = self.flow(case, sources, sinks)
            expected[flow] = expected.get(flow, 0) + probability
        return mv.System(mv.max_flow(self.links, sources, sinks, self.directed)), expected


def random_problem(seed):
    network = RandomNetwork(seed, flow=seed % 3 == 0)
    system, expected = network.max_flow() if seed % 3 == 0 else network.connectivity()
    assert set(expected) <= set(system.states)
    return system, np.array([expected.get(state, 0) for state in system.states])


@settings(max_examples=150)
@given(seeds)
def test_random_networks_exactly_and_by_sampling(seed):
    system, expected = random_problem(seed)
    assert system.probabilities().to_numpy() == approx(expected, abs=1e-12)
    sampled = system.simulate(20_000, seed=1).probabilities.to_numpy()
    assert sampled == approx(expected, abs=0.02)


@pytest.mark.filterwarnings("ignore:.*(the choice of|pyAgrum cannot)")
@settings(max_examples=40)
@given(seeds)
def test_random_networks_read_back(tmp_path_factory, seed):
    system, expected = random_problem(seed)
    fits_bif = len(system.states) == 2 and not any(
        isinstance(node, mv.Event) for node in scenario_of(system).model.components
    )
    for name in ("model", "model.bif") if fits_bif else ("model",):
        path = tmp_path_factory.mktemp("networks") / name
        mv.write(system, path)
        assert mv.read(path)["Top"].probabilities().to_numpy() == approx(expected, abs=1e-12)


@pytest.mark.parametrize("directed", [False, True])
@settings(max_examples=30)
@given(seeds)
def test_dense_graphs_with_a_part_for_each_link(directed, seed):
    """Too dense for any reduction, so that the frontier method does all the work."""
    rng = random.Random(seed)
    graph = nx.random_regular_graph(3, 8, seed=rng.randrange(10**6))
    edges = [edge if rng.random() < 0.7 else edge[::-1] for edge in nx.bfs_edges(graph, 0)]
    edges = [
        *nx.bfs_edges(graph, 0),
        *((u, v) for u, v in graph.edges if {(u, v), (v, u)}.isdisjoint(edges)),
    ]
    reached = sorted(nx.descendants(nx.DiGraph(edges), 0))
    terminals = [0, *rng.sample(reached, rng.randint(1, 3))]
    edges = [(u, v) for u, v in edges if u in [0, *reached]]

    cases = np.array(list(itertools.product([False, True], repeat=len(edges))))
    found = np.zeros((8, len(cases)), bool)
    found[0] = True
    for _ in range(8):
        for (u, v), is_up in zip(edges, cases.T, strict=True):
            found[v] |= found[u] & is_up
            found[u] |= found[v] & is_up & (not directed)
    weights = np.where(cases, 0.7, 0.3).prod(axis=1)
    gate = mv.connected(links(edges, 0.7), terminals, directed=directed)
    close(working(gate), weights @ found[terminals].all(axis=0))


def test_the_spanning_trees_of_a_grid_are_its_path_sets():
    grid = nx.grid_2d_graph(4, 4)
    system = mv.System(mv.connected(links(grid.edges)))
    assert system.path_sets().count == round(
        np.linalg.det(nx.laplacian_matrix(grid).toarray()[1:, 1:])
    )


def test_the_order_of_rows_does_not_change_the_diagram():
    parts = links(nx.grid_2d_graph(5, 5).edges)
    shuffled = [(v, u, part) for u, v, part in random.Random(1).sample(parts, len(parts))]
    orders = [mv.System(mv.connected(each)).diagram().order for each in (parts, shuffled)]
    assert orders[0] == orders[1]


def as_graph(kind, **details):
    graph = kind()
    for u, v, part in links(BRIDGE):
        graph.add_edge(u, v, **(details or {"component": part}))
    return graph


@pytest.mark.parametrize(
    "given",
    [
        as_graph(nx.Graph),
        as_graph(nx.MultiGraph, reliability=0.9),
        nx.parse_graphml("".join(nx.generate_graphml(as_graph(nx.Graph, reliability=0.9)))),
        pd.DataFrame(links(BRIDGE)),
        pd.DataFrame(links(BRIDGE), columns=["From", "To", "line"]),
        pd.DataFrame(BRIDGE, columns=["source", "target"]).assign(reliability=0.9),
        [(u, v, mv.Event(u + v, 0.1)) for u, v in BRIDGE],
        [(u, v, ~mv.Event(u + v, 0.1)) for u, v in BRIDGE],
        [(u, v, mv.Event(u + v, 0.2) & mv.Event(v + u, 0.5)) for u, v in BRIDGE],
        mv.connected(links(BRIDGE)),
    ],
)
def test_every_form_of_the_bridge(given):
    system = mv.System(mv.connected(given, ["s", "t"]))
    assert system.probabilities()[1] == approx(WORKS)
    assert system.failure_state == 0


def test_a_digraph_keeps_its_directions():
    assert working(mv.connected(as_graph(nx.DiGraph), ["s", "t"])) == approx(0.97119)


def test_the_bridge_as_a_block_diagram():
    a, b, c, d, e = (mv.Component(name, [0.1, 0.9]) for name in "ABCDE")
    wires = [
        ("in", a),
        ("in", b),
        (a, d),
        (b, e),
        (a, c),
        (b, c),
        (c, d),
        (c, e),
        (d, "out"),
        (e, "out"),
    ]
    assert working(mv.connected(wires, ["in", "out"])) == approx(WORKS)


def test_a_network_inside_a_fault_tree():
    network = mv.connected([(u, v, mv.Event(u + v, 0.1)) for u, v in BRIDGE], ["s", "t"])
    system = mv.System(~network | mv.Event("Fire", 0.5))
    assert system.cut_sets().count == 5


def test_a_network_that_ages():
    system = mv.System(
        mv.connected([(u, v, mv.Event(u + v, mv.exponential(1))) for u, v in BRIDGE], ["s", "t"])
    )
    assert system.mttf() == approx(49 / 60)


def test_generators_and_loads_limit_a_flow():
    line = mv.Component("Line", [0.1, 0.9], performance=[0, 80])
    near, far = (mv.Component(name, [0.5, 0.5], performance=[0, 50]) for name in ("Near", "Far"))
    served = mv.max_flow([("A", "B", line)], {"A": far, "B": near}, {"B": 70})
    assert mv.System(served).adequacy(70).eens == approx(0.275 * 70 + 0.5 * 20)


def test_added_units_widen_a_link():
    pipe = mv.Component("Pipe", [0.5, 0.5], performance=[0, 10])
    system = mv.System(mv.max_flow([(0, 1, pipe), (1, 2, 15)], 0, 2) >= 15)
    plans = system.with_options(failure_state=0).hardening(
        [{"component": "Pipe", "units": 1, "cost": 1}]
    )
    assert plans.within(1).risk == approx(0.75)


def test_a_network_that_is_too_wide_points_to_simulation():
    system = mv.System(mv.connected(links(nx.grid_2d_graph(20, 20).edges, 0.5), [(0, 0), (0, 1)]))
    with pytest.raises(mv.MemoryBudgetError, match=r"too wide.*Use simulate"):
        system.with_options(memory="2MB").probabilities()
    assert 0.5 < system.simulate(10_000, seed=1).probabilities[1] < 0.75


def test_importance_sampling_reaches_a_rare_cut():
    system = mv.System(
        mv.connected(links(nx.grid_2d_graph(4, 4).edges, 1 - 1e-5), [(0, 0), (3, 3)])
    )
    estimate = system.simulate(10**5, seed=1, method="importance")
    assert estimate.probabilities[0] == approx(system.probabilities()[0], rel=0.05)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: mv.connected(links(BRIDGE), ["s", "sink"]),
            "terminal 'sink' is at the end of no link",
        ),
        (
            lambda: mv.connected(links([*BRIDGE, "xy"]), ["s", "x"]),
            "no route leads from 's' to 'x'",
        ),
        (lambda: mv.connected(links(BRIDGE), ["t", "s"], directed=True), "from 't' to 's'"),
        (lambda: mv.connected(links(BRIDGE), ["s", "s"]), "two or more different"),
        (lambda: mv.connected([(u, v, 0.9) for u, v in BRIDGE]), "no probability"),
        (
            lambda: mv.connected(as_graph(nx.Graph, p=0.9)),
            "no link or vertex of this network can fail",
        ),
        (lambda: mv.connected(links([(1, 2), ("2", 3)])), "two vertices both read '2'"),
        (lambda: mv.max_flow(links(BRIDGE), "s", ["t", "s"]), "no vertex can be both"),
        (lambda: mv.max_flow([*links(BRIDGE), ("s", "t", None)], "s", "t"), "no limit"),
    ],
)
def test_a_slip_is_named(make, message):
    with pytest.raises(mv.InputError, match=message):
        make()


TABLES = {
    "links.csv": "network,from,to,reliability\n"
    + "".join(f"Grid,{u},{v},0.9\n" for u, v in BRIDGE),
    "gates.csv": 'gate,formula\nTop,"connected(Grid, s, t)"\n',
}


def test_a_formula_takes_a_table_of_links(folder):
    system = mv.read(folder(TABLES))
    assert system.probabilities()[1] == approx(WORKS)
    assert system["max_flow(Grid, s, t)"].probabilities()[2] == approx(0.9**4)


def test_a_slip_in_a_table_of_links_is_located(folder):
    with pytest.raises(mv.InputError, match=r"links\.csv, row 3: a probability of 's-b'"):
        mv.read(folder(TABLES | {"links.csv": TABLES["links.csv"].replace("s,b,0.9", "s,b,90")}))


PARALLEL_BLOCKS = {
    "links.csv": "network,from,to\nPumps,In,A\nPumps,In,B\nPumps,A,Out\nPumps,B,Out\n",
    "vertices.csv": "network,vertex,part\nPumps,A,PumpA\nPumps,B,PumpB\n",
    "events.csv": "event,probability\nPumpA,0.1\nPumpB,0.2\n",
}


@pytest.mark.parametrize("gates", ["", "Plant,Pumps", "Plant,~Pumps"])
def test_a_block_diagram_with_no_ends_gets_a_note(folder, gates):
    files = PARALLEL_BLOCKS | ({"gates.csv": f"gate,formula\n{gates}\n"} if gates else {})
    with pytest.warns(mv.MvlkitWarning, match="'Pumps' works only if every one of its blocks"):
        mv.read(folder(files)).probabilities()


def test_a_block_diagram_with_its_ends_gets_none(folder):
    formula = "connected(Pumps, In, Out)"
    as_top = mv.read(folder(PARALLEL_BLOCKS))[formula]
    as_gate = mv.read(folder({"gates.csv": f'gate,formula\nPlant,"{formula}"\n'}))
    assert as_top.probabilities()[0] == pytest.approx(0.02)
    assert as_gate.probabilities()[0] == pytest.approx(0.02)
