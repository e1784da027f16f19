"""Small files that ask for much memory are refused before it is spent, and honest ones like them are read."""

import decimal
import io
import json
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from formats.described import notes, pairs
from sbmviz import read_network
from sbmviz.storage import limits

ROWS = 2000
LONG = "x" * 1000
PREFIXED = {"use_dictionary": False, "column_encoding": {"note": "DELTA_BYTE_ARRAY"}}
CAPPED = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux caps a child's memory.")
MARKET = "%%MatrixMarket matrix coordinate pattern general\n"


@pytest.fixture
def tight(monkeypatch):
    """Limits of 1 MB, so that the files are quick to write."""
    for name in ("ALWAYS_UNPACKED_BYTES", "ALWAYS_EXPANDED_BYTES"):
        monkeypatch.setattr(limits, name, 1 << 20)
    monkeypatch.setattr(limits, "PACKING_RATIO", 1)


def with_note(note, **options):
    buffer, ends = io.BytesIO(), np.zeros(len(note), np.int32)
    table = pa.table({"source": ends, "target": ends + 1, "note": note})
    parquet.write_table(table, buffer, compression="zstd", **options)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("note", "options"),
    [
        ([LONG] * ROWS, {}),
        ([LONG] * ROWS, {"row_group_size": 100, "data_page_version": "2.0"}),
        ([LONG] * ROWS, {"use_dictionary": False}),
        ([LONG] * ROWS, PREFIXED),
        ([[LONG] * ROWS], {}),
        ([{"text": LONG}] * ROWS, {}),
        ([[0] * 200_000], {}),
        (pa.array([LONG.encode()] * ROWS, pa.binary(len(LONG))), {}),
        (pa.nulls(ROWS, pa.binary(len(LONG))), {}),
        (pa.nulls(ROWS, pa.list_(pa.int64(), 200)), {}),
        (np.zeros(50_000, np.int8), {}),
    ],
    ids=range(11),
)
def test_parquet_is_measured_as_it_is_read(tight, note, options):
    with pytest.raises(ValueError, match="the limit of 1 MB"):
        read_network(with_note(note, **options))


@pytest.mark.parametrize("in_one_list", [False, pytest.param(True, marks=CAPPED)])
def test_ten_gigabytes_of_one_text_in_parquet(in_one_list):
    note = pa.DictionaryArray.from_arrays(np.zeros(200_000, np.int32), ["x" * 50_000])
    note = pa.ListArray.from_arrays([0, len(note)], note) if in_one_list else note
    # Only the cap on memory, whose message differs, can stop a single row.
    with pytest.raises(ValueError, match="needs more than the limit" if in_one_list else "could take more memory"):
        read_network(with_note(note, store_schema=False))


@pytest.mark.parametrize("value", [[], decimal.Decimal("1.5")])
def test_parquet_values_that_become_objects_count(tight, value):
    with pytest.raises(ValueError, match="the limit of 1 MB"):
        read_network(with_note([value] * 10_000))


def test_a_parquet_footer_is_not_trusted(tight):
    data = with_note([LONG] * ROWS, use_dictionary=False)
    group = parquet.read_metadata(io.BytesIO(data)).row_group(0)
    for size in (group.total_byte_size, group.column(2).total_uncompressed_size):
        # The same number of bytes, seven bits in each, now says 1.
        written = bytes((2 * size >> shift) & 127 | 128 * (shift < 21) for shift in (0, 7, 14, 21))
        data = data.replace(written, b"\x82\x80\x80\x00")
    assert parquet.read_metadata(io.BytesIO(data)).row_group(0).total_byte_size == 1
    with pytest.raises(ValueError, match="the limit of 1 MB"):
        read_network(data)


@pytest.mark.parametrize("options", [{}, PREFIXED, {"dictionary_pagesize_limit": 2000, "write_batch_size": 100}])
def test_one_long_value_in_parquet_is_no_threat(tight, options):
    note = [LONG, None, *(f"note {row}" for row in range(ROWS))]
    assert read_network(with_note(note, **options)).edge_attributes["note"].dropna().tolist() == [LONG, *note[2:]]


def test_parquet_categories_and_lists_are_read(tight):
    assert read_network(with_note(pa.array([LONG] * ROWS).dictionary_encode())).n_edges == ROWS
    net = read_network(with_note([[LONG], *(["a", f"b{row}"] for row in range(ROWS))]))
    assert net.edge_attributes["note"][1].tolist() == ["a", "b0"]


