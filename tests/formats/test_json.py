import json

import networkx as nx
import pytest

import sbmviz
from formats.described import notes, pairs
from formats.samples import CX, CX2, ELEMENTS, VOSVIEWER


def read(document, **options):
    return sbmviz.read_network(json.dumps(document).encode(), **options)


def linked(ids, ends, title="links", **header):
    return header | {"nodes": [{"id": key} for key in ids], title: [{"source": s, "target": t} for s, t in ends]}


def values(column):
    return column.astype(object).where(column.notna(), None).tolist()


@pytest.mark.parametrize("ids", [[2, 0, 1], [7, 8, 9], ["x", "y", "z"]])
@pytest.mark.parametrize("key", ["size", "id"])
def test_an_attribute_called_data_stays_with_its_node(ids, key):
    graph = nx.Graph()
    graph.add_nodes_from((node, {"data": {key: at}, "rank": at}) for at, node in enumerate(ids))
    graph.add_edge(ids[0], ids[1], data={"source": ids[2], "target": ids[2]}, hours=3)
    net = read(nx.node_link_data(graph))
    assert net.names.tolist() == ids and net.edges.tolist() == [[0, 1]]
    assert net.attributes.to_dict("list") == {"data": [{key: at} for at in range(3)], "rank": [0, 1, 2]}
    assert net.edge_attributes["hours"].tolist() == [3]


def test_data_beside_other_ends_and_names():
    assert pairs(read([{"from": "a", "to": "b", "data": {"n": 1}}])) == ["a-b"]
    nodes = [{"name": name, "data": {"id": 1 - at}} for at, name in enumerate("ab")]
    assert pairs(read({"directed": True, "nodes": nodes, "links": [{"source": 0, "target": 1}]})) == ["a>b"]


@pytest.mark.parametrize(
    ("document", "expected", "note"),
    [
        (linked("xyz", [(0, 2), (2, 1)]), ["x-z", "y-z"], "as positions"),
        (linked("xyz", [("0", "2")]), ["x-z"], "as positions"),
        (linked("xyz", [(0.0, 2.0)]), ["x-z"], "as positions"),
        (linked([1, 2, 3, 4], [(0, 1), (1, 2)]), ["1-2", "2-3"], "no node has the id 0"),
        (linked([10, 20, 30], [(0, 2)]), ["10-30"], "as positions"),
        (linked([1, 2, 3], [(1, 3)]), ["1-3"], ""),
        (linked([1, 2, 3], [(1.0, 3.0)]), ["1-3"], ""),
        (linked([0, 1, 2], [(0, 2)]), ["0-2"], ""),
        (linked([2, 0, 1], [(0, 1)]), ["0-1"], "as ids"),
        (linked([2, 0, 1], [(0, 1)], multigraph=False, graph={}), ["0-1"], "as ids"),
        (linked([2, 0, 1], [(0, 1)], multigraph=False, graph=[]), ["0-2"], "before version 2"),
        (linked("201", [(0, 1)], multigraph=False, graph={}), ["0-2"], "before version 2"),
        (linked("201", [("0", "1")]), ["0-1"], ""),
        (linked("201", [(0, 1)], "edges"), ["0-1"], "as ids"),
        (linked("xy", [({"id": "y", "index": 1}, {"id": "x", "index": 0})]), ["x-y"], ""),
    ],
)
def test_ids_or_positions(document, expected, note):
    net = read(document)
    assert pairs(net) == expected
    assert note in notes(net) if note else not net.notes


@pytest.mark.parametrize(("ends", "expected"), [((0, 2), "5-7"), (("5", "6"), "5-6"), ((6, 7), "6-7")])
def test_nodes_without_ids(ends, expected):
    document = linked([], [ends]) | {"nodes": [{"name": name} for name in (5, 6, 7)]}
    assert pairs(read(document)) == [expected]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (linked("201", [(0, 1)]), "could be the nodes' ids or their positions"),
        (linked(range(9, -1, -1), [(n, n + 1) for n in range(9)], multigraph=False), "networkx's order"),
        (linked([0, 1, 2, 4, 5], [(0, 1), (2, 3)]), "ends at '3', which is not among"),
        (linked("xy", [(0, 2)]), "not among the nodes"),
        (linked("xy", [(False, True)]), "not among the nodes"),
        (linked([], [(0, 1)]) | {"nodes": [{"id": 1}, {"id": 0}, {}]}, "Entry 3 has a node without an id"),
        (linked(["\ud83d"], []), "half of a character"),
        ({"nodes": [1], "links": []}, 'Entry 1 of "nodes" must be an object'),
        ([{"data": {"id": "a"}}, {"data": {"id": "e", "source": "a"}}], "without a target"),
        ([{"group": "arcs", "data": {"id": "a"}}], "group 'arcs'"),
        ([*CX[:-1], {"status": [{"success": False, "error": "full disk"}]}], "failed: 'full disk'"),
        ([*CX, {"nodeAttributes": [{"po": 99, "n": "a", "v": "b"}]}], "belongs to '99'"),
        ([*CX2, {"edges": [{"id": 9, "s": 1, "t": 99}]}], "edge to '99'"),
        ({"network": {"items": [{"id": 1}], "links": [{"source_id": 1}]}}, "without a target"),
    ],
)
def test_doubts_and_faults_are_named(document, message):
    with pytest.raises(ValueError, match=message):
        read(document)


