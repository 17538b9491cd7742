"""Drawings, charts and the widget."""

import pytest
from lxml import etree
from oracle import GRID, close

import mvlkit as mv
from mvlkit.compiler import cache

AWKWARD = ["<b>bold</b>", "a::b", 'say "hi"', "back\\slash\\N\\", "&amp; &", "<script>", "Öl"]


def texts(svg, within="g"):
    root = etree.fromstring(svg.encode() if isinstance(svg, str) else bytes(svg))
    return [node.text.strip() for node in root.xpath(f"//*[local-name()='g'][{within}]/*[local-name()='text']")]


def dashed(svg):
    return sorted(texts(svg, "*[@stroke-dasharray]"))


def test_edges_show_state_and_probability_without_a_system_dot(monkeypatch):
    monkeypatch.setenv("PATH", "")
    svg = mv.example("radix3").diagram(order=["B", "A"])._repr_svg_()
    edges = ["0/0.2", "1/0.3", "2/0.5", "0/0.25", "1/0.5", "2/0.25", "0/0.25", "1,2/0.75"]
    assert sorted(texts(svg, "@class='edge'")) == sorted(edges)


def test_the_papers_highlighted_path(grid):
    diagram = grid["Generation"].diagram()
    assert dashed(diagram.draw(highlight=[0, 1, 2]).pipe("svg")) == ["0/0.002", "1,2/0.9", "1/0.009"]
    assert dashed(diagram.draw().pipe("svg")) == []


def test_names_stay_text():
    system = mv.System(mv.maximum([mv.Component(name, [0.5, 0.5]) for name in AWKWARD], name="<i>", labels=AWKWARD[:2]))
    for drawing in (system.draw(), system.diagram().draw(), system.evmdd().draw(), system.draw_dependencies()):
        assert set(AWKWARD) <= set(texts(drawing.pipe("svg"), "contains(@class, 'node')"))
    chart = mv.lab.state_chart(system)
    assert (chart.layout.title.text, chart.layout.xaxis.ticktext[0]) == ("&lt;i&gt;", "&lt;b&gt;bold&lt;/b&gt;")


def test_a_constant_diagram_is_one_box(grid):
    assert texts(grid["TX1 | ~TX1"].diagram()._repr_svg_(), "@class") == ["1"]


def test_writing_a_picture(grid, tmp_path):
    grid.draw().write(tmp_path / "tree.svg")
    assert "Transmission" in texts((tmp_path / "tree.svg").read_bytes(), "@class")
    for path in (tmp_path / "tree.nonsense", tmp_path / "missing" / "tree.svg"):
        with pytest.raises(mv.InputError):
            grid.draw().write(path)
    assert [path.name for path in tmp_path.iterdir()] == ["tree.svg"]


def test_the_chart_uses_a_log_scale_only_across_decades(grid):
    assert [mv.lab.state_chart(each).layout.yaxis.type for each in (grid, grid["Wind"])] == ["log", None]


def test_sliders_change_the_chart_and_the_diagram_without_compiling(grid, monkeypatch):
    widget = mv.explore(grid)
    monkeypatch.setattr(cache, "compile_top", None)
    close(widget._chart.data[0].y, GRID)
    coal, hydro, wind, *_ = widget._controls
    wind.sliders[0].value = 0.55
    close([slider.value for slider in wind.sliders], [0.55, 0.15, 0.3])
    close(widget._chart.data[0].y, grid.with_probabilities({"Wind": [0.55, 0.15, 0.3]}).probabilities())
    assert "0/0.55" in texts(widget._picture.value, "@class")
    wind.sliders[0].value = 1
    wind.sliders[0].value = 0.1
    close(widget.system.probabilities(), GRID)
    coal.highlight.value, hydro.highlight.value = 0, 0
    assert dashed(widget._picture.value) == ["0/0.001", "0/0.002"]
    coal.sliders[0].value = 1
    assert "P(2) = 0. " in widget._message.value and widget._chart.data[0].y[2] == 0
    widget._reset(None)
    close(widget._chart.data[0].y, GRID)
    assert dashed(widget._picture.value) == []


