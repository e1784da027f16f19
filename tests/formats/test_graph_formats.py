import json

import igraph
import networkx as nx
import numpy as np
import pytest

import sbmviz
from formats.described import notes, pairs
from formats.samples import DYNAMIC, NESTED, PROJECT
from sbmviz.formats.files import read_file
from sbmviz.formats.reading import Reading
from sbmviz.formats.unpacking.archives import File
from sbmviz.inference.columns import layer_codes

GML = """Creator "someone" Version 1
graph [ # remark
  Directed 1
  edge [ source 5 target 9 value 0 ]
  node [ id 5 label "A &amp; B" kind "x [1]" graphics [ x 1.5 ] ]
  node [ id 9 label "007" ]
  node [ id 2 label "lonely" size 3 ]
  edge [ source 9 target 5 value 2 ] edge [ source 9 target 5 ]
]"""
GRAPHML = """
<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="node" attr.name="age" attr.type="int"><default>1</default></key>
<key id="d1" for="edge" attr.name="weight" attr.type="double"/>
<graph edgedefault="undirected">
<node id="a"><data key="d0">30</data></node>
<node id="b"><graph><node id="c"/></graph></node><node id="d"/>
<edge source="a" target="b"/><edge source="b" target="c"><data key="d1">0</data></edge>
</graph></graphml>"""
GEXF = """<gexf xmlns:viz="http:///x" version="1.1"><graph defaultedgetype="directed">
<attributes class="node"><attribute id="0" title="age" type="integer"/></attributes>
<nodes><node id="1" label="a"><attvalues><attvalue for="0" value="30"/></attvalues><viz:size value="1"/></node>
<node id="2" label="b"/><node id="3" label="c"/></nodes>
<edges><edge source="2" target="1" weight="2.0"/><edge source="2" target="3" type="undirected"/></edges>
</graph></gexf>"""
PAJEK = '% remark\n*Network x\n*Vertices 4\n1 "a" 0.1 0.2\n2 "b b"\n3 c\n'
MARKET = "%%MatrixMarket matrix "
XGMML = """<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<!-- a remark -->
<graph id="1" label="net" directed="1" xmlns:cy="http://www.cytoscape.org" xmlns="http://www.cs.rpi.edu/XGMML">
<att name="networkMetadata"><rdf:RDF><dc:title>net</dc:title></rdf:RDF></att><att name="size" value="9"/>
<node id="-7" label="TP53"><att name="shared name" value="TP53" type="string"/>
  <att name="selected" value="1" type="boolean"/><att name="kinase" value="0" type="boolean"/>
  <att name="size" value="9007199254740993" type="real" cy:type="Long"/><att name="code" value="007" type="string"/>
  <att name="peaks" type="list"><att value="1.5" type="real"/><att value="2" type="real"/></att>
  <graphics x="1"><att name="NODE_SIZE" value="3" type="string"/></graphics></node>
<node id="8" label="ATM"><att name="shared name" value="ATM"/><att name="kinase" value="1" type="boolean"/>
  <att name="size" type="integer"/><att name="peaks" type="list" cy:type="List"/></node>
<edge source="-7" target="8" cy:directed="1"><att name="weight" value="0" type="real"/>
  <graphics><att name="weight" value="5"/></graphics></edge>
<edge source="8" target="8"><att name="interaction" value="pp" type="string"/></edge>
</graph>"""


def rows(table):
    """With None for what is missing."""
    return table.astype(object).where(table.notna(), None).to_numpy().tolist()


def doubts(text):
    read_file(File("network", text.encode()), reading := Reading())
    return " ".join(map(str, reading.doubts))


def dynamic(edge, nodes='<node id="a"/><node id="b"/>'):
    """GEXF whose edges from a to b are given from their attributes on."""
    edges = "".join(f'<edge source="a" target="b" {rest}</edge>' for rest in edge.split("|"))
    return f'<gexf><graph mode="dynamic"><nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>'


