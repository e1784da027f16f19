import pickle

import numpy as np
import pytest

from sbmviz import Network, datasets


@pytest.mark.parametrize("name", datasets.NAMES)
def test_bundled_networks_match_their_catalogue(name):
    net, about = datasets.load(name), datasets.info(name)
    assert (net.n_nodes, net.n_edges, net.directed) == (about.n_nodes, about.n_edges, about.directed)
    assert len(set(net.names)) == net.n_nodes


def test_an_unknown_name_lists_the_known():
    with pytest.raises(ValueError, match="football"):
        datasets.load("soccer")


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ([(0, -1)], {}, "count from 0"),
        ([(0, 1.5)], {}, "whole numbers"),
        ([(0, np.nan)], {}, "whole numbers"),
        ([("a", "b")], {}, "read_network"),
        ([(0, 1, 2)], {}, "two columns"),
        ([(0, 1), (2,)], {}, "differ in length"),
        ([(0, 5)], {"n_nodes": 3}, "uses node 5"),
        ([(0, 2**40)], {}, "limit"),
        ([(0, 1)], {"n_nodes": 3, "names": "ab"}, "one name per node"),
        ([(0, 1)], {"attributes": {"x": [1]}}, "one row per node"),
    ],
)
def test_bad_edges(edges, options, message):
    with pytest.raises(ValueError, match=message):
        Network.from_edges(edges, **options)


def test_derived_networks():
    net = Network.from_edges([(2, 3), (3, 2), (3, 3), (3, 4), (0, 1)], directed=True, names="abcdef")
    assert net.degrees.tolist() == [1, 1, 2, 5, 1, 0]
    assert (net.simplified().n_edges, net.undirected().simplified().n_edges) == (4, 3)
    core = net.largest_component()
    assert (core.names.tolist(), core.edges.tolist()) == (list("cde"), [[0, 1], [1, 0], [1, 1], [1, 2]])


def test_a_network_cannot_be_changed():
    edges = np.array([[0, 1]], dtype=np.int32)
    net = Network.from_edges(edges)
    edges[0, 0] = 1
    assert net.edges.tolist() == [[0, 1]]
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(net)).edges[0, 0] = 1
