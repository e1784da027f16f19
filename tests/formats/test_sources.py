import bz2
import datetime
import gzip
import io
import lzma
import tarfile
import zipfile
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse

import sbmviz
from formats.described import notes, pairs
from sbmviz import read_network
from sbmviz.formats.sources import as_network
from sbmviz.formats.uploads import preview
from sbmviz.storage import limits

EDGES = b"source,target,weight\na,b,2\nb,c,1\n"
NODES = b"Id,age,code\nc,30,007\nb,,1\na,10,2\nalone,5,3\n"
PATH = ["a-b", "b-c"]


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, data in files.items():
            bundle.writestr(name, data)
    return buffer.getvalue()


def workbook(sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped({"x": data})])
def test_packing_is_recognised_by_content(read, pack):
    assert pairs(read(pack(EDGES), "download")) == pairs(read(pack(workbook({"s": [["a", "b"], ["b", "c"]]})))) == PATH
    with pytest.raises(ValueError, match="cut off"):
        read(pack(EDGES)[:-12])


def test_the_name_inside_the_packing_counts(read):
    assert pairs(read(gzip.compress(b"a binds b c\n"), "x.sif.gz")) == ["a-b", "a-c"]


def test_archives_and_folders_bring_their_node_table(read, tmp_path):
    files = {
        "edges.csv": "# source, target\n0,1\n",
        "nodes.csv": '# index, name, _pos\n0,a,"array([1, 2])"\n1,b,x\n2,c,x\n',
        "gprops.csv": "# prop_name, value\nname,x\n",
        "README.txt": "Read me",
    }
    (tmp_path / "folder").mkdir()
    for name, text in files.items():
        (tmp_path / "folder" / name).write_text(text)
    for net in (read(zipped({**files, "__MACOSX/._edges.csv": "?"})), read_network(tmp_path / "folder")):
        assert (pairs(net), net.attributes["name"].tolist()) == (["0-1"], ["a", "b", "c"])


def test_a_tar_as_konect_packs_it(read):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:bz2") as tape:
        for name, data in {"x/out.x": b"% asym\n1 2\n", "x/meta.x": b"a: b", "x/README.x": b"hi"}.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            tape.addfile(entry, io.BytesIO(data))
    assert pairs(read(buffer.getvalue())) == ["1>2"]


def tarred(files, format=tarfile.PAX_FORMAT):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=format) as tape:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size, entry.type = len(data), tarfile.DIRTYPE if name.endswith("/") else tarfile.REGTYPE
            tape.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


@pytest.mark.parametrize("format", [tarfile.PAX_FORMAT, tarfile.GNU_FORMAT, tarfile.USTAR_FORMAT])
def test_long_names_in_a_tar(read, format):
    folder = "é" * 60 + "/"
    data = tarred({folder: b"", folder + "nodes.csv": NODES, folder + "edges.csv": EDGES}, format)
    assert read(data).names.tolist() == ["a", "b", "c", "alone"]
    with pytest.raises(ValueError, match="cut off"):
        read(data[: data.index(EDGES) + 25])


@pytest.mark.parametrize("pack", [tarred, zipped])
@pytest.mark.parametrize("name", ["{}.csv", "{}/", "{}.npy"])
def test_archives_of_too_many_entries(read, monkeypatch, pack, name):
    monkeypatch.setattr(limits, "PACKED_FILES", 10)
    with pytest.raises(ValueError, match="more files than the limit of 10"):
        read(pack({name.format(number): b"" for number in range(50)}))


def test_a_chain_of_tar_headers(read):
    one = tarred({"x" * 200: b""})[:1024]
    assert pairs(read(one * 20 + tarred({"edges.csv": EDGES}))) == PATH
    for data in (one * 5000 + tarred({"edges.csv": EDGES}), tarred({"1" * 200_000: EDGES})):
        with pytest.raises(ValueError, match=r"damaged|limit"):
            read(data)


def test_a_damaged_tar_header_is_not_the_end(read):
    data = tarred({"edges.csv": EDGES, "nodes.csv": NODES})
    with pytest.raises(ValueError, match="damaged"):
        read(data.replace(b"nodes.csv", b"nodez.csv"))


