import pandas as pd
import pytest

from formats.described import notes, pairs


def column(net, title="weight"):
    """An edge column by pair."""
    ends = [(">" if net.directed else "-").join(map(str, pair)) for pair in net.names[net.edges].tolist()]
    return dict(zip(ends, net.edge_attributes[title].tolist(), strict=True))


@pytest.mark.parametrize("name", ["x.graph", "x.metis", "x.txt"])
def test_metis(read, name):
    net = read("% a kite\n6 4\n2 3\n1 3\n% the hub\n1 2 5\n\n3\n\n", name)
    assert (net.n_nodes, pairs(net), list(net.edge_attributes)) == (6, ["1-2", "1-3", "2-3", "3-5"], [])
    assert column(read("3 2 1\n2 7\n1 7 3 4\n2 4\n", name)) == {"1-2": 7, "2-3": 4}
    net = read("3 2 111 2\n9 1 2 2 7\n8 3 4 1 7 3 4\n7 5 6 2 4\n", name)
    assert net.attributes.to_dict("list") == {"size": [9, 8, 7], "weight_1": [1, 3, 5], "weight_2": [2, 4, 6]}
    assert read("3 1 10\n4 2\n5 1\n6\n", name).attributes["weight"].tolist() == [4, 5, 6]
    assert read("4 3\n2\n1 3\n2 4\n3\n", name, directed=True).n_edges == 6
    assert "no lines for its last 2 nodes" in notes(read("5 2\n2\n1 3\n2", name))


@pytest.mark.parametrize("name", ["x.graph", "x.txt"])
def test_edge_lists_are_not_taken_for_metis(read, name):
    assert pairs(read("3 2\n1 2\n1 3\n4 1\n", name)) == ["1-2", "1-3", "1-4", "2-3"]
    assert pairs(read("9 2\n5 6\n5 7\n", name)) == ["2-9", "5-6", "5-7"]
    assert pairs(read("3 1 1\n2 4 1\n1 2 1\n4 3 1\n5 1 1\n", name)) == ["1-2", "1-3", "1-5", "2-4", "3-4"]
    assert pairs(read("a b\nb c\n", name)) == ["a-b", "b-c"]


def test_a_ring_in_metis_looks_like_an_edge_list(read):
    ring = "5 5\n2 5\n1 3\n2 4\n3 5\n1 4\n"
    with pytest.raises(ValueError, match="format='metis'"):
        read(ring)
    assert pairs(read(ring, format="metis")) == pairs(read(ring, "x.graph")) == ["1-2", "1-5", "2-3", "3-4", "4-5"]


def test_dimacs(read):
    net = read("c a path\np edge 4 2\nn 1 5\ne 1 2\nc more\ne 2 3\n")
    assert (net.n_nodes, pairs(net), list(net.edge_attributes)) == (4, ["1-2", "2-3"], [])
    assert net.attributes["weight"].tolist() == [5, pd.NA, pd.NA, pd.NA]
    assert pairs(read("p col 2 2\ne 1 2\ne 2 1\n")) == pairs(read("p tw 2 1\n1 2\n")) == ["1-2"]
    assert "both directions" in notes(read("p edge 2 2\ne 1 2\n"))
    assert column(read("p sp 3 2\na 1 2 40\na 3 2 7\n")) == {"1>2": 40, "3>2": 7}
    flow = read("p max 3 2\nn 1 s\nn 3 t\na 1 2 4\na 2 3 6\n")
    assert flow.attributes["terminal"].fillna("").tolist() == ["s", "", "t"]
    assert column(read("p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 9 3\n"), "cost") == {"1>2": 3}
    assert read("p asn 3 1\nn 1\na 1 2 3\n").attributes["side"].tolist() == ["first", "second", "second"]


def test_zeros_are_edges_where_edges_are_declared_but_not_in_a_matrix(read):
    for text in ("3 2 1\n2 0\n1 0 3 1\n2 1\n", "p edge 3 2\ne 1 2 0\ne 2 3\n"):
        assert column(read(text)) == {"1-2": 0, "2-3": 1}
    assert column(read("dl n=3 format=edgelist1\ndata:\n1 2 0\n2 3\n")) == {"2>3": 1}