def test_the_ways_out_of_a_doubt_work():
    text = json.dumps(linked("201", [(0, 1)]))
    assert pairs(read(json.loads(text.replace('"links"', '"edges"')))) == ["0-1"]
    assert pairs(read(json.loads(text.replace('"id"', '"name"')))) == ["0-2"]


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("wrap", [list, lambda elements: {"elements": elements}])
def test_a_flat_list_of_elements(wrap, grouped):
    groups = [{"group": "edges" if "target" in item["data"] else "nodes"} if grouped else {} for item in ELEMENTS]
    net = read(wrap([item | group for item, group in zip(ELEMENTS, groups, strict=True)]))
    assert (pairs(net), net.names.tolist()) == (["fig-yew"], ["fig", "yew", "box"])
    assert values(net.attributes["source"]) == [None, "survey", None]
    assert net.edge_attributes["weight"].tolist() == [2.5]


def test_the_ends_of_elements_are_never_positions():
    # networkx writes these ids as text, and the ends as numbers.
    assert pairs(read(nx.cytoscape_data(nx.DiGraph([(2, 0), (0, 1)])))) == ["0>1", "2>0"]


def test_elements_in_groups():
    nodes, edges = ELEMENTS[1:], ELEMENTS[:1]
    assert pairs(read({"nodes": nodes, "edges": edges})) == pairs(read(edges)) == ["fig-yew"]
    assert read({"elements": {"nodes": nodes}}).names.tolist() == ["fig", "yew", "box"]


@pytest.mark.parametrize("document", [CX, CX2])
def test_cx(document):
    net = read(document)
    assert (pairs(net), net.names.tolist()) == (["ATM-TP53", "MDM2-TP53"], ["TP53", "MDM2", "ATM"])
    assert {title: values(column) for title, column in net.attributes.items()} == {
        "represents": ["hgnc:1", None, None],
        "length": [393, 491, None],
        "kinase": [False, False, True],
        "peaks": [None, [1.5, 2.0], None],
    }
    assert net.edge_attributes.to_dict("list") == {"interaction": ["binds", "activates"], "weight": [0.5, 2.0]}
    assert pairs(read(document, directed=True)) == ["ATM>TP53", "TP53>MDM2"]


def test_a_cx_collection_gives_its_first_network():
    parts = [{"@id": 50, "nodes": [1, 2], "edges": [7]}, {"@id": 51, "nodes": "all", "edges": "all"}]
    own = [{"po": 1, "n": "length", "v": str(part), "d": "integer", "s": part} for part in (50, 51)]
    net = read([{"nodeAttributes": own}, *CX, {"cySubNetworks": parts}])
    assert (pairs(net), net.attributes["length"].tolist()) == (["MDM2-TP53"], [50, 491])
    assert "first of the file's 2 networks" in notes(net)


def test_vosviewer():
    net = read(VOSVIEWER)
    assert (pairs(net), net.directed) == (["kim, j-lee, s", "lee, s-roy, a"], False)
    assert net.edge_attributes["strength"].tolist() == [3, 1]
    assert {title: values(column) for title, column in net.attributes.items()} == {
        "cluster": [1, 1, 2],
        "Citations": [12, 4, None],
        "score<Citations>": [1.5, None, None],
        "Year": [None, None, 2019.5],
    }
    assert read(VOSVIEWER, weights="weight").n_edges == 4


def test_vosviewer_without_items_or_without_links():
    assert pairs(read({"network": {"links": VOSVIEWER["network"]["links"]}})) == ["1-2", "2-5"]
    assert read({"network": {"items": [{"label": "a"}, {"label": "b"}]}}).names.tolist() == ["a", "b"]


def test_remarks_above_json_and_numbers_as_text():
    text = json.dumps(VOSVIEWER).replace('"strength": 3', '"strength": "3"').replace('"cluster": 2', '"cluster": "2"')
    net = sbmviz.read_network(f"// exported today\n{text}".encode())
    assert (net.edge_attributes["strength"].tolist(), net.attributes["cluster"].tolist()) == ([3, 1], [1, 1, 2])