def test_a_list_of_edges_comes_before_a_drawing_of_it(read):
    drawing = "graph { x -- y }"
    assert pairs(read(zipped({"edges.csv": EDGES, "picture.dot": drawing}))) == PATH
    assert pairs(read(zipped({"remarks.txt": "Hello", "picture.dot": drawing}))) == ["x-y"]


def test_several_networks_need_a_choice(read):
    both = zipped({"one.csv": EDGES, "two.csv": "1,2\n"})
    with pytest.raises(ValueError, match=r"'one\.csv', 'two\.csv'"):
        read(both)
    assert pairs(read(both, part="two.csv")) == ["1-2"]


def test_limits(read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1 << 20)
    large = b"1,2\n" * 300_000
    for data in (gzip.compress(large), zipped({"x": large}), zipped({"x": gzip.compress(large)})):
        with pytest.raises(ValueError, match="limit of 1 MB"):
            read(data)
    with pytest.raises(ValueError, match="packed more than"):
        read(gzip.compress(gzip.compress(gzip.compress(gzip.compress(EDGES)))))
    with pytest.raises(ValueError, match="100,000 columns"):
        read(b"1," * 200_000)
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 10)
    assert "over the limit" in preview(EDGES, "x.csv").error


def test_excel_finds_the_table(read):
    rows = [[], [None, "Survey"], [None, "From", "To", "Weight"], [None, 7, "007", 1.0], [None, "NA", 7.0, 2]]
    net = read(workbook({"About": [["Read this first"]], "Data": rows}))
    assert pairs(net) == ["007-7", "7-NA"]
    assert "'Data'" in notes(net)
    assert (
        pairs(read(workbook({"m": [[None, "a", "b", "c"], ["a", None, 1], ["b", 1, None, 1], ["c", None, 1]]}))) == PATH
    )
    with pytest.warns(UserWarning, match="Row 6"):
        read(workbook({"Data": [*rows, [None, "x"]]}))


TIES = [["Ana", "Bo"], ["Ana", "Cy"], ["Bo", "Cy"], ["Cy", "Dee"]]
PEOPLE = [["room", "pupil"], *zip("xxyyy", ["Dee", "Cy", "Bo", "Ana", "Eve"], strict=True)]


@pytest.mark.parametrize("titles", [[["from", "to"]], [["pupil", "chose"]], []])
@pytest.mark.parametrize("order", [1, -1])
def test_a_sheet_of_people_is_known_by_its_content(read, titles, order):
    sheets = [("Sheet1", titles + TIES), ("About", [["A survey"]]), ("Sheet2", PEOPLE)]
    net = read(workbook(dict(sheets[::order])), header=bool(titles))
    assert pairs(net) == ["Ana-Bo", "Ana-Cy", "Bo-Cy", "Cy-Dee"]
    assert (net.names[-1], net.attributes["room"].tolist()) == ("Eve", list("yyxxy"))


def test_a_sheet_of_numbered_people(read):
    people = [["no", "year", "score"], *([number, 1 + number % 2, 50 + number] for number in range(1, 9))]
    net = read(workbook({"Pupils": people, "Friends": [[number, number + 1] for number in range(1, 8)]}))
    assert (net.n_edges, net.attributes["score"].tolist()) == (7, list(range(51, 59)))


@pytest.mark.parametrize(
    "rival",
    [[["from", "to"], ["Bo", "Ana"], ["Cy", "Bo"], ["Ana", "Cy"]], [[None, "Bo", "Cy"], ["Bo", 0, 1], ["Cy", 1, 0]]],
)
def test_several_sheets_need_a_choice(read, rival):
    data = workbook({"People": PEOPLE, "Friends": [["from", "to"], *TIES], "Advice": rival})
    with pytest.raises(ValueError, match=r"'Friends', 'Advice'\. Which part"):
        read(data)
    net = read(data, part="advice")
    assert "Bo-Cy" in pairs(net) and "Cy-Dee" not in pairs(net) and list(net.attributes) == ["room"]


def test_a_codebook_is_no_rival(read):
    codebook = [["variable", "meaning"], ["from", "who chose"], ["to", "who was chosen"]]
    net = read(workbook({"Codebook": codebook, "Data": [["from", "to"], *TIES]}))
    assert net.n_edges == 4 and "not 'Codebook'" in notes(net)