@pytest.mark.parametrize(
    "text",
    [
        "dl n=3\nlabels:\na,b,c\ndata:\n0 2 0\n2 0 3\n0 3 0\n",
        "DL\nN = 3\nFORMAT = FULLMATRIX DIAGONAL ABSENT\nROW LABELS:\na\nb\nc\nCOL LABELS:\na b c\nDATA:\n2 0 2 3 0 3",
        "dl n 3, format = lowerhalf, labels: a b c\ndata:\n0\n2 0\n0 3 0\n",
        "dl n=3 format=upperhalf diagonal=absent\nlabels:\n'a' \"b\" c\ndata:\n2 0\n3\n",
        "dl n=3 format=lh diagonal absent labels embedded\ndata:\na b c\na\nb 2\nc 0 3\n",
        "dl n=3\nlabels embedded\ndata:\nc a b\na 0 0 2\nb 3 2 .\nc 0 0 3\n",
        "dl n=3 format=edgelist1\nlabels:\na b c\ndata:\n1 2 2\n2 1 2\n2 3 3\n3 2 3\n",
        "dl n=3 format=edgelist1\nlabels embedded:\ndata:\na,b,2\nB,a,2\nb,c,3\nc,b,3\n",
    ],
)
def test_dl_layouts(read, text):
    net = read(text)
    assert (net.names.tolist(), pairs(net)) == (["a", "b", "c"], ["a-b", "b-c"])
    assert sorted(net.edge_attributes["weight"]) == [2, 3]


def test_dl_lists(read):
    net = read("dl n=4 format=nodelist1\ndata:\n1 2 3\n3 2\n4\n")
    assert (net.n_nodes, pairs(net), list(net.edge_attributes)) == (4, ["1>2", "1>3", "3>2"], [])
    net = read('dl n=4 format=edgelist1 labels embedded data:\n"Ann Lee" O\'Neil 4\nbo "Ann Lee"\n')
    assert (net.n_nodes, column(net)) == (4, {"Ann Lee>O'Neil": 4, "bo>Ann Lee": 1})
    assert read("dl n=2\nlabels:\nAnn Lee\nBo Li\ndata:\n0 1 0 0\n").names.tolist() == ["Ann Lee", "Bo Li"]


@pytest.mark.parametrize(
    "rest",
    [
        "row labels: a b\ncol labels: x y z\ndata:\n1 1 0\n0 0 1\n",
        "row labels embedded\ncolumn labels embedded\ndata:\nx y z\na 1 1 0\nb 0 0 1\n",
        "format=edgelist2 labels embedded\ndata:\na x\na y\nb z\n",
        "format=nodelist2\nrow labels: a b\ncolumn labels: x y z\ndata:\n1 1 2\n2 3\n",
    ],
)
def test_dl_two_modes(read, rest):
    net = read("dl nr=2, nc=3\n" + rest)
    assert (pairs(net), net.attributes["side"].tolist()) == (["a-x", "a-y", "b-z"], ["row"] * 2 + ["column"] * 3)


def test_dl_relations(read):
    head = "dl n=3 nm=2 {}\nlevel labels:\nlikes\nhelps\ndata:\n"
    net = read(head.format("") + "0 1 0\n1 0 0\n0 0 0\n\n0 0 0\n0 0 1\n0 1 0\n")
    assert column(net, "relation") == {"1-2": "likes", "2-3": "helps"}
    net = read(head.format("format=edgelist1") + "1 2\n!\n2 1\n")
    assert column(net, "relation") == {"1>2": "likes", "2>1": "helps"}
    net = read("dl n=2 nm=2 labels embedded data:\na b\na 0 1\nb 0 0\nb a\nb 0 1\na 0 0\n")
    assert column(net, "relation") == {"a>b": "1", "b>a": "2"}


def test_dot(read):
    net = read(
        """/* top */ digraph "my graph" { // remark
        # 1 "from cpp"
        rankdir=LR; early
        node [shape=box, size=2] edge [weight=2]
        a:out:n -> b -> { c; d } [color="dark" + " red"]
        subgraph cluster_one { edge [weight=0.5]; e [label=<<b>x</b>>]; "f \\"q\\"" -> e
            subgraph cluster_in { "f \\"q\\"" } }
        007 -> -1.5, é
        }"""
    )
    assert column(net) == {"a>b": 2, "b>c": 2, "b>d": 2, 'f "q">e': 0.5, "007>-1.5": 2, "007>é": 2}
    assert (column(net, "color")["b>d"], column(net, "tailport")["a>b"]) == ("dark red", "out:n")
    nodes = net.attributes.set_axis(net.names)
    assert nodes["cluster"].dropna().to_dict() == {"e": "cluster_one", 'f "q"': "cluster_in"}
    assert (nodes["label"]["e"], nodes["size"]["a"], nodes["size"]["early"]) == ("<b>x</b>", 2, pd.NA)


def test_dot_statements_go_on_over_lines(read):
    net = read('graph {\n"a" -- b [w=1, "x y"="p=q"]\nb -- c\n-- d\n[w=-2.5]\nd -- subgraph\ns { e }\n}')
    assert (pairs(net), column(net, "w")["c-d"], column(net, "x y")["a-b"]) == (
        ["a-b", "b-c", "c-d", "d-e"],
        -2.5,
        "p=q",
    )