def test_parquet_categories_count_as_text_in_the_ends(tight):
    ends = pd.Categorical([LONG] * ROWS)
    with pytest.raises(ValueError, match="the limit of 1 MB"):
        read_network(pd.DataFrame({"source": ends, "target": ends}).to_parquet())
    assert pairs(read_network(pd.DataFrame({"source": [1], "target": [2]}, dtype="category").to_parquet())) == ["1-2"]


def test_parquet_text_that_is_not_utf8():
    note = pa.array([b"caf\xe9"]).view(pa.string())
    with pytest.raises(ValueError, match="damaged"):
        read_network(with_note(note))


def each(pattern, count=6000):
    return "".join(pattern.replace("#", str(number)) for number in range(count))


@pytest.mark.parametrize(
    "text",
    [
        '{"links": [], "nodes": [' + each('{"id": #, "k#": 1},')[:-1] + "]}",
        "[" + each('{"source": #, "target": 0, "k#": 1},')[:-1] + "]",
        "graph [" + each("node [ id # k# 1 ]") + "]",
        "<graphml><graph>" + each('<node id="#"><data key="k#">1</data></node>') + "</graph></graphml>",
        f"<graphml>{each('''<key id='#'><default>1</default></key>''')}<graph>"
        + each('<node id="#"/>')
        + "</graph></graphml>",
        "<gexf>" + each('<edge source="#" target="0"><attvalue for="k#" value="1"/></edge>') + "</gexf>",
    ],
    ids=lambda text: text[:12],
)
def test_a_key_for_each_node_or_edge(read, text):
    with pytest.raises(ValueError, match="6,000 different attributes"):
        read(text)


def test_a_key_for_each_node_or_edge_of_networkx():
    nodes, edges = nx.Graph(), nx.Graph((0, node, {node: 1}) for node in range(6000))
    nodes.add_nodes_from((node, {node: 1}) for node in range(6000))
    for graph in (nodes, edges):
        with pytest.raises(ValueError, match="6,000 different attributes"):
            read_network(graph)


def test_rare_attributes_are_read(read):
    nodes = [{"id": node, f"word {node % 300}": node} for node in range(3000)]
    table = read(json.dumps({"nodes": nodes, "links": []})).attributes
    assert table.shape == (3000, 300) and table["word 7"].dropna().tolist() == list(range(7, 3000, 300))


@pytest.mark.parametrize(
    "text",
    [
        f'<graphml><key id="k"><default>{LONG}</default></key><graph>' + each('<node id="#"/>') + "</graph></graphml>",
        f'*Vertices 2\n*Arcs :1 "{LONG}"\n' + each("1 2\n"),
        json.dumps([{"nodes": [{"@id": 0}]}, {"nodeAttributes": [{"po": [0] * ROWS, "n": "k", "v": LONG}]}]),
    ],
    ids=lambda text: text[:12],
)
def test_one_long_text_for_all(tight, read, text):
    with pytest.raises(ValueError, match="the limit of 1 MB"):
        read(text)


def test_many_pajek_sections(read):
    assert read("*Vertices 2\n" + each("*Arcs :#\n1 2\n")).edge_attributes["relation"].nunique() == 6000
    assert len(read("*Vertices 2\n*Arcs\n" + each("*Odd\n1\n")).notes) == 1
    for section in ("*Vector v#\n*Vertices 1\n1\n", "*Matrix :#\n1\n"):
        with pytest.raises(ValueError, match="6,000 partitions, vectors and matrices"):
            read("*Vertices 1\n" + each(section))


def test_one_long_row_does_not_widen_the_others(read):
    rows = "1 2 3" + " x" * 90_000 + "\n" + "1 2 3\n" * 20_000
    assert read("*Vertices 2\n*Arcs\n" + rows).n_edges == read(MARKET + "2 2 20001\n" + rows).n_edges == 20_001


def test_nodes_that_are_only_counted(read, monkeypatch):
    monkeypatch.setattr(limits, "UNLISTED_NODES", 100)
    assert pairs(read('*Vertices 100\n1 "a"\n*Edges\n1 2\n')) == ["2-a"]
    net = read('*Vertices 200 1\n1 "a"\n*Edges\n1 2\n')
    assert pairs(net) == ["1-2"] and "199 of them have no label" in notes(net)
    assert net.attributes.iloc[:2].fillna("").to_dict("list") == {"label": ["a", ""], "side": ["first", "second"]}
    assert pairs(read(MARKET + "60 40 1\n1 2\n")) == ["column 2-row 1"]
    assert read(MARKET + "200 200 1\n1 2\n").n_nodes == 200
    with pytest.raises(ValueError, match="200 nodes, of which at most 2 have edges"):
        read(MARKET + "120 80 1\n1 2\n")