def test_gml(read):
    net = read(GML, "unnamed")
    assert pairs(net) == ["007>A & B", "007>A & B", "A & B>007"]
    assert net.names.tolist() == ["A & B", "007", "lonely"]
    assert net.attributes["kind"][0] == "x [1]" and net.attributes["size"][2] == 3
    assert read(GML, weights="value").n_edges == 3


@pytest.mark.parametrize("gap", [" ", "\n"])
@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["C:\\", "D:\\"], ["C:\\", "D:\\"]),
        (["C:\\", "plain"], ["C:\\", "plain"]),
        ([r"say \"hi\"", r"a 12\" pipe "], ['say "hi"', 'a 12" pipe ']),
        ([r"[\"x\"]", r"5\" nail"], ['["x"]', '5" nail']),
    ],
)
def test_backslashes_in_gml(read, written, meant, gap):
    nodes = "".join(f'node [ label "{label}"{gap}id {at} kind "k" ] ' for at, label in enumerate(written))
    net = read(f"graph [ {nodes} edge [ source 0 target 1 ] ]")
    assert (net.names.tolist(), net.n_edges, net.attributes["kind"].tolist()) == (meant, 1, ["k", "k"])


def test_repeated_labels_do_not_merge_nodes(read):
    net = read(GML.replace("lonely", "007"))
    assert net.names.tolist() == [5, 9, 2] and "named by id" in notes(net)
    assert net.attributes["label"].tolist() == ["A & B", "007", "007"]


def test_graphml(read):
    net = read(GRAPHML, "network.xml")
    assert (pairs(net), net.names.tolist()) == (["a-b", "b-c"], ["a", "b", "c", "d"])
    assert net.attributes["age"].tolist() == [30, 1, 1, 1]
    for encoding in ("utf-16", "iso-8859-2"):
        text = GRAPHML.strip().replace("UTF-8", encoding).replace('"d"', '"Łódź"')
        assert read(text.encode(encoding)).names[3] == "Łódź"


def test_ports_and_nested_graphs_keep_to_themselves(read):
    net = read(NESTED)
    assert pairs(net) == ["a>b", "c>d", "d>c"]
    assert net.attributes["colour"].fillna("").tolist() == ["red", "", "", ""]
    assert net.edge_attributes["weight"].tolist() == [2, 5, 2]
    swapped = NESTED.replace('"directed"', '"x"').replace('"undirected"', '"directed"').replace('"x"', '"undirected"')
    assert pairs(read(swapped)) == ["a>b", "b>a", "c>d"]


def test_a_weight_for_each_period(read):
    net = read(DYNAMIC)
    assert (net.edges.tolist(), list(net.edge_attributes)) == (
        [[0, 1], [0, 1], [1, 2], [1, 2], [0, 2]],
        ["Weight", "start", "end"],
    )
    assert rows(net.edge_attributes) == [[3, 1, 2], [0, 2, 3], [4, 9, 10], [5, 10, None], [0, 1, None]]
    assert pairs(read(DYNAMIC, simplify=True)) == ["a-b", "a-c", "b-c"]


