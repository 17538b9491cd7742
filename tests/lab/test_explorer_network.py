"""The explorer's picture of a network."""

import pytest
from lab.screens import Screen

import mvlkit as mv
from mvlkit.system import scenario_of


def toggle(screen, name):
    screen.send("toggle", card=screen.names().index(name))


def test_a_link_is_taken_out_and_put_back():
    screen = Screen(mv.explore(mv.example("bridge")))
    assert sorted(screen.names()) == list("ABCDE")
    toggle(screen, "A")
    assert float(screen.answer["value"]) == pytest.approx(1 - 0.9 * (1 - 0.1 * 0.19))
    assert screen.card("A")["out"]
    assert screen.card("B")["pen"]["width"] > screen.card("E")["pen"]["width"]
    toggle(screen, "A")
    assert screen.widget.given == {}


def test_a_block_that_is_an_event_goes_out_by_occurring():
    a, b = mv.Event("A", 0.1), mv.Event("B", 0.2)
    wires = [("in", a), ("in", b), (a, "out"), (b, "out")]
    screen = Screen(mv.explore(mv.System(~mv.connected(wires, ["in", "out"]))))
    toggle(screen, "A")
    assert float(screen.answer["value"]) == pytest.approx(0.2)


def test_an_unnamed_gate_leads_to_its_own_component():
    duct, a, b = (mv.Component(name, [0.1, 0.9]) for name in ("Duct", "A", "B"))
    screen = Screen(mv.explore(mv.System(mv.connected([(1, 2, duct & a), (1, 2, duct & b)]))))
    toggle(screen, "B")
    assert float(screen.answer["value"]) == pytest.approx(0.19)


def test_a_pipe_that_is_out_carries_nothing():
    a, b = (mv.Component(name, [0.1, 0.2, 0.7], performance=[0, 5, 10]) for name in "AB")
    flow = mv.max_flow([("s", "m", a), ("s", "m", b), ("m", "t", 15)], "s", "t")
    screen = Screen(mv.explore(mv.System(flow)))
    toggle(screen, "A")
    assert float(screen.answer["value"]) == pytest.approx(0.1)


def test_folding_leaves_the_grade_of_a_link_that_is_sure_to_be_down():
    links = [("s", "t", mv.Event("A", 0.1)), ("s", "t", mv.Event("Cut", 1.0))]
    network = mv.System(mv.connected(links, terminals=["s", "t"]))
    screen = Screen(mv.explore(network.with_options(fold=True)))
    assert screen.card("Cut")["critical"] == 1


def test_the_folded_importance_stays_when_the_unfolded_one_is_too_large(monkeypatch):
    importance = mv.System.importance

    def only_if_folded(system, *arguments, **options):
        if not scenario_of(system).options.fold:
            raise mv.MemoryBudgetError("the diagram does not fit")
        return importance(system, *arguments, **options)

    monkeypatch.setattr(mv.System, "importance", only_if_folded)
    links = [("s", "t", mv.Event("A", 0.1)), ("s", "t", mv.Event("Cut", 1.0))]
    network = mv.System(mv.connected(links, terminals=["s", "t"]))
    screen = Screen(mv.explore(network.with_options(fold=True)))
    screen.send("set_tab", tab="Importance")
    assert screen.column() == ["A"]