def test_dot_repeats(read):
    assert column(read("strict graph { a -- b [weight=1]; b -- a [weight=3] }")) == {"a-b": 3}
    assert read("graph { a -- b; a -- b; a -- b [key=k]; a -- b [key=k] }").n_edges == 3
    assert pairs(read("graph { subgraph s { a } subgraph s { b } -- c }")) == ["a-c", "b-c"]
    assert "first of the file's 2" in notes(read("graph { a -- b } graph { c }"))
    assert "'dir' changes how 1 edge" in notes(read("digraph { a -> b [dir=none] }"))


def test_words_of_a_format_can_be_names(read):
    assert pairs(read("graph theory {}\ngraph paper {}\n")) == ["graph-paper", "graph-theory"]
    assert pairs(read("* Links\nfrom,to\na,b\nb,c\n")) == ["a-b", "b-c"]
    assert pairs(read("dl n 3\ndl m 4\n")) == ["dl-m", "dl-n"]


def test_gdf(read):
    net = read(
        "nodedef>name VARCHAR,label VARCHAR,age INT default 7,color VARCHAR(20),zip VARCHAR,seen BOOLEAN\n"
        "n1,O'Brien,30,'1,2,3',12,true\nn2, \"Lee, Ann\" ,,'it\\'s',13,false\nn3,Bo\n"
        "edgedef>node1 VARCHAR,node2 VARCHAR,weight DOUBLE,directed BOOLEAN\nn1,n2,0.5,true\nn2,n3,2,false\n"
    )
    assert column(net) == {"O'Brien>Lee, Ann": 0.5, "Lee, Ann>Bo": 2, "Bo>Lee, Ann": 2}
    assert net.attributes["age"].tolist() == [30, 7, 7]
    assert net.attributes[:2][["color", "zip", "seen"]].values.tolist() == [
        ["1,2,3", "12", True],
        ["it's", "13", False],
    ]
    net = read("nodedef> name,x\na,1\nb,2\n#c,3\nedgedef> node1,node2,weight\na,b,4\n#c,a,1\n")
    assert (column(net), net.attributes["x"].tolist()) == ({"a-b": 4, "#c-a": 1}, [1, 2, 3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4 3\n2\n1 3\n", "Line 1 declares 3 edges"),
        ("3 2\n2\n1 3\n1\n", "Line 4 joins node 3 to 1"),
        ("3 1\n2\n1\n\n1 2\n", "Line 5 is past the 3 nodes"),
        ("3 1\n2\n1 x\n", "Line 3 has 'x'"),
        ("2 1 1\n2 5\n1\n", "node 2 lacks a weight"),
        ("99999999999 1\n2\n1\n", "limit"),
        ("p edge 3 3\ne 1 2\n", "cut off"),
        ("p edge 3 1\ne 1 4\n", "Line 2 has '4'"),
        ("p edge 3 1\nq 1 2\n", "Line 2 has 'q'"),
        ("p sp 3 1\na 1 2\n", "Line 2 has nothing"),
        ("p edge 99999999999 0\n", "limit"),
        ("dl n=3\ndata:\n0 1 0\n", "3 entries and labels, but the header asks for 9"),
        ("dl n=9999999\ndata:\n0 1 0\n", "cut off|limit"),
        ("dl n=2\ndata:\n0 1\nx 0\n", "Line 4 has 'x'"),
        ("dl n=2\nlabels:\na b c\ndata:\n0 1 1 0\n", "3 row labels, not 2"),
        ("dl n=2 format=blockmatrix\ndata:\n", "'blockmatrix'"),
        ("dl n=2 format=el1 labels embedded\ndata:\na b\nb c\n", "Line 4 has 'c'"),
        ("dl n=2 nm=2 format=el1\ndata:\n1 2\n", "'!'"),
        ("dl n=2\n0 1\n1 0\n", "'data:'"),
        ("digraph {\na -> b\n", "ends on line 2"),
        ("digraph {\na -- b\n}", "Line 2 has '--'"),
        ("graph {\nIL-6 -- b\n}", "Line 2 has 'IL-6', which DOT allows only in quotes"),
        ('graph {\na -- "b\n}', "Line 2 .* not closed"),
        ("graph {" + "{" * 5000, "nested deeper"),
        ("graph {{%s} -- {%s}}" % ((" ".join(map(str, range(2000))),) * 2), "limit of 256 MB"),
        ("nodedef>name\na\n", "cut off"),
        ("nodedef>name\na\nedgedef>node1,node2\na,b\n", "Line 4 has an edge to 'b'"),
        ("nodedef>name,x INT\na,b\n", "Line 2 has 'b' under 'x'"),
        ("nodedef>name,color\na,1,2,3\n", "Line 2 has 4 cells"),
        ("nodedef>name,label\na,'b\n", "Line 2 opens a quotation mark"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_cause(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, "x.graph")
