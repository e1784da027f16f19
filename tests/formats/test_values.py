"""Rows, numbers and names reach the network as the source has them."""

import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sbmviz
from formats.described import notes, pairs
from sbmviz import read_network
from sbmviz.formats.questions import ReadingWarning, UnclearFileError

TRIANGLE = ("ab", "bc", "ac")


def both_ways(title, there, back):
    return f"source,target,{title}\n" + "".join(f"{a},{b},{there}\n{b},{a},{back}\n" for a, b in TRIANGLE)


def column(cells, separator):
    rows = [f'n{at}{separator}n{at + 1}{separator}"{cell}"\n' for at, cell in enumerate(cells)]
    return separator.join(["source", "target", "weight"]) + "\n" + "".join(rows)


@pytest.mark.parametrize(
    ("title", "there", "back"),
    [("weight", 100, 1), ("tonnes", 100000.0, 100000.5), ("time", 1, 2), ("layer", "x", "y"), ("remark", "hi", "")],
)
def test_opposite_rows_that_differ_are_directed(read, title, there, back):
    net = read(text := both_ways(title, there, back))
    assert (net.directed, net.n_edges) == (True, 6)
    assert read(text, directed=False).summary == "3 nodes, 6 undirected edges"


@pytest.mark.parametrize(("title", "there", "back"), [("weight", 0.3, 0.1 + 0.2), ("layer", "x", "x"), ("w", "", "")])
def test_opposite_rows_that_agree_are_one_edge(read, title, there, back):
    assert pairs(read(both_ways(title, there, back))) == ["a-b", "a-c", "b-c"]


def test_ids_and_traits_do_not_tell_opposite_rows_apart(read):
    ages, rows = {"a": 30, "b": 40, "c": 50}, [*TRIANGLE, *(pair[::-1] for pair in TRIANGLE)]
    text = "".join(f"{at},{a},{b},{ages[a]},{ages[b]}\n" for at, (a, b) in enumerate(rows))
    for index in ("", "id"):
        assert pairs(read(f"{index},source,target,age1,age2\n{text}")) == ["a-b", "a-c", "b-c"]


def test_each_layer_of_a_mirrored_list_is_halved(read):
    text = "source,target,layer\na,b,x\nb,a,y\nb,a,x\na,b,y\nb,c,x\nc,b,x\nc,c,x\n"
    net = read(text)
    assert pairs(net) == ["a-b", "a-b", "b-c", "c-c"] and net.edge_attributes["layer"].tolist() == list("xyxx")
    assert read(text + "a,b,x\n").summary == "3 nodes, 8 directed edges"


@pytest.mark.parametrize(("mutual", "directed"), [(1, False), (4, False), (5, True), (99, True)])
def test_a_real_share_of_pairs_in_both_orders_is_direction(read, mutual, directed):
    text = "".join(f"{at},{at + 1}\n" + (f"{at + 1},{at}\n" if at < mutual else "") for at in range(100))
    with warnings.catch_warnings(record=True, action="always") as caught:
        net = read(text)
    assert (net.directed, net.n_edges) == (directed, 100 + mutual)
    assert [each.message.remedy.options for each in caught] == ([] if directed else [{"directed": True}])


@pytest.mark.parametrize(
    ("cells", "separator", "values"),
    [
        (["1,200", "950", "2,500.75"], ";", [1200, 950, 2500.75]),
        (["1,200", "1,212,500"], "\t", [1200, 1212500]),
        (["1.200", "950", "2.500,75"], ",", [1200, 950, 2500.75]),
        (["1.200", "1.212.500"], ";", [1200, 1212500]),
        (["1,200", "0,5"], ",", [1.2, 0.5]),
        (["1,068", "988"], ",", [1068, 988]),
        (["1.068", "988"], ",", [1.068, 988]),
        (["1.068", "2.404"], "\t", [1.068, 2.404]),
        (["1,200"] * 3000 + ["2,5"], ";", [1.2] * 3000 + [2.5]),
        (["1 200,5", "1’200", "1,20,000"], ";", [1200.5, 1200, 120000]),
        (["13%", "12.3 %", "0.5"], ",", [0.13, 0.123, 0.5]),
        (["$12", "-$3", "($4.50)", "$1,200"], ",", [12, -3, -4.5, 1200]),
        (["12,50 €", "1.200 €"], ";", [12.5, 1200]),
        (["£1,200", "£3,400"], ";", [1200, 3400]),
    ],
)
def test_a_column_has_one_decimal_mark(read, cells, separator, values):
    assert read(column(cells, separator)).edge_attributes["weight"].tolist() == values