@pytest.mark.parametrize(
    ("edge", "titles", "expected"),
    [
        ('start="3" end="3">', "start end", [[3, 3]]),
        ('startopen="1.5" endopen="4">|end="9">|>', "start end", [[1.5, 4], [1.5, 9], [1.5, None]]),
        ('start="-Infinity" end="4">|start="2" end="INF">', "start end", [[2, 4], [2, None]]),
        ('start="1" end="12"><spell start="10" end="12"/><spell start="1" end="2"/>', "start end", [[1, 2], [10, 12]]),
        ('><slices><slice start="2009-03-01"/></slices>', "start", [["2009-03-01"]]),
        ('intervals="&lt;[1, 2]; [4, 6]&gt;">', "start end", [[1, 2], [4, 6]]),
        ('timestamp="7">|timestamps="&lt;[1, 2]&gt;">|>', "time", [[7], [1], [2], [1]]),
        ('><spell timestamp="2024-01-13T09:00:00Z"/>', "time", [["2024-01-13T09:00:00Z"]]),
        ('timestamps="[1, 2]"><attvalue for="weight" value="5" timestamp="2"/>', "weight time", [[1, 1], [5, 2]]),
        (
            'weight="2" kind="kin" start="1" end="9"><attvalue for="weight" value="3" start="4"/>',
            "kind weight start end",
            [["kin", 2, 1, 4], ["kin", 3, 4, 9]],
        ),
        (
            '><attvalue for="weight" value="3" end="9"/><spell start="1" end="2"/><spell start="5" end="6"/>',
            "weight start end",
            [[3, 1, 2], [3, 5, 6]],
        ),
        (
            '><attvalue for="k" value="x" start="1" end="9"/><attvalue for="weight" value="2" start="5" end="9"/>',
            "k weight start end",
            [["x", 1, 1, 5], ["x", 2, 5, 9]],
        ),
    ],
)
def test_the_times_of_gexf(read, edge, titles, expected):
    table = read(dynamic(edge)).edge_attributes
    assert (list(table), rows(table)) == (titles.split(), expected)


def test_the_times_of_nodes(read):
    ages = '<attvalue for="age" value="old" start="10"/><attvalue for="age" value="young" start="9"/>'
    nodes = (
        f'<node id="a" start="1">{ages}</node><node id="b"><spell start="7" end="8"/><spell start="3" end="4"/></node>'
    )
    net = read(dynamic(">", nodes))
    assert rows(net.attributes[["age", "start", "end"]]) == [["old", 1, None], [None, 3, 8]]
    assert net.edge_attributes["start"].tolist() == [3] and "'age' change in time" in doubts(dynamic(">", nodes))


@pytest.mark.parametrize("times", [[1, 2], ["2024-01-13", "2024-02-01"]])
def test_a_dynamic_file_of_networkx_can_be_fitted(tmp_path, times):
    graph = nx.Graph(mode="dynamic")
    graph.add_edge("a", "b", spells=[(time, time) for time in times])
    graph.add_edge("b", "c", start=times[1])
    nx.write_gexf(graph, tmp_path / "x.gexf")
    assert sbmviz.read_network(tmp_path / "x.gexf").edge_attributes["start"].tolist() == [*times, times[1]]
    assert len(sbmviz.fit_dynamic(tmp_path / "x.gexf", time="start", seed=0).times) == 2


def test_xgmml(read):
    net = read(XGMML, "network.xml")
    assert (pairs(net), list(net.attributes)) == (["ATM>ATM", "TP53>ATM"], ["kinase", "size", "code", "peaks"])
    assert rows(net.attributes) == [[False, 2**53 + 1, "007", [1.5, 2]], [True, None, None, []]]
    assert rows(net.edge_attributes[["weight", "interaction"]]) == [[0, None], [1, "pp"]]
    assert not read(XGMML.replace('directed="1"', 'directed="0"')).directed
    assert pairs(read(XGMML.replace('cy:directed="1"', 'cy:directed="0"'))) == ["ATM>ATM", "ATM>TP53", "TP53>ATM"]


def test_groups_in_xgmml(read):
    inside = '<node xlink:href="#8"/><node id="9" label="MDM2"/><edge source="8" target="8"/><edge xlink:href="#3"/>'
    group = f'<node id="5" label="all"><att><graph><att name="x" value="1"/>{inside}</graph></att></node>'
    text = XGMML.replace("\n</graph>", f'{group}<edge id="3" source="9" target="8"/></graph>')
    net = read(text)
    assert (pairs(net), net.n_nodes) == (["ATM>ATM", "MDM2>ATM", "TP53>ATM"], 4)
    assert "x" not in net.attributes and "1 nested graph" in doubts(text)