def test_a_workbook_as_the_node_table(read):
    net = read(b"from,to\nAna,Bo\n", nodes=workbook({"A": [["from", "to"], *TIES], "B": PEOPLE}))
    assert net.attributes["room"].tolist() == list("yyxxy")


def test_typed_cells_are_the_same_in_old_and_new_excel(read):
    rows = [
        ["from", "to", "weight", "when", "met"],
        ["a", "b", 1234.5, datetime.date(2024, 1, 13), True],
        ["b", "c", 1.234, datetime.datetime(2024, 2, 1, 13, 45), False],
    ]
    new = read(workbook({"s": rows})).edge_attributes
    assert new["weight"].tolist() == [1234.5, 1.234]
    assert new["when"].tolist() == ["2024-01-13", "2024-02-01 13:45:00"]
    assert read_network(Path(__file__).with_name("samples") / "typed.xls").edge_attributes.equals(new)


def test_nodexl(read):
    sheets = {
        "Edges": [[None, None, "Visual Properties"], ["Vertex 1", "Vertex 2", "Color"], ["b", "a"], ["b", "c"]],
        "Vertices": [[None, "Visual Properties", "Other"], ["Vertex", "Color", "Age"], *([n, None, 3] for n in "abcd")],
        "Misc": [["Per-Workbook Setting", "Value"], ["Graph Directedness", "Directed"]],
    }
    net = read(workbook(sheets))
    assert (pairs(net), net.n_nodes, list(net.attributes)) == (["b>a", "b>c"], 4, ["Age"])


def test_old_excel():
    assert pairs(read_network(Path(__file__).with_name("samples") / "edges.xls")) == ["007-7", "7-Inés"]


def test_entities_in_a_workbook_are_refused(read):
    with zipfile.ZipFile(io.BytesIO(workbook({"s": [["a", "b"]]}))) as bundle:
        files = {name: bundle.read(name) for name in bundle.namelist()}
    files["xl/workbook.xml"] = b'<!DOCTYPE w [<!ENTITY a "text">]>' + files["xl/workbook.xml"]
    with pytest.raises(ValueError, match="never expanded"):
        read(zipped(files))


def test_parquet(read):
    data = pd.DataFrame({"when": pd.to_datetime(["2020", "2021"]), "src": ["a", "b"], "dst": ["b", "c"]}).to_parquet()
    assert pairs(read(data, "unnamed")) == PATH
    with pytest.raises(ValueError, match="cut off"):
        read(data[:-20])


def test_node_table(read):
    net = read(EDGES, nodes=NODES)
    assert net.names.tolist() == ["a", "b", "c", "alone"]
    assert net.attributes["age"].tolist() == [10, pd.NA, 30, 5]
    assert net.attributes["code"].tolist() == ["2", "1", "007", "3"]
    assert "adds 1 node" in notes(net)
    assert read(EDGES, nodes=b"c;x\na;y\n").attributes["column 2"].fillna("").tolist() == ["y", "", "x"]
    assert read(EDGES, nodes=b"name\na\nAnn Lee\n").names[-1] == "Ann Lee"
    assert read("1 2\n", nodes=b",id,x\n0,2,p\n1,1,q\n2,3,r\n").attributes["x"].tolist() == ["q", "p", "r"]
    for frame in (
        pd.DataFrame({"x": [1, 2, 3]}, index=list("cba")),
        pd.DataFrame({"x": [1, 2, 3], "who": list("cba")}),
    ):
        assert read(EDGES, nodes=frame).attributes["x"].tolist() == [3, 2, 1]
    assert read("0 1\n", nodes=pd.DataFrame({"x": ["p", "q"]})).attributes["x"].tolist() == ["p", "q"]
    with pytest.raises(ValueError, match="Line 6 of the node table repeats the node 'a'"):
        read(EDGES, nodes=NODES + b"a,1,1\n")
    with pytest.raises(ValueError, match="belong together"):
        read(EDGES, nodes=b"id,x\nq,1\n")