@pytest.mark.parametrize(
    ("cells", "separator"),
    [(["1,200", "950"], ";"), (["1.200", "950"], ";"), (["1.200", "950"], "\t"), (["1,200", "2,400"], ",")],
)
def test_a_mark_that_nothing_settles_is_a_question(read, cells, separator):
    with pytest.raises(UnclearFileError, match="thousands or decimals") as asked:
        read(text := column(cells, separator))
    firsts = {read(text, **choice.options).edge_attributes["weight"][0] for choice in asked.value.choices}
    assert firsts == {1.2, 1200}


def test_a_title_may_say_that_the_unit_is_per_cent(read):
    assert read("from,to,share (%)\na,b,13%\nb,c,50\n").edge_attributes["share (%)"].tolist() == [13, 50]


def test_ids_as_large_as_seconds_are_still_ends(read):
    text = "".join(f"{612_000_000 + 977 * at},{612_000_000 + 977 * ((at + 3) % 10)},{at % 4 + 1}\n" for at in range(10))
    assert read(text).summary == "10 nodes, 10 undirected edges"


def test_the_mark_holds_for_a_matrix_for_counts_and_for_nodes(read):
    matrix = read(";a;b;c\na;0;1.200;0\nb;1.200;0;2,5\nc;0;2,5;0\n")
    assert matrix.edge_attributes["weight"].tolist() == [1200, 2.5]
    assert read("from;to;n;share\na;b;1.200;0,5\n", weights="n").n_edges == 1200
    nodes = b"id;income\na;1.200\nb;2.500,75\n"
    assert read("from,to\na,b\n", nodes=nodes).attributes["income"].tolist() == [1200, 2500.75]


@pytest.mark.parametrize(("title", "cells"), [("x", "2023.1 2023.10"), ("x", "2023.9 2023.11"), ("wave", "3.1 3.10")])
def test_periods_are_no_fractions(read, title, cells):
    first, second = cells.split()
    assert read(f"from,to,{title}\na,b,{first}\nb,c,{second}\n").edge_attributes[title].tolist() == [first, second]


@pytest.mark.parametrize(
    ("source", "edges", "n_nodes"),
    [
        (b"from,to\n1,2\n3,NULL\nNA,4\n2,5\n6,\\N\n", ["1-2", "2-5"], 6),
        (b'"from","to"\n"NA","ZA"\n"KE",NA\n"BW","NA"\n', ["BW-NA", "NA-ZA"], 4),
        (b"from,to,place\n,a,home\na,b,work\n,,\nc,,home\n", ["a-b"], 3),
        (b"a b\nc\nb d\n", ["a-b", "b-d"], 4),
        (pd.DataFrame({"source": [1, 2, 4], "target": [2, 3, None]}), ["1-2", "2-3"], 4),
    ],
)
def test_a_row_with_a_missing_end_names_a_node_and_no_edge(source, edges, n_nodes):
    with pytest.warns(ReadingWarning, match="missing end"):
        net = read_network(source)
    assert (pairs(net), net.n_nodes) == (edges, n_nodes)


def test_among_words_na_is_a_name_until_told_otherwise(read):
    text = "from,to\nZA,NA\nKE,NA\nKE,ZA\n"
    with pytest.warns(ReadingWarning, match=r"missing=\['NA'\]"):
        assert read(text).n_edges == 3
    with pytest.warns(ReadingWarning, match="missing end"):
        assert pairs(read(text, missing=["NA"])) == ["KE-ZA"]
    assert read("from,to\n1,NA\n2,3\n3,4\n", missing=[]).n_edges == 3


@pytest.mark.parametrize("text", [",a,b\n,b,c\n", ",,a,b,2\n,,b,c,1\n", "remark,p,q\n,a,b\n,b,c\n"])
def test_an_empty_first_column_is_no_end(read, text):
    assert pairs(read(text)) == ["a-b", "b-c"]


