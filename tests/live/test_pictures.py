"""Layouts, stable group numbers, the block matrix's order, and what is drawn of a large network."""

import numpy as np
import pytest

from sbm_engine.layout.discs import group_layout
from sbm_engine.layout.force import force_layout
from sbmviz import Fit, Network, datasets
from sbmviz.live.drawing.scene import MOST_NODE_GLYPHS, NodeColours, Scene
from sbmviz.live.running.agreement import attribute_groups
from sbmviz.live.running.relabelling import follow
from sbmviz.pictures.parts.blocks import MOST_ROWS, Arrangement
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.pictures.parts.viewport import Viewport
from waiting import until

WHOLE = Viewport(-1.1, 1.1, -1.1, 1.1, 200, 100)


def partition(*levels, previous=None, settled=True):
    network = Network.from_edges([], len(levels[0]))
    return follow(network, previous, [np.array(labels) for labels in levels], 0.0, settled=settled)


def data(network, *levels):
    return PlotData.of(
        Fit(network, "nested-dc" if levels[1:] else "dc", "auto", list(map(np.array, levels)), 0.0), level=0
    )


@pytest.mark.parametrize("name", ["football", "netscience", "power"])
def test_the_force_layout_keeps_neighbours_close(name):
    network = datasets.load(name)
    positions = force_layout(network.edges, network.n_nodes)
    strangers = np.random.default_rng(0).integers(network.n_nodes, size=network.edges.shape)
    near, far = (
        np.linalg.norm(np.diff(positions[pairs], axis=1), axis=2).mean() for pairs in (network.edges, strangers)
    )
    assert np.abs(positions).max() <= 1
    assert near < far / 2


@pytest.mark.parametrize(
    ("edges", "n_nodes"),
    [([], 0), ([], 1), ([], 500), ([(0, 0)], 1), ([(0, 1)] * 50, 2), ([(0, leaf) for leaf in range(1, 900)], 900)],
)
def test_awkward_networks_have_a_place_for_every_node(edges, n_nodes):
    network = Network.from_edges(edges, n_nodes)
    positions = force_layout(network.edges, n_nodes)
    for layout in (positions, group_layout(positions, np.arange(n_nodes) % 3, network.degrees)):
        assert np.isfinite(layout).all()
        assert len(np.unique(layout, axis=0)) == n_nodes


def test_the_group_layout_keeps_groups_apart():
    network = datasets.load("football")
    labels = np.arange(network.n_nodes) % 5
    positions = group_layout(force_layout(network.edges, network.n_nodes), labels, network.degrees)
    distances = np.linalg.norm(positions[:, None] - positions, axis=2) + 9 * np.eye(len(labels))
    assert (labels[distances.argmin(axis=1)] == labels).all()


def test_a_group_keeps_its_number_when_the_engine_renames_it_or_another_goes():
    first = partition([0, 0, 0, 1, 1, 2, 2, 2])
    assert partition([2, 2, 2, 0, 0, 1, 1, 1], previous=first) is first
    assert partition([1, 1, 1, 1, 1, 0, 0, 0], previous=first).groups[0].tolist() == [0] * 5 + [2] * 3


def test_numbers_come_down_as_groups_merge():
    merged = partition(np.arange(200) // 50, previous=partition(np.arange(200)), settled=False)
    assert set(merged.groups[0]) == {0, 1, 2, 3}


def test_the_matrix_counts_edges_and_puts_like_groups_together():
    # Groups 0 and 2 are joined to each other, and so are 1 and 3.
    network = Network.from_edges([(0, 1), (2, 3), (4, 5), (6, 7)] + [(0, 4), (2, 6)] * 3)
    blocks = Arrangement().blocks(data(network, np.arange(8) // 2))
    place = np.argsort(blocks.groups.numbers)
    assert abs(place[0] - place[2]) == abs(place[1] - place[3]) == 1
    assert (blocks.counts[place[0], place[2]], blocks.densities[place[0], place[2]]) == (3, 0.75)
    assert (blocks.counts[place[0], place[0]], blocks.densities[place[0], place[0]]) == (1, 1)


def test_children_of_one_parent_are_adjacent_and_many_groups_are_pooled():
    network = datasets.load("celegans")
    blocks = Arrangement().blocks(data(network, np.arange(297), np.arange(297) % 3, [0, 0, 0]))
    assert np.count_nonzero(np.diff(blocks.groups.numbers % 3)) == 2
    assert len(blocks.counts) <= MOST_ROWS
    assert blocks.counts.sum() == network.n_edges


def test_attributes_of_any_kind_become_classes():
    columns = {"text": ["b", None, "a"] * 40, "mixed": [1, "x", [2]] * 40, "measured": np.linspace(0, 1, 120)}
    network = Network.from_edges([], 120, attributes=columns)
    codes, names = attribute_groups(network, "text")
    assert (codes[:3].tolist(), names) == ([1, 2, 0], ["a", "b", "(missing)"])
    assert [len(attribute_groups(network, title)[1]) for title in ("mixed", "measured")] == [3, 7]


def test_a_large_network_is_shaded_once_for_each_viewport_and_gets_glyphs_when_zoomed():
    network = datasets.load("power")
    positions = np.random.default_rng(0).uniform(-1, 1, (network.n_nodes, 2)).astype(np.float32)
    scene, sides = Scene(network), (positions[:, 0] > 0).astype(int)
    image = scene.layers(positions, WHOLE, NodeColours(sides), moving=False)["node_image"]["image"][0]
    assert (set(image[:, :95].ravel()), set(image[:, 105:].ravel())) == ({0, 1}, {0, 2})
    until(lambda: scene.shaded)
    edges = scene.layers(positions, WHOLE, NodeColours(sides), moving=False)["edge_image"]["image"][0]
    assert edges[50, 100] > edges[0, 0] == 0
    recoloured = scene.layers(positions, WHOLE, NodeColours(1 - sides), moving=False)
    assert set(recoloured) == {
        "palette",
        "colours",
        "node_image",
    }

    corner = Viewport(0, 0.5, 0, 0.5, 200, 200)
    zoomed = scene.layers(positions, corner, NodeColours(sides), moving=False)
    assert zoomed["node_image"]["image"] == []
    assert len(zoomed["nodes"]["x"]) == corner.holds(positions).sum() < MOST_NODE_GLYPHS
    assert until(lambda: scene.shaded).value[1]["dw"] == [0.5]