def test_networkx_keeps_its_own_nodes():
    graph = nx.MultiDiGraph([((0, 1), 7), ((0, 1), 7), (7, "7")])
    graph.add_node("alone", age=3)
    graph.add_edge("7", "alone", weight=0)
    net = read_network(graph)
    assert (net.names.tolist(), net.edges.tolist()) == (list(graph), [[0, 1], [0, 1], [1, 2], [2, 3]])
    assert net.directed and net.attributes["age"][3] == 3
    assert read_network(nx.Graph([(1, 2)]), directed=True).n_edges == 2
    assert read_network(nx.karate_club_graph(), weights="weight").n_edges == 231
    assert read_network(nx.Graph()).n_nodes == 0


def test_igraph():
    net = read_network(igraph.Graph(3, [(1, 0)], directed=True, vertex_attrs={"name": list("abc"), "x": [1, 2, 3]}))
    assert (pairs(net), net.attributes.to_dict("list")) == (["b>a"], {"x": [1, 2, 3]})


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.lil_array, np.array, pd.DataFrame])
def test_matrices(kind):
    assert pairs(read_network(kind(np.array([[0, 2, 0], [2, 0, 0], [0, 0, 0]])), weights="weight")) == ["0-1"] * 2
    assert pairs(read_network(kind(np.array([[0, 1, 0], [0, 0, 0], [0, 0, 1]], dtype=bool)))) == ["0>1", "2>2"]
    assert read_network(kind(np.eye(3, 5))).n_nodes == 8


def test_frames():
    graph = nx.relabel_nodes(nx.path_graph(5), {n: 10 * n for n in range(5)})
    for frame in (nx.to_pandas_edgelist(graph), nx.to_pandas_adjacency(graph), list(graph.edges), graph.edges):
        net = read_network(frame)
        assert (net.names.tolist(), pairs(net)) == (list(graph), pairs(read_network(graph)))
    edges = pd.DataFrame({"p": ["a", "b"], "q": ["b", "c"], "n": [1, 2]}, index=[5, 9])
    for frame in (edges, edges.astype({"p": "category"}), edges.astype(object), edges.set_index(["p", "q"])):
        assert pairs(read_network(frame)) == PATH
    assert read_network(pd.crosstab(edges.p + "x", edges.q)).n_nodes == 4
    assert read_network(pd.DataFrame({"u": [7, "7"], "v": [(1, 2), 7]})).names.tolist() == [7, (1, 2), "7"]
    assert read_network(pd.DataFrame({"u": [1, 2], "v": [2.0, 3.0]})).names.tolist() == [1, 2, 3]
    with pytest.warns(UserWarning, match=r"missing end.* Row 9 "):
        read_network(edges.assign(q=["b", None]))


def test_open_files_and_networks():
    assert pairs(read_network(io.BytesIO(EDGES))) == pairs(read_network(io.StringIO(EDGES.decode()))) == PATH
    blogs = sbmviz.datasets.load("polblogs")
    assert as_network(blogs) is blogs
    assert read_network(blogs, largest_component=True, simplify=True).n_nodes == 1222


@pytest.mark.parametrize(("source", "message"), [("absent.csv", "Cannot read absent.csv"), (3, "int"), ({}, "dict")])
def test_what_is_no_network(source, message):
    with pytest.raises(ValueError, match=message):
        read_network(source)


def test_preview():
    seen = preview(EDGES, "x.csv", weights="weight")
    assert (seen.network.summary, seen.error, seen.format) == ("3 nodes, 3 undirected edges", "", "edges")
    assert (seen.columns, seen.endpoints) == (("source", "target", "weight"), ("source", "target"))
    assert seen.weight_columns == ("weight",) and seen.head["target"].tolist() == ["b", "c"]
    assert seen.notes == seen.network.notes


def test_a_failed_preview_offers_the_columns():
    seen = preview(b"source,target,other\na,,b\n", "x.csv")
    assert seen.network is None and "No row" in seen.error and seen.columns == ("source", "target", "other")


def test_preview_never_opens_a_path(tmp_path):
    (tmp_path / "edges.csv").write_bytes(EDGES)
    (tmp_path / "nodes.csv").write_bytes(NODES)
    assert preview(str(tmp_path / "edges.csv"), "x").network is None
    assert preview(EDGES, "x", nodes=str(tmp_path / "nodes.csv")).network is None
    assert preview(EDGES, "x", nodes=tmp_path / "nodes.csv").network is None