@pytest.mark.parametrize("first", [0, 1, 50])
@pytest.mark.parametrize("heading", ["*Vertices 4", "*Vertices", ""])
def test_the_two_modes_of_infomap(read, heading, first):
    a, b, x, y = range(first, first + 4)
    vertices = f'{heading}\n# id name\n{a} "a"\n{b} "b" 0.5\n{x} "x"\n{y} "y"\n' if heading else ""
    net = read(f"# remark\n{vertices}*Bipartite {x}\n# node feature weight\n{a} {x} 2\n{b} {x} 0\n{b} {y}\n")
    assert net.names.tolist() == (list("abxy") if heading else [a, b, x, y])
    assert (net.edges.tolist(), rows(net.edge_attributes)) == ([[0, 2], [1, 2], [1, 3]], [[2], [0], [1]])
    assert net.attributes["side"].tolist() == ["first", "first", "second", "second"]


@pytest.mark.parametrize(
    "text",
    [
        "*Multilayer\n1 0 1 1 2\n2 1 2 7\n1 1 2 1 0.4\n",
        "*Vertices 8\n*Multiplex\n1 0 1 1 2\n2 1 2 7 1\n1 1 2 1\n",
        "*Intra\n1 0 1 2\n2 1 7\n*Inter\n1 1 2 0.4\n",
    ],
)
def test_the_layers_of_infomap(read, text):
    net = read(text)
    assert (pairs(net), net.edge_attributes.to_dict("list")) == (["0-1", "1-7"], {"weight": [2, 1], "layer": [1, 2]})
    assert "1 link from a node to itself" in doubts(text)


def test_other_links_of_infomap(read):
    assert rows(read("*Multilayer\n1 1 2 2\n2 2 2 3\n").edge_attributes) == [[1, 2], [2, 2]]
    assert pairs(read("*Intra\n1 1 2\n2 2 1\n")) == ["1>2", "2>1"]
    assert pairs(read('*Vertices 2\n9 "b"\n4 "a"\n*Links 1\n9 4\n', directed=True)) == ["b>a"]
    assert pairs(read("*Arcs\n0 5\n")) == ["0>5"]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (PAJEK + "*Edges\n1 2\n*Paths\n1 2 3\n", "*paths on line 9"),
        ("3 4\n*Links\n1 2\n", "above the first heading"),
        (PAJEK + "*Edges\n1 2\n*Vector age\n*Vertices 1\n7\n", "Skipped 'age'"),
        (PAJEK + PAJEK, "first of the file's 2"),
        (GML + "graph [ ]", "first of the file's 2"),
        (GRAPHML.replace("</graphml>", "<graph/></graphml>"), "first of the file's 2"),
        ("p edge 2 2\ne 1 2\n", "both directions"),
        ("digraph { a -> b [dir=back] }", "'dir'"),
    ],
    ids=range(8),
)
def test_what_is_left_out_is_a_doubt(text, doubt):
    assert doubt in doubts(text)


def test_plain_facts_are_no_doubts():
    assert [doubts(text) for text in (GML, GRAPHML, GEXF, XGMML, PROJECT, DYNAMIC)] == [""] * 6


@pytest.mark.parametrize(
    ("whole", "edge", "weight"),
    [
        ("graph { %s }", "{} -- {} [{}];", "weight={}"),
        ("graph [ %s ]", "edge [ source {} target {} {} ]", "value {}"),
        ('{"edges": [%s]}', '{{"source": {}, "target": {}{}}},', ', "weight": {}'),
        ("*Vertices 5\n*Arcs\n%s", "{} {} {}\n", "{}"),
        ("edgedef>node1,node2,weight DOUBLE\n%s", "{},{},{}\n", "{}"),
        ("<gexf>%s</gexf>", '<edge source="{}" target="{}" {}/>', 'weight="{}"'),
        ("<graph>%s</graph>", '<edge source="{}" target="{}" {}/>', 'weight="{}"'),
        (
            '<graphml><key id="weight" attr.type="double"/><graph>%s</graph></graphml>',
            '<edge source="{}" target="{}">{}</edge>',
            '<data key="weight">{}</data>',
        ),
    ],
    ids=["dot", "gml", "json", "pajek", "gdf", "gexf", "xgmml", "graphml"],
)
def test_a_weight_of_zero_stays_and_one_that_is_not_stated_is_one(read, whole, edge, weight):
    stated = ["", weight.format(0), weight.format(2.5), weight.format("NaN")]
    net = read(whole % "".join(edge.format(at, at + 1, text) for at, text in enumerate(stated, 1)).rstrip(","))
    np.testing.assert_array_equal(net.edge_attributes.to_numpy().ravel(), [1, 0, 2.5, np.nan])


