"""Random networks, written in each format by code that shares nothing with the readers, come back the same."""

import csv
import io
import unicodedata
from collections import Counter
from unittest.mock import patch

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import io as scipy_io
from scipy import sparse

from sbmviz import read_network
from sbmviz.formats.draft import count_repeats
from sbmviz.formats.tables import splitter
from sbmviz.formats.values import numbering

seeded = settings(derandomize=True, max_examples=60, deadline=None, database=None)
TRICKY = ["NA", "007", "7", "1e3", "nan", "a b", "a,b", "a;b", 'a"b', "é", "名前", "=1", "<b>", "a&amp;b", "a\\", "C#"]
LETTERS = st.characters(categories=["L", "N", "P", "S"], include_characters=" ", exclude_characters="#%/`")
NAMES = st.sampled_from(TRICKY) | st.text(LETTERS, min_size=1, max_size=6).map(
    lambda name: unicodedata.normalize("NFC", name).strip() or "x"
)


@st.composite
def networks(draw, names=NAMES):
    nodes = draw(st.lists(names, min_size=2, max_size=8, unique=True))
    ends = st.integers(0, len(nodes) - 1)
    return nodes, draw(st.lists(st.tuples(ends, ends), min_size=1, max_size=15))


def named(net):
    return Counter(tuple(map(str, pair)) for pair in net.names[net.edges].tolist())


def expected(nodes, edges):
    return Counter((nodes[source], nodes[target]) for source, target in edges)


@seeded
@given(
    networks(),
    st.sampled_from(",;\t| "),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_edge_lists(network, separator, quoting, ending, encoding):
    nodes, edges = network
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending)
    writer.writerows([("source", "target"), *((nodes[source], nodes[target]) for source, target in edges)])
    assert named(read_network(text.getvalue().encode(encoding), directed=True)) == expected(nodes, edges)


@seeded
@given(networks(), st.randoms(use_true_random=False), st.booleans())
def test_matrices(network, random, blanks):
    nodes, edges = network
    counts = Counter([*edges, (0, 1), (1, 0)])
    order = random.sample(range(len(nodes)), len(nodes))
    cells = [[counts[row, column] or ("" if blanks else 0) for column in order] for row in range(len(nodes))]
    text = pd.DataFrame(cells, index=nodes, columns=[nodes[column] for column in order]).to_csv()
    net = read_network(text.encode(), directed=True, weights="weight")
    assert (list(map(str, net.names)), named(net)) == (nodes, expected(nodes, counts.elements()))


@seeded
@given(networks(), st.sampled_from([nx.write_gml, nx.write_graphml, nx.write_gexf]))
def test_files_of_networkx(network, write):
    nodes, edges = network
    graph, buffer = nx.MultiDiGraph(), io.BytesIO()
    graph.add_nodes_from((name, {"rank": rank}) for rank, name in enumerate(nodes))
    graph.add_edges_from(expected(nodes, edges).elements())
    write(graph, buffer)
    net = read_network(buffer.getvalue())
    assert (list(map(str, net.names)), named(net)) == (nodes, expected(nodes, edges))
    assert net.attributes["rank"].tolist() == list(range(len(nodes)))


@seeded
@given(networks(NAMES.filter(lambda name: '"' not in name)), st.sampled_from(["*Arcs", "*arcslist"]))
def test_pajek(network, section):
    nodes, edges = network
    lines = [f"*Vertices {len(nodes)}", *(f' {at + 1} "{name}" 0.5 0.5' for at, name in enumerate(nodes)), section]
    net = read_network("\n".join([*lines, *(f"{source + 1} {target + 1}" for source, target in edges)]).encode())
    assert (list(map(str, net.names)), named(net)) == (nodes, expected(nodes, edges))


@seeded
@given(networks(NAMES.filter(lambda name: '"' not in name)))
def test_sif(network):
    nodes, edges = network
    text = "".join(f"{nodes[source]}\tbinds\t{nodes[target]}\n" for source, target in edges) + "\n".join(nodes)
    net = read_network(text.encode(), name="x.sif", directed=True)
    assert (sorted(map(str, net.names)), named(net)) == (sorted(nodes), expected(nodes, edges))


