"""What the reader says a plain fit would leave out."""

import igraph
import networkx as nx
import numpy as np
import pytest

from sbmviz import datasets
from sbmviz.formats.sources import Hints, read_with_hints
from sbmviz.formats.uploads import preview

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
        (datasets.load("lesmis"), {}, "weight"),
    ],
)
def test_weight(source, options, weight):
    assert read_with_hints(source, **options)[1].weight == weight


def test_sides():
    women = nx.davis_southern_women_graph()
    sources = [b",x,y\na,1,0\nb,1,1\n", datasets.load("davis"), women, igraph.Graph.Full_Bipartite(2, 3)]
    assert [read_with_hints(source)[1].sides for source in sources] == ["side", "side", "bipartite", "type"]
    women.add_edge("E1", "E2")
    assert read_with_hints(women)[1].sides is None


def test_a_preview_has_hints_even_after_an_error():
    assert preview(b",x,y\na,3,0\nb,1,1\n", "x.csv").hints == Hints("weight", "side")
    assert preview(b"", "x.csv").hints == Hints()