def test_a_large_model_gets_some_sliders_and_no_diagram():
    widget = mv.explore(mv.System(mv.atleast(30, [mv.Event(f"e{i}", 0.5) for i in range(60)])))
    assert "Sliders for 12 of 60 components. The diagram is too large" in widget._message.value


def test_edge_values_and_drawings_side_by_side():
    system = mv.System(mv.total(mv.Component("n1", [0.5, 0.5], performance=[1, 2.5]), mv.Event("b", 0.25)))
    both = mv.lab.side_by_side(system.evmdd().draw(), system.diagram().draw(probabilities=False)).pipe("svg")
    assert {"(+1)", "0/0.5", "1/0.5 (+1.5)", "1/0.25 (+1)"} <= set(texts(both, "@class='edge'"))
    assert sorted(texts(both, "contains(@class, 'node')")) == ["0", "1", "2", "2.5", "3.5", "b", "b", "b", "n1", "n1"]


def test_the_widget_sets_evidence_and_edits_a_table():
    ward = mv.example("medical")
    widget = mv.explore(ward)
    controls = {each.node.name: each for each in widget._controls}
    close(widget._chart.data[1].y, ward.without_dependencies().probabilities())
    controls["Power"].given.value = 0
    controls["Pump"].case.value = 1
    assert controls["Pump"].sliders[0].value == 0.004
    controls["Pump"].case.value = 0
    controls["Pump"].sliders[0].value = 0.65
    edited = ward.with_probabilities({"Pump": {"Out": [0.65, 0.05, 0.3]}})
    close(widget._chart.data[0].y, edited.probabilities(given={"Power": "Out"}))
    assert {"Power (given)", "0.65"} <= set(texts(widget._picture.value, "@class"))
    controls["Monitor"].given.value = 2
    assert "Power=Out, Monitor=Central is impossible" in widget._message.value


def test_the_failed_sub_diagram_has_only_its_own_paths():
    drawing = (
        mv.example("liquid_level").diagram(order=["Pump", "Controller"]).draw(only=0, probabilities=False).pipe("svg")
    )
    assert sorted(texts(drawing, "contains(@class, 'node')")) == ["0", "Controller", "Controller", "Pump", "Sensor", "Sensor"]
    assert len(texts(drawing, "@class='edge'")) == 7


def test_choosing_a_derivative_highlights_its_boundary():
    widget = mv.lab.explore_derivatives(mv.example("liquid_level"))
    assert widget._message.value.startswith("2 of 4 states")
    widget._change.index = 1
    assert widget._message.value.startswith("0 of 4 states") and dashed(widget._picture.value) == []
    widget._component.value = "Sensor"
    widget._change.index = 1
    assert "1 of 4" in widget._message.value and "0.00733406" in widget._message.value
    assert dashed(widget._picture.value) == ["0", "0", "0/0.007407", "1", "1", "1/0.9901"]


def test_sliders_find_where_repair_does_harm():
    widget = mv.lab.explore_repair(mv.example("liquid_level"), "Sensor", "Controller")
    assert "<b>helps</b>" in widget._message.value
    widget._sliders["Controller"].value = 0.1
    assert "<b>does harm</b>" in widget._message.value
    close(widget._chart.data[2].y, [0.00990099 * 0.9, 0.99009901 * 0.1])
    close(widget._chart.data[1].y, 0.99009901 * widget._grid)


def test_a_slider_that_the_browser_rounds_keeps_its_probability():
    widget = mv.explore(mv.System(mv.Event("Rare", 1e-6) & mv.Event("Common", 0.5)))
    widget._controls[0].sliders[1].value = 0
    assert widget.system.probabilities()[1] == 0.5e-6


def test_the_sampling_widget_follows_its_controls():
    widget = mv.lab.explore_sampling(mv.example("four_events"))
    widget._samples.value = 10**4
    widget._controls[0].sliders[1].value = 0.5
    assert widget._chart.data[0].x[-1] == 10**4 and widget._chart.data[1].y[0] == pytest.approx(0.014)
    widget._method.value = "importance"
    assert widget._chart.data[0].y[-1] == pytest.approx(0.014, rel=0.03)
    widget._method.value = "narrowed"
    assert "biased" in widget._message.value