@seeded
@given(networks(), st.booleans(), st.booleans())
def test_matrix_market(network, symmetric, dense):
    nodes, edges = network
    matrix = sparse.coo_array((np.ones(len(edges), int), tuple(zip(*edges, strict=True))), shape=(len(nodes),) * 2)
    counts, buffer = (matrix + matrix.T if symmetric else matrix).toarray(), io.BytesIO()
    scipy_io.mmwrite(buffer, counts if dense else sparse.coo_array(counts))
    net = read_network(buffer.getvalue(), directed=True, weights="weight")
    assert Counter(map(tuple, net.edges.tolist())) == +Counter(dict(np.ndenumerate(counts)))


@settings(seeded, max_examples=300)
@given(
    st.lists(
        st.lists(
            st.sampled_from(["a", "1", "é", "", " ", "#", "#a", '"a b"', '"a,""b"', '"\n"', "\t"]),
            min_size=2,
            max_size=2,
        )
    ),
    st.sampled_from(", \t"),
    st.booleans(),
)
def test_the_fast_splitter_agrees_with_the_slow_one(cells, separator, tags):
    data = "".join(separator.join(row) + "\n" for row in [["p", "q"], *cells]).encode()

    def outcome(split):
        try:
            return split(splitter.Splitter(data, separator, tags)).fillna("?").to_dict("split")
        except ValueError as error:
            return str(error)

    with patch.object(splitter, "FIRST_CHUNK", 1):
        assert outcome(splitter.Splitter.grid) == outcome(lambda text: splitter.grid_of(list(text.rows())))


@pytest.mark.parametrize("n_nodes", [30, 3000])
def test_large_inputs_are_numbered_and_counted_like_small_ones(monkeypatch, n_nodes):
    edges = np.random.default_rng(n_nodes).integers(n_nodes, size=(20_000, 2), dtype=np.int32)
    columns = [pd.Series(side).map(lambda node: f"{node % 7 * 'é'}{node}x").astype("str") for side in edges.T]
    monkeypatch.setattr(numbering, "LARGE", 10)
    monkeypatch.setattr(numbering, "_BLOCK", 3000)
    codes, names = numbering.number_nodes(*columns)
    cells = np.column_stack(columns)
    assert (names[codes] == cells).all() and names.tolist() == list(dict.fromkeys(cells.ravel()))
    distinct = set(map(tuple, edges.tolist()))
    opposites = sum(source < target and (target, source) in distinct for source, target in distinct)
    assert count_repeats(edges) == (len(edges) - len(distinct), opposites)


SAMPLES = [
    b'source,target,weight\na,b,1\n"b c",a,2\n',
    b",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
    b"% bip\n1 2\n2 2 1\n",
    b"a b {'weight': 1}\nb c {}\n",
    b'graph [ node [ id 1 label "a" ] node [ id 2 ] edge [ source 1 target 2 value 1 ] ]',
    b'<graphml ><key id="k" attr.type="int"/><graph><node id="a"><data key="k">1</data></node></graph></graphml>',
    b'*Vertices 3 1\n1 "a"\n*Edges\n1 2 1\n*Matrix\n1 0\n*Partition p\n*Vertices 3\n1\n1\n2\n',
    b"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n2 2 3\n",
    b'{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 1, "target": 2}]}',
]


@pytest.mark.parametrize("sample", SAMPLES, ids=range(len(SAMPLES)))
def test_a_damaged_file_gives_a_network_or_a_message_of_ours(sample):
    random = np.random.default_rng(0)
    for _ in range(60):
        start = int(random.integers(len(sample)))
        filler = [b"", b"\n", b",", b" ", b'"', b"0", b"\xe9", b"#"][random.integers(8)]
        damaged = sample[:start] + filler + sample[start + int(random.choice([0, 1, 3, 9, 999])) :]
        try:
            net = read_network(damaged)
        except ValueError as error:
            assert str(error)[0].isupper() and str(error)[-1] in ".?", damaged
        else:
            assert len(net.attributes) == net.n_nodes > net.edges.max(initial=-1)
