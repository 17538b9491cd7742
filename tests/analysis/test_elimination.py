"""Variable elimination over the gates, against every case and against the diagrams."""

import random
import re
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

import mvlkit as mv
from mvlkit.analysis import probabilities
from mvlkit.analysis.bounds import narrowing, so_far
from mvlkit.cli.program import main
from mvlkit.inference.tensors import planning
from mvlkit.system import scenario_of

from oracle import RandomSystem, random_fault_tree, seeds

pytestmark = pytest.mark.filterwarnings("ignore:variable elimination is good to about")


def can_slice_thrice(tree):
    return len(tree.sliced) < min(3, len(tree.names) - len(tree._result))


@settings(max_examples=150)
@given(seeds)
def test_random_systems_with_evidence(seed):
    make = RandomSystem if seed % 2 else random_fault_tree
    case = make(seed, parents=seed % 3)
    evidence, weights = case.evidence(2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planning, "OVERHEAD", 0)
        if seed % 5 < 2:  # a few slices
            twin = make(seed, parents=seed % 3).system
            patch.setattr(planning, "SLICE_STEPS", twin.elimination_cost()["steps"] / 2)
            patch.setattr(planning._Tree, "can_slice", property(can_slice_thrice))
        try:
            found = case.system.probabilities(given=evidence, method="elimination")
        except mv.InputError:
            holds = np.prod(
                [n.vector == evidence[n.text] for n in case.nodes if n.text in evidence], axis=0
            )
            assert (case.weights() * holds).sum() < 1e-10
            return
    expected = np.bincount(case.top.vector, weights, case.top.radix)
    assert found.to_numpy() == approx(expected, abs=found.attrs["error"] + 1e-14)


def hidden_cycle(size=40):
    """The events stand in two random rings, and any two neighbours fail the top."""
    rng = random.Random(1)
    events = [mv.Event(f"e{i}", 0.05) for i in range(size)]
    rings = [rng.sample(events, size) for _ in range(2)]
    pairs = [ring[i] & ring[i - 1] for ring in rings for i in range(size)]
    return mv.System(mv.maximum(pairs), name="Rings").with_options(progress=False)


def test_slices_go_to_other_processes(monkeypatch):
    monkeypatch.setattr(planning, "OVERHEAD", 0)
    system = hidden_cycle()
    monkeypatch.setattr(planning, "SLICE_STEPS", hidden_cycle().elimination_cost()["steps"] / 4)
    assert system.elimination_cost()["slices"] > 1
    with ProcessPoolExecutor(1) as pool:
        found = system.probabilities(method="elimination", executor=pool)
    assert found.tolist() == approx(system.probabilities().tolist(), rel=1e-11)


def test_elimination_takes_over_within_the_same_budget():
    small = hidden_cycle(70).with_options(memory="2MB")
    found = small.probabilities()
    assert found.attrs["method"] == "elimination"
    assert small.elimination_cost()["bytes"] <= 1e6
    assert found.tolist() == approx(hidden_cycle(70).probabilities().tolist(), rel=1e-11)


def test_when_neither_method_will_do_the_error_has_true_bounds(monkeypatch):
    monkeypatch.setattr(probabilities, "WITHIN_REACH", 1)
    with pytest.raises(mv.MemoryBudgetError, match="bounds, and not the exact answer") as caught:
        hidden_cycle(70).with_options(memory="2MB").probabilities()
    lower, upper = map(float, re.search(r"has (\S+) to (\S+)$", str(caught.value)).groups())
    assert 0 < lower <= hidden_cycle(70).probabilities()[1] <= upper


def test_a_long_compile_has_bounds_to_show(monkeypatch):
    monkeypatch.setattr(so_far, "FIRST_AFTER", 0)
    monkeypatch.setattr(so_far, "TIME_SHARE", 1e9)
    system = mv.example("four_events")
    remark = so_far.BoundsSoFar(scenario_of(system).query()).remark()
    lower, upper = map(float, remark.removeprefix("bounds so far: ").split(" to "))
    assert lower <= system.probabilities()[1] <= upper < 1.001 * lower


def test_bounds_that_can_get_no_closer_are_not_sought_again(monkeypatch):
    tries = []

    def attempts(query, poll):
        tries.append(query)
        return narrowing.attempts(query, poll)

    monkeypatch.setattr(so_far, "attempts", attempts)
    bounds = so_far.BoundsSoFar(scenario_of(mv.example("four_events")).query())
    assert bounds.for_error() == bounds.for_error()
    assert len(tries) == 1


@pytest.fixture
def ctrl_c_after_bounds(monkeypatch, ctrl_c):
    def aside(watch, _is_shown):
        watch.bounds.rule_out_rarer_than(0)
        ctrl_c()

    monkeypatch.setattr(probabilities._Watch, "aside", aside)
    monkeypatch.setattr(so_far, "TIGHTEST", 0.5)


def test_ctrl_c_keeps_the_bounds(ctrl_c_after_bounds):
    with pytest.raises(KeyboardInterrupt) as caught:
        hidden_cycle(70).probabilities()
    (note,) = caught.value.__notes__
    lower, upper = map(float, re.search(r"not the exact .* has (\S+) to (\S+)$", note).groups())
    assert 0 < lower <= hidden_cycle(70).probabilities(method="elimination")[1] <= upper


def test_the_command_prints_the_bounds_after_ctrl_c(ctrl_c_after_bounds, tmp_path, capsys):
    mv.write(hidden_cycle(70), tmp_path / "rings.xml")
    assert main(["analyze", str(tmp_path / "rings.xml")]) == 130
    printed = capsys.readouterr()
    assert "interrupted. These are bounds, and not the exact answer" in printed.err
    assert not printed.out


def test_a_state_below_the_rounding_error_gets_a_note():
    system = mv.System(mv.Event("A", 1e-20) | mv.Event("B", 1e-20))
    with pytest.warns(mv.MvlkitWarning, match="few digits or none for the state 1"):
        system.probabilities(method="elimination")


@pytest.mark.parametrize(("each", "method"), [(0.05, "elimination"), (1e-6, None)])
def test_a_slow_diagram_gives_way_only_to_a_precise_elimination(monkeypatch, each, method):
    system = hidden_cycle(70)
    system = system.with_probabilities({f"e{i}": each for i in range(70)})
    monkeypatch.setattr(probabilities, "PATIENCE", 0)
    found = system.probabilities()
    assert found.attrs.get("method") == method
    assert found[1] == approx(system.diagram().probabilities()[1], rel=1e-9)
