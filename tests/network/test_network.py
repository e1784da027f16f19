import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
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


def repeats(**columns):
    return Network.from_edges([(2, 3), (1, 1), (0, 1), (3, 2), (2, 3), (3, 4)], edge_attributes=columns)


def test_simplifying_counts_the_repeats_and_says_what_differed():
    net = repeats(weight=[1, 2, 3, 4, 5, np.nan], kind=list("abcaad"), tags=[[1], [], [], [2], [1], []])
    simple = net.simplified()
    assert simple.edges.tolist() == [[2, 3], [0, 1], [3, 4]]
    assert simple.edge_attributes.fillna(-1).to_dict("list") == {
        "weight": [1, 3, -1],
        "kind": list("acd"),
        "tags": [[1], [], []],
        "count": [3, 1, 1],
    }
    assert "differed in 'weight', 'tags'," in simple.notes[-1] and 'simplified(summed=["weight"])' in simple.notes[-1]
    summed = net.simplified(summed=["weight"])
    np.testing.assert_array_equal(summed.edge_attributes["weight"], [10, 3, np.nan])
    assert "weight" not in summed.notes[-1]


def test_sums_do_not_overflow():
    net = repeats(small=np.full(6, 100, np.int8))
    assert net.simplified(summed="small").edge_attributes["small"].tolist() == [300, 100, 100]


def test_counts_add_up_and_another_count_is_kept_apart():
    assert repeats(count=[1, 2, 3, 4, 5, 6]).simplified().edge_attributes["count"].tolist() == [10, 3, 6]
    halves = repeats(count=[0.5] * 6).simplified(summed=["count"])
    assert halves.edge_attributes.to_dict("list") == {"count_2": [1.5, 0.5, 0.5], "count": [3, 1, 1]}
    assert halves.simplified() is halves
    assert Network.from_edges([(0, 1)]).simplified().edge_attributes.to_dict("list") == {"count": [1]}
    assert Network.from_edges([(0, 0)]).simplified().edge_attributes.shape == (0, 1)


@pytest.mark.parametrize("summed", [["kind"], "wieght", 3])
def test_only_numbers_can_be_summed(summed):
    with pytest.raises(ValueError, match=r"numeric edge columns.*Choose from 'weight'"):
        repeats(weight=range(6), kind=list("abcdef")).simplified(summed=summed)


def test_edge_columns_follow_their_edges():
    net = replace(repeats(row=range(6), gap=[None, *"abcde"]), directed=True)
    assert net.largest_component().edge_attributes["row"].to_dict() == {0: 0, 1: 3, 2: 4, 3: 5}
    for same in (net.undirected(), pickle.loads(pickle.dumps(net))):
        pd.testing.assert_frame_equal(same.edge_attributes, net.edge_attributes)
    assert dict(net.to_networkx()[2][3]) == {0: {"row": 0}, 1: {"row": 4, "gap": "d"}}
    with pytest.raises(ValueError, match="one row per edge"):
        replace(net, edges=net.edges[:2])


def test_bundled_weights_and_sides_agree_with_networkx():
    ours = datasets.load("lesmis").to_networkx()
    assert dict(ours.degree(weight="weight")) == dict(nx.les_miserables_graph().degree(weight="weight"))
    assert nx.utils.edges_equal(datasets.load("davis").to_networkx().edges, nx.davis_southern_women_graph().edges)
    assert datasets.load("davis").attributes["side"].value_counts().to_dict() == {"woman": 18, "event": 14}
    weighted = [name for name in datasets.NAMES if "weight" in datasets.load(name).edge_attributes]
    assert weighted == ["lesmis", "celegans", "netscience"]
