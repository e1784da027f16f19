"""The weights, signs, layers and sides that the reader recognises."""

import igraph
import networkx as nx
import numpy as np
import pytest

from sbmviz import Network, datasets, read_network
from sbmviz.formats.uploads import preview
from sbmviz.network import Recognised

REPEATS = b"source,target,time\na,b,1\na,b,2\nb,c,3\n"


@pytest.mark.parametrize(
    ("source", "options", "weight"),
    [
        (b"source,target,rating,Weight\na,b,1,2\nb,c,2,1\n", {}, "Weight"),
        (b"source,target,rating,Weight\na,b,1,1\nb,c,2,1\n", {}, "rating"),
        (b"source,target,x,rating\na,b,1,2\nb,c,2,1\n", {}, "rating"),
        (b"source,target,trust\na,b,2\nb,c,1\n", {}, "trust"),
        (b"source,target,created\na,b,1289241912\nb,c,1289241000\n", {}, None),
        (b"source,target,edge_id,year,home_goals\na,b,7,2001,2\nb,c,3,1999,1\n", {}, None),
        (b"source,target,age1,age2,layer\na,b,30,40,1\nb,c,40,20,2\n", {}, None),
        (b"a b 4 1289241912\nb c -2 1289241000\n", {}, "weight"),
        (b"a b 1289241912\nb c 1289241000\n", {}, None),
        (b"2 a b 1\n1 b c 1\n", {"columns": (1, 2)}, None),
        (b"source,target,n,rating\na,b,2,1\nb,c,1,5\n", {"weights": "n"}, None),
        (b"source,target,weight\na,b,2\nb,c,2\nx,y,3\n", {"largest_component": True}, None),
        (REPEATS, {}, None),
        (REPEATS, {"simplify": True}, "count"),
        (b"source,target,rating\na,b,1\na,b,2\nb,c,3\n", {"simplify": True}, "rating"),
        (b"source,target,count\na,b,0.5\na,b,2\nb,c,3\n", {"simplify": True}, "count_2"),
        (np.ones((8, 8)) + np.eye(8), {}, None),
        (np.eye(8, k=1), {"keep_zeros": True}, "weight"),
        (datasets.load("lesmis"), {}, None),
        (read_network(b"source,target,weight\na,b,1\nb,c,2\n"), {"directed": True}, "weight"),
        (b"source,target,home_score\na,b,1\nb,c,2\nc,d,1\n", {}, None),
        (b"source,target,home_score,away_score\na,b,1,0\nb,c,2,2\nc,a,3,1\n", {}, None),
        (b"source,target,onset.diff\na,b,1\nb,c,2.5\nc,d,1\n", {}, None),
        (b"source,target,p_value\na,b,0.01\nb,c,0.002\n", {}, None),
        (b"source,target,hs6\na,b,270900\nb,c,100190\nc,d,270900\n", {}, None),
        (b"source,target,product\na,b,1\nb,c,2\nc,d,1\n", {}, None),
        (b"source,target,chapters\na,b,1\nb,c,7\nc,d,1\n", {}, "chapters"),
        (b"source,target,kg\na,b,1.5\nb,c,70\n", {}, "kg"),
        (b"source,target,year,Num Emails\na,b,2001,4\nb,c,2002,70\n", {}, "Num Emails"),
    ],
)
def test_weight(source, options, weight):
    assert read_network(source, **options).recognised.weight == weight


def test_sides():
    women = nx.davis_southern_women_graph()
    sources = [b",x,y\na,1,0\nb,1,1\n", datasets.load("davis"), women, igraph.Graph.Full_Bipartite(2, 3)]
    assert [read_network(source).recognised.sides for source in sources] == ["side", "side", "bipartite", "type"]
    women.add_edge("E1", "E2")
    assert read_network(women).recognised.sides is None


@pytest.mark.parametrize(
    ("source", "options", "found"),
    [
        (b"source,target,Sign\na,b,1\nb,c,-1\n", {}, Recognised(signs="Sign")),
        (b"source,target,weight\na,b,1\nb,c,-1\n", {}, Recognised(signs="weight")),
        (b"source,target,weight\na,b,2\nb,c,-1\n", {}, Recognised(weight="weight")),
        (b"source,target,effect,weight\na,b,+,1\nb,c,-,2\n", {}, Recognised("weight", "effect")),
        (b"source,target,sign,layer\na,b,1,x\nb,c,-1,y\n", {}, Recognised("sign", layers="layer")),
        (b"source,target,Edge Type\na,b,kin\nb,c,work\n", {}, Recognised(layers="Edge Type")),
        (b"source,target,relation\na,b,kin\nb,c,kin\n", {}, Recognised()),
        (b"source,target,comment\na,b,kin\nb,c,work\n", {}, Recognised()),
        (b"1 a b 1\n1 b c 1\n2 a b 1\n2 c d 1\n", {"columns": (1, 2)}, Recognised(layers="column 1", log=True)),
        (REPEATS, {}, Recognised(log=True)),
        (b"source,target,n\na,b,5\nb,c,3\n", {"weights": "n"}, Recognised()),
        (b"source,target,layer\na,b,x\na,b,y\nb,c,y\nc,d,x\n", {"simplify": True}, Recognised("count")),
        (Network.from_edges([(0, 1), (0, 1)], edge_attributes={"sign": [1, -1]}), {}, Recognised()),
    ],
)
def test_signs_layers_and_logs(source, options, found):
    assert read_network(source, **options).recognised == found


def test_an_upload_keeps_what_was_recognised():
    assert preview(b",x,y\na,3,0\nb,1,1\n", "x.csv").network.recognised == Recognised("weight", sides="side")


def test_simplifying_a_log_makes_its_counts_the_weights_and_can_keep_layers_apart():
    net = read_network(b"source,target,layer\na,b,x\na,b,y\nb,a,y\nb,c,y\n", directed=False)
    assert net.simplified().recognised == Recognised("count")
    pairs = net.simplified(within="layer")
    assert pairs.recognised == Recognised("count", layers="layer")
    assert pairs.edge_attributes.to_numpy().tolist() == [["x", 1], ["y", 2], ["y", 1]]


def test_a_stray_word_does_not_cost_a_measure_its_place():
    rows = "".join(f"n{at},n{at + 1},{at + 0.5}\n" for at in range(30))
    with pytest.warns(UserWarning, match="1 edge whose weight is no number"):
        net = read_network(f"source,target,amount\n{rows}a,b,about 3\n".encode())
    assert net.recognised.weight == "amount"
