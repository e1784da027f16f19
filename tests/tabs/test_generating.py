import numpy as np
import pytest

from sbmviz.generators import detectability_threshold
from sbmviz.generators.catalogue import GENERATORS
from sbmviz.live.intake.origins import script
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
    exec(script(network, session.settings).split("result =")[0], names)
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


def test_a_network_drawn_from_the_fit_keeps_its_degrees_and_groups(sampled, data_tab, form):
    form.kind.value = FITTED
    drawn = data_tab.ready().network
    assert np.array_equal(drawn.degrees, sampled.network.degrees)
    assert np.array_equal(drawn.attributes["planted"], sampled.result().labels)
    form.redraw()
    assert not np.array_equal(data_tab.ready().network.edges, drawn.edges)