def test_only_a_weight_is_filled_in(read):
    assert rows(read("graph { a -- b [score=0.5]; b -- c }").edge_attributes) == [[0.5], [None]]
    assert rows(read("graph { a -- b [weight=heavy]; b -- c }").edge_attributes) == [["heavy"], [None]]


@pytest.mark.parametrize("title", ["weight", "km"])
@pytest.mark.parametrize(("cells", "values"), [(["0,5", "3"], [0.5, 3]), (["1.200,5", "NA"], [1200.5, None])])
def test_typed_numbers_are_read_by_the_column(read, title, cells, values):
    gdf = f"edgedef>node1;node2;{title} DOUBLE\n" + "".join(f"a;b;{cell}\n" for cell in cells)
    edges = "".join(f'<edge source="a" target="b"><data key="{title}">{cell}</data></edge>' for cell in cells)
    graphml = f'<graphml><key id="{title}" attr.type="double"/><graph>{edges}</graph></graphml>'
    assert rows(read(gdf).edge_attributes[title]) == rows(read(graphml).edge_attributes[title]) == values


def test_gexf(read):
    net = read(GEXF, "network.txt")
    assert pairs(net) == ["b>a", "b>c", "c>b"]
    assert net.attributes["age"].tolist()[0] == 30
    assert pairs(read(GEXF, directed=False, weights="weight")) == ["a-b", "a-b", "b-c"]


@pytest.mark.parametrize(
    ("sections", "expected"),
    [
        ("*Arcs\n*Edges\n1 2 0.5 c Blue\n2 3\n3 4 0\n", ["4-c", "a-b b", "b b-c"]),
        ("*ARCS\n2 1\n*edges\n3 4\n", ["4>c", "b b>a", "c>4"]),
        ("*Arcslist\n1 2 3\n4\n", ["a>b b", "a>c"]),
        ("*Edgeslist\n1 2 3\n", ["a-b b", "a-c"]),
        ('*Arcs :1 "likes"\n1 3 1 [1-4]\n*Arcs\n2: 3 1\n', ["a>c", "c>a"]),
        ("*Matrix\n0 1 0 0\n1 0 0 0\n0 0 0 0\n0 0\n0 0\n", ["a-b b"]),
        ("*Matrix\n0 0 1 0\n0 0 0 0\n0 0 0 0\n0 0 0 0\n", ["a>c"]),
        ('*Edges\n"b b" c\n', ["b b-c"]),
        ("*Edges\n1 3\n*Network second\n*Vertices 2\n*Edges\n1 2\n", ["a-c"]),
        ("", []),
    ],
)
def test_pajek_sections(read, sections, expected):
    net = read(PAJEK + sections, "network.txt")
    assert (pairs(net), net.names.tolist()) == (expected, ["a", "b b", "c", "4"])


def test_pajek_relations_are_layers(read):
    net = read(PROJECT)
    assert net.edges.tolist() == [[0, 1], [0, 2], [2, 0], [2, 1], [1, 2], [1, 0]]
    assert net.edge_attributes.to_dict("list") == {
        "weight": [1, 4, 1, 1, 1, 1],
        "relation": ["likes", "helps", "helps", "helps", "3", "0"],
    }
    assert "4 relations" in notes(net) and layer_codes(net, "relation")[0].min() == 0


