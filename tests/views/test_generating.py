import numpy as np
import pytest

from sbmviz.generators import detectability_threshold, sizing
from sbmviz.generators.catalog import GENERATORS
from sbmviz.live.intake import size_guard
from sbmviz.live.results.scripts import search_script
from sbmviz.views.tabs.data.generate import FITTED, MATRIX


@pytest.fixture
def form(session, data_tab):
    session.store["data"] = "generate"
    return data_tab.generator


@pytest.mark.parametrize("kind", [*GENERATORS, MATRIX])
def test_each_generator_draws_what_its_code_draws(session, data_tab, form, kind):
    form.kind.value, form.directed.value = kind, True
    network = data_tab.ready().network
    assert network.directed
    assert "planted" in network.attributes
    names = {}
    exec(search_script(network, session.settings).split("result =")[0], names)
    assert np.array_equal(names["net"].edges, network.edges)


def test_sliders_move_the_network_and_the_thresholds(data_tab, form):
    data_tab.ready()
    sliders = form.sliders["planted_partition"]
    sliders["n_nodes"].value, sliders["n_groups"].value, sliders["strength"].value = 200, 5, 1.0
    candidate = data_tab.ready()
    assert (candidate.network.n_nodes, candidate.facts["Components"]) == (200, "5")
    assert f"Detectability threshold {detectability_threshold(5, 10):.2f}" in form._marks.object
    sliders["n_nodes"].value = sliders["n_groups"].value = 100
    assert data_tab.ready().error


@pytest.mark.parametrize(
    ("sizes", "matrix"), [("", ""), ("5 x", "1"), ("5 5", "1 0\n0"), ("2.5", "1"), ("5", "2"), ("inf", "nan")]
)
def test_a_mistyped_matrix_is_explained(session, data_tab, form, sizes, matrix):
    form.kind.value, form.sizes.value, form.matrix.value = MATRIX, sizes, matrix
    error = data_tab.ready().error
    assert error
    assert "Unexpected" not in error


def test_drawing_from_a_fit_needs_one(data_tab, form):
    form.kind.value = FITTED
    assert "Press Run" in data_tab.ready().error


@pytest.mark.slow
def test_a_network_drawn_from_the_fit_keeps_its_degrees_and_groups(sampled, data_tab, form):
    form.kind.value = FITTED
    drawn = data_tab.ready().network
    assert np.array_equal(drawn.degrees, sampled.network.degrees)
    assert np.array_equal(drawn.attributes["planted"], sampled.snapshot.best.labels)
    form.redraw()
    assert not np.array_equal(data_tab.ready().network.edges, drawn.edges)


def test_a_mistyped_size_is_asked_about_or_refused(data_tab, form, monkeypatch):
    monkeypatch.setattr(sizing, "free_bytes", lambda: 16e9)
    form.kind.value, form.sizes.value = MATRIX, "40 40 120000"
    held = data_tab.ready()
    assert (held.source, form.question.visible, data_tab.preview.use.disabled) == (None, True, True)
    assert list(held.facts.values()) == ["120,080", "72.5 million", "5.8 GB", "16.0 GB"]
    assert "about 5.8 GB" in form.cost.object
    monkeypatch.setattr(sizing, "free_bytes", lambda: 4e9)
    form.yes.clicks += 1
    assert "only 4.0 GB is free" in data_tab.ready().error
    assert not form.question.visible


def test_a_yes_holds_for_that_size_until_a_small_network_is_drawn(data_tab, form, monkeypatch):
    monkeypatch.setattr(size_guard, "CONFIRM_ABOVE_BYTES", 1e6)
    data_tab.ready()

    def nodes_drawn(wanted):
        form.sliders["planted_partition"]["n_nodes"].value = wanted
        network = data_tab.ready().network
        assert form.question.visible == (network is None)
        return network and network.n_nodes

    assert [nodes_drawn(500), nodes_drawn(5000)] == [500, None]
    form.yes.clicks += 1
    assert nodes_drawn(5000) == 5000
    form.redraw()
    assert [nodes_drawn(wanted) for wanted in (5000, 4000, 10_000, 500, 5000)] == [5000, 4000, None, 500, None]


def test_a_late_yes_does_not_pass_to_another_size(data_tab, form, monkeypatch):
    monkeypatch.setattr(size_guard, "CONFIRM_ABOVE_BYTES", 1e5)
    form.kind.value, form.sizes.value = MATRIX, "40 40 2000"
    data_tab.ready()
    form.sizes.value = "40 40 1900"
    form.yes.clicks += 1
    assert data_tab.ready().source is None
