"""What a source says about its edges stays with those edges."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from formats.described import notes, pairs
from sbmviz import read_network
from sbmviz.network.dtypes import TEXT, with_text


def held(net, *titles):
    """Each edge by name with its values, sorted. A missing value is None."""
    table = net.edge_attributes[list(titles or net.edge_attributes)].astype(object)
    ends = [list(map(str, pair)) for pair in net.names[net.edges].tolist()]
    rows = zip(ends, table.where(table.notna(), None).to_numpy().tolist(), strict=True)
    return sorted(((">".join(pair) if net.directed else "-".join(sorted(pair)), *row) for pair, row in rows), key=str)


FRAME = pd.DataFrame(
    {"source": list("abcc"), "target": list("bcda"), "weight": [2.5, 0, np.nan, -1], "code": ["007", "1", "x", "7"]}
)
GRAPH = nx.from_pandas_edgelist(FRAME, edge_attr=True)
del GRAPH.edges["c", "d"]["weight"]


def written(write, *before, **options):
    write(*before, buffer := io.BytesIO(), **options)
    return buffer.getvalue()


SOURCES = {
    "csv": lambda: FRAME.to_csv(index=False).encode(),
    "decimal commas": lambda: FRAME.to_csv(index=False, sep=";", decimal=",", na_rep="NA").encode(),
    "excel": lambda: written(FRAME.to_excel, index=False),
    "parquet": FRAME.to_parquet,
    "frame": lambda: FRAME.set_axis([5, 5, 2, 9]),
    "dictionaries": lambda: written(nx.write_edgelist, GRAPH),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_keeps_its_columns(source):
    kept = [("a-b", 2.5, "007"), ("a-c", -1, "7"), ("c-d", None, "x")]
    net = read_network(SOURCES[source]())
    assert held(net, "weight", "code") == kept and net.edge_attributes.dtypes.to_dict() == {
        "weight": float,
        "code": TEXT,
    }
    assert "keep_zeros" in notes(net)
    with_zeros = read_network(SOURCES[source](), keep_zeros=True)
    assert held(with_zeros, "weight", "code") == sorted([*kept, ("b-c", 0, "1")])
    assert held(read_network(with_zeros)) == held(with_zeros)


@pytest.mark.parametrize(
    ("cells", "dtype", "values"),
    [
        (["1", "-2", "0"], "int64", [1, -2, 0]),
        (["1", "", "n/a"], "float64", [1, None, None]),
        (["0,5", "1.200,5", "−3"], "float64", [0.5, 1200.5, -3]),
        (["1e-3", "0.25", "inf"], "float64", [0.001, 0.25, np.inf]),
        (["7", "007", ""], TEXT, ["7", "007", None]),
        (["7", "8", "0x1F"], TEXT, ["7", "8", "0x1F"]),
        (["1", "2", "12345678901234567891"], TEXT, ["1", "2", "12345678901234567891"]),
        (["yes", "no", "NA"], TEXT, ["yes", "no", "NA"]),
        (["+", "-", "-"], TEXT, ["+", "-", "-"]),
    ],
)
@pytest.mark.parametrize("above", [0, 300])
def test_cells_become_numbers_only_if_nothing_is_lost(read, cells, dtype, values, above):
    rows = "".join(f"a;b{row};{cell}\n" for row, cell in enumerate(["5"] * above + cells))
    column = read(f"source;target;label\n{rows}").edge_attributes["label"][above:]
    assert (column.dtype, column.astype(object).where(column.notna(), None).tolist()) == (dtype, values)


def test_words_under_the_title_of_a_weight_are_kept(read):
    assert held(read("source,target,interaction\na,b,binds\nb,c,\n")) == [("a-b", "binds"), ("b-c", None)]


def test_types_in_memory_are_kept():
    columns = {
        "weight": np.array([1, 2], np.float32),
        "digits": ["1", "2"],
        "kind": pd.Categorical(["x", "y"]),
        "gappy": pd.array([1, None], "Int8"),
        "when": pd.to_datetime(["2020-01-01", "2021-01-01"]),
    }
    net = read_network(pd.DataFrame({"source": [0, 1], "target": [1, 2], **columns}))
    assert net.edge_attributes.dtypes.to_dict() == with_text(pd.DataFrame(columns)).dtypes.to_dict()


@pytest.mark.parametrize(
    "source",
    [
        b"1 2 3\n2 3 1\n",
        b"% sym\n1 2 3\n2 3 1\n",
        [(1, 2, 3), (2, 3, 1)],
        np.array([[1, 2, 3], [2, 3, 1]]),
        [(1, 2, {"weight": 3}), (2, 3, {"weight": 1})],
        b"*Vertices 3\n*Edges\n1 2 3\n2 3\n",
    ],
)
def test_an_untitled_weight_is_called_weight(source):
    assert read_network(source).edge_attributes.to_dict("list") == {"weight": [3, 1]}


MATRIX = np.array([[0, 2, 0, 0], [2, 0, -3, 0], [0, -3, 0, 0], [0, 0, 0, 7]])


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array, pd.DataFrame])
@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_the_entries_of_a_matrix_are_its_weights(kind, dtype):
    net = read_network(kind(MATRIX.astype(dtype)))
    assert held(net) == [("0-1", 2), ("1-2", -3), ("3-3", 7)] and net.edge_attributes["weight"].dtype == dtype


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (",c,a,b\na,0,0,5\nb,2,0,0\nc,0,0,0\n", {}, [("a>b", 5), ("b>c", 2)]),
        (",a,b,c\na,0,2,0\nb,-3,0,1\nc,0,0,0\n", {"directed": False}, [("a-b", -3), ("b-c", 1)]),
        (",a,b,c\na,,4,0\nb,,,1\nc,,,\n", {"directed": True}, [("a>b", 4), ("b>a", 4), ("b>c", 1), ("c>b", 1)]),
        (",x,y\na,4,0\nb,,2\n", {"keep_zeros": True}, [("a-x", 4), ("a-y", 0), ("b-y", 2)]),
        (",a,b,c\na,,1,NA\nb,1,,0\nc,0,0,\n", {"keep_zeros": True}, [("a-b", 1), ("a-c", 0), ("b-c", 0)]),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n0\n.5\n0\n", {}, [("1-2", 0.5)]),
        ("%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2 0\n", {"keep_zeros": True}, [("1-2", 0)]),
        ("%%MatrixMarket matrix array real skew-symmetric\n2 2\n4\n", {"directed": True}, [("1>2", -4), ("2>1", 4)]),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", {}, [("1-2",)]),
        ("*Vertices 2\n*Matrix\n0 3\n3 0\n", {"keep_zeros": True}, [("1-1", 0), ("1-2", 3), ("2-2", 0)]),
        ("*Vertices 2\n*Edges\n1 2\n", {}, [("1-2",)]),
        (
            '*Vertices 3\n*Arcs :1 "likes"\n1 2 5\n1 3 0\n*Edges\n2: 2 3 4\n1: 3 3\n',
            {},
            [("1>2", 5, "likes"), ("1>3", 0, "likes"), ("2>3", 4, "2"), ("3>2", 4, "2"), ("3>3", 1, "likes")],
        ),
        ("a pp b c\nd\nb pd c\n", {"format": "sif"}, [("a-b", "pp"), ("a-c", "pp"), ("b-c", "pd")]),
        ("a b {'k': 'x, y'}\nb c {}\n", {}, [("a-b", "x, y"), ("b-c", None)]),
        ('{"edges": [{"from": "a", "to": "b", "n": 2}]}', {}, [("a-b", 2)]),
        (
            '<gexf><edge source="a" target="b" weight="2.5" kind="kin"/><edge source="b" target="c"/></gexf>',
            {},
            [("a-b", "kin", 2.5), ("b-c", None, 1)],
        ),
    ],
)
def test_values_follow_their_edges(read, text, options, expected):
    assert held(read(text, **options)) == expected


def test_zeros_among_fractions_are_pointed_out_but_not_among_counts(read):
    assert "2 cells of zero as no edge. Set keep_zeros" in notes(read(",a,b,c\na,1,0,.5\nb,0,1,.2\nc,.5,.2,1\n"))
    assert "keep_zeros" not in notes(read(",a,b,c\na,1,0,5\nb,0,1,2\nc,5,2,1\n"))


def test_a_sparse_matrix_keeps_only_the_zeros_that_it_stores():
    matrix = sparse.coo_array(([0, 2, 2], ([2, 0, 1], [0, 1, 0])), shape=(3, 3))
    assert held(read_network(matrix, keep_zeros=True)) == [("0-1", 2), ("0-2", 0)]
    assert held(read_network(matrix)) == [("0-1", 2)]


@pytest.mark.parametrize(("size", "error", "places"), [(5, 1e-16, 17), (40, 1e-7, 17), (40, 1e-5, 3)])
def test_correlations_that_differ_by_rounding_are_undirected(size, error, places):
    rng = np.random.default_rng(0)
    exact = np.corrcoef(rng.normal(size=(size, 50)))
    rounded = (exact + rng.uniform(-error, error, exact.shape)).round(places)
    assert (rounded != rounded.T).any()
    net = read_network(rounded, keep_zeros=True)
    assert not net.directed
    np.testing.assert_array_equal(net.edge_attributes["weight"], rounded[np.triu_indices(size)])


def test_small_real_differences_still_mean_direction():
    shares = np.full((8, 8), 0.5)
    shares[0, 1] = 0.4
    assert read_network(shares).directed and read_network(np.full((8, 8), 10**7) + np.eye(8, k=1)).directed
    assert read_network(np.eye(8) + 1e-7 * np.eye(8, k=1)).directed


def test_counts_repeat_the_other_columns_and_are_not_kept(read):
    net = read("source,target,n,kind\na,b,2,x\nb,c,0,y\nc,a,1,z\n", weights="n")
    assert held(net) == [("a-b", "x"), ("a-b", "x"), ("a-c", "z")]
    again = read_network(read("source,target,n\na,b,2\n"), weights="n")
    assert again.edge_attributes.shape == (2, 0)
    assert read_network(nx.Graph([(0, 1, {"weight": 2}), (1, 2)]), weights="weight").n_edges == 3
    with pytest.raises(ValueError, match="keep_zeros"):
        read("a,b,0\n", weights=2, keep_zeros=True)


def test_a_multigraph_keeps_its_own_keys_in_both_directions():
    graph = nx.MultiGraph([("a", "b", "work", {"hours": 8}), ("a", "b", "home", {})])
    expected = [("a>b", 8, "work"), ("a>b", None, "home"), ("b>a", 8, "work"), ("b>a", None, "home")]
    assert held(read_network(graph, directed=True)) == expected
    assert read_network(nx.MultiGraph([(0, 1), (0, 1)])).edge_attributes.columns.empty


def test_a_multiplex_list_keeps_each_layers_edge(read):
    net = read("source,target,layer\na,b,work\nb,a,lunch\na,b,kin\nb,c,work\n")
    assert held(net) == [("a-b", "kin"), ("a-b", "lunch"), ("a-b", "work"), ("b-c", "work")]
    assert pairs(net.simplified()) == ["a-b", "b-c"] and "differed in 'layer'" in notes(net.simplified())