def test_opposite_edges_in_different_relations_are_two(read):
    assert pairs(read("*Vertices 2\n*Edges\n1: 1 2\n2: 2 1\n")) == ["1-2", "1-2"]
    assert pairs(read("*Vertices 3\n*Edges :1\n1 2\n2 1\n*Edges :2\n2 3\n3 2\n")) == ["1-2", "2-3"]


def test_long_and_short_pajek_sections_keep_their_order(read):
    text = "*Vertices 3\n*Arcs :1\n3 1\n*Arcs :2\n" + "1 2 5\n" * 5000 + "*Arcs :3\n2 3\n"
    net = read(text)
    assert net.edges[[0, 1, -1]].tolist() == [[2, 0], [0, 1], [1, 2]]
    assert net.edge_attributes.iloc[[0, 1, -1]].to_dict("list") == {"weight": [1, 5, 1], "relation": ["1", "2", "3"]}
    with pytest.raises(ValueError, match="Line 5007 has '4'"):
        read(text + "4 1\n")


def test_pajek_columns_before_and_after_the_network(read):
    assert read(PROJECT).attributes.to_dict("list") == {"clan": [2, 2, 1], "age": [1.5, 2, 3], "clan_2": [7, 8, 9]}
    assert read(PROJECT.replace("Vector age", "Vector label")).names.tolist() == ["Ana", "Bo", "Cy"]


def test_pajek_partitions_and_two_modes(read):
    text = "*Vertices 3 1\n*Matrix\n1 1\n*Partition club\n*Vertices 3\n1\n2\n2\n*Vector x\n*Vertices 3\n0.5\n1\n2\n"
    net = read(text)
    assert pairs(net) == ["1-2", "1-3"]
    assert net.attributes.to_dict("list") == {
        "club": [1, 2, 2],
        "x": [0.5, 1, 2],
        "side": ["first", "second", "second"],
    }


@pytest.mark.parametrize(
    ("text", "expected", "n_nodes"),
    [
        ("%MatrixMarket matrix coordinate pattern symmetric\n% c\n4 4 2\n2 1\n3 2\n", ["1-2", "2-3"], 4),
        (MARKET + "coordinate real general\n3 3 2\n2 1 .5\n3 2 0\n", ["2>1"], 3),
        (MARKET + "coordinate integer general\n2 2 2\n2 1 3\n1 2 3\n", ["1-2"], 2),
        (MARKET + "coordinate pattern symmetric\n2 2 2\n2 1\n1 2\n", ["1-2"], 2),
        (MARKET + "coordinate pattern general\n1 2 1\n1 1\n", ["column 1-row 1"], 3),
        (MARKET + "coordinate pattern general\n2 2 0\n", [], 2),
        (MARKET + "array real general\n2 2\n0\n1\n0\n0\n", ["2>1"], 2),
        (MARKET + "array real symmetric\n3 3\n0\n0\n1\n0\n0\n0\n", ["1-3"], 3),
    ],
)
def test_matrix_market(read, text, expected, n_nodes):
    net = read(text)
    assert (pairs(net), net.n_nodes) == (expected, n_nodes)


def test_sif(read):
    net = read("a b\tbinds\tc\td\nlonely\n", "network.SIF")
    assert (pairs(net), net.n_nodes) == (["a b-c", "a b-d"], 4)
    assert pairs(read("a pp b c\nc pd d\n", "unnamed")) == ["a-b", "a-c", "c-d"]


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph)))


def write_cytoscape(graph, path):
    path.write_text(json.dumps(nx.cytoscape_data(graph)))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek, write_json, write_cytoscape]
)
def test_what_networkx_writes(tmp_path, write, directed):
    graph = (nx.DiGraph if directed else nx.Graph)([("Inés R", "NA"), ("NA", "007"), ("7", "Inés R")])
    graph.add_node("alone")
    write(graph, tmp_path / "graph")
    net = sbmviz.read_network(tmp_path / "graph")
    assert (pairs(net), net.names.tolist()) == (pairs(sbmviz.read_network(graph)), list(graph))