def test_names_that_differ_only_in_case_reach_the_caller(tmp_path):
    (path := tmp_path / "edges.csv").write_text("from,to,kind\nann,Bo,work\nAnn,Cy,Work\nAnn,Di,work\n")
    with pytest.warns(ReadingWarning, match="merge_names=True") as caught:
        assert sbmviz.fit(path, seed=0).network.n_nodes == 5
    assert {each.filename for each in caught} == {__file__}
    with warnings.catch_warnings(action="error"):
        merged = read_network(path, merge_names=True, nodes=b"name,age\nANN,9\nBo,8\n")
        assert read_network(path, merge_names=False).n_nodes == 5
    assert pairs(merged) == ["Ann-Bo", "Ann-Cy", "Ann-Di"] and set(merged.edge_attributes["kind"]) == {"work"}
    assert merged.attributes["age"][0] == 9 and "Merged 2 names" in notes(merged)


def test_a_cross_table_keeps_its_ids():
    rows = pd.DataFrame({"pupil": [101, 101, 102, 103], "club": [1, 2, 2, 3], "from": [1, 1, 2, 3], "to": [2, 3, 4, 4]})
    assert pairs(read_network(pd.crosstab(rows["pupil"], rows["club"]))) == ["1-101", "101-2", "102-2", "103-3"]
    assert pairs(read_network(pd.crosstab(rows["from"], rows["to"]))) == ["1>2", "1>3", "2>4", "3>4"]
    plain = pd.DataFrame(np.eye(5, 4, dtype=int), index=range(101, 106), columns=list("wxyz"))
    assert pairs(read_network(plain)) == ["101-w", "102-x", "103-y", "104-z"]


@pytest.mark.parametrize("rename", [int, str])
def test_a_matrix_with_sorted_rows_keeps_its_edges(rename):
    matrix = nx.to_pandas_adjacency(graph := nx.karate_club_graph()).rename(columns=rename)
    assert pairs(read_network(matrix.sample(frac=1, random_state=0))) == pairs(read_network(graph))


def test_an_index_may_be_an_end():
    edges = pd.DataFrame({"source": list("aab"), "target": list("bcc"), "weight": [1, 2, 3]})
    for source in (edges.set_index("source"), edges.set_index(["source", "target"])["weight"], edges.iloc[::-1]):
        net = read_network(source)
        assert pairs(net) == ["a-b", "a-c", "b-c"] and net.edge_attributes["weight"].sum() == 6


def test_a_graph_keeps_its_zeros_and_an_unstated_weight_is_one():
    graph = nx.Graph([(0, 1, {"weight": 3}), (1, 2), (2, 3, {"weight": 0}), (3, 4, {"weight": np.nan})])
    for source in (graph, igraph.Graph.from_networkx(graph)):
        with pytest.warns(ReadingWarning, match="1 edge whose weight is no number"):
            np.testing.assert_array_equal(read_network(source).edge_attributes["weight"], [3, 1, 0, np.nan])


@pytest.mark.parametrize("dtype", [int, float])
def test_masked_cells_are_no_edges(dtype):
    matrix = np.array([[0, 9, 1, 2], [9, 0, 8, 1], [1, 8, 0, 7], [2, 1, 7, 0]], dtype)
    assert pairs(read_network(np.ma.masked_less(matrix, 5))) == ["0-1", "1-2", "2-3"]


def test_whole_numbers_as_keys_of_a_multigraph_are_kept():
    graph = nx.MultiGraph([(0, 1, 0, {}), (0, 1, 1, {}), (1, 2, 1, {})])
    assert read_network(graph).edge_attributes["key"].tolist() == [0, 1, 1]


@pytest.mark.parametrize("width", [2, 3, 10])
@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame, lambda points: pd.DataFrame(points).to_csv(index=False)])
def test_points_are_refused(form, width):
    points = np.random.default_rng(0).normal(size=(40, width)).round(2)
    source = form(points)
    with pytest.raises(ValueError, match="kneighbors_graph"):
        read_network(source.partition("\n")[2].encode() if isinstance(source, str) else source)
    assert read_network(points, format="matrix").n_nodes == 40 + width