@pytest.mark.parametrize("format", ["gml", "graphml", "pajek", "ncol", "graphmlz"])
def test_what_igraph_writes(tmp_path, format):
    graph = igraph.Graph([(0, 1), (1, 2), (1, 2)], vertex_attrs={"name": ["a", "b", "c"]}, edge_attrs={"weight": 1})
    graph.write(str(tmp_path / "graph"), format=format)
    assert pairs(sbmviz.read_network(tmp_path / "graph")) == ["a-b", "b-c", "b-c"]


@pytest.mark.parametrize("format", ["gml", "graphml", "pajek", "dot"])
def test_weights_of_zero_from_igraph(tmp_path, format):
    igraph.Graph([(0, 1), (1, 2)], edge_attrs={"weight": [0, 2.5]}).write(str(tmp_path / "graph"), format=format)
    assert sbmviz.read_network(tmp_path / "graph").edge_attributes["weight"].tolist() == [0, 2.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GML[:-3], "line 8 is never closed"),
        (GML.replace("id 2", "id 9"), "Line 7 declares the node '9' again"),
        (GML.replace("source 9 target 5 value", "source 9 target 1 value"), "Line 8 has an edge to '1'"),
        (GML.replace("target 9", ""), "Line 4 has an edge without a target"),
        (GML + "]", "Line 9 closes"),
        ("graph [" + "x [" * 500, "nested deeper"),
        (GRAPHML[:-30], "cut off"),
        (GRAPHML.replace('id="d"', 'id="R&D"'), "Line 8 is not valid XML"),
        (GRAPHML.replace("<edge", "<hyperedge/><edge"), "Line 9 has a hyperedge"),
        ('<!DOCTYPE g [<!ENTITY a "text">]><graphml ><graph><node id="&a;"/></graph></graphml>', "never expanded"),
        ("<gexf>" + "<a>" * 500, "nested deeper"),
        ('<?xml version="1.0"?><graph/>', "not GraphML, GEXF or XGMML"),
        (PAJEK + "*Edges\n1 2\n1 5\n", "Line 9 has '5' where one of the 4 vertices"),
        (PAJEK + "*Edges\n0 4\n", "Line 8 has '4'"),
        (PAJEK + "1 again\n", "Line 7 has '1' where a vertex that is not yet listed"),
        (PAJEK + "*States\n1 1\n*Links\n1 1\n", "Line 7 begins Infomap's .States"),
        (PAJEK + "*3grams\n1 2 3\n", "3grams on line 7"),
        ("*Bipartite\n1 2\n", "Line 1 must give the first id"),
        ("*Multilayer\n1 1 2\n", "Line 2 has nothing"),
        ("*Intra\nwork 1 2\n", "Line 2 has 'work' where a layer number"),
        (dynamic('start="01/02/2024">'), "Line 1 has '01/02/2024' as a time"),
        (XGMML.replace('target="8" cy', 'target="6" cy'), "Line 12 has an edge to '6'"),
        (PAJEK + "*Edges\n1\n", "Line 8 has nothing"),
        (PAJEK + "*Matrix\n0 1\n", "line 7 has 2 entries"),
        ("*Vertices 9999999999\n", "Line 1 declares 9,999,999,999 nodes"),
        (MARKET + "coordinate pattern general\n9999999999 9999999999 0\n", "Line 2 declares 9,999,999,999 nodes"),
        (MARKET + "coordinate pattern general\n3 3 2\n1 2\n", "cut off"),
        (MARKET + "coordinate pattern general\n3 3 1\n0 2\n", "Line 3 has '0'"),
        ('{"nodes": [\n{"id": 1]}', "Line 2 is not valid JSON"),
        ('{"a": ' + "[" * 100_000, "nested deeper"),
        ('{"a": 1}', "list of"),
    ],
    ids=lambda value: value[:20],
)
def test_errors_name_the_line(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
