import bz2
import gzip
import lzma
import struct
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import io as scipy_io
from scipy import sparse

from formats.described import notes, pairs
from formats.written import gt, mat, npy, npz, saved, sparse_npz
from sbmviz import read_network
from sbmviz.formats.questions import UnclearFileError
from sbmviz.formats.uploads import preview
from sbmviz.storage import limits

# A path 0-1-2 with weights 2 and 3, and a node without edges.
PATH = np.array([[0, 2, 0, 0], [2, 0, 3, 0], [0, 3, 0, 0], [0, 0, 0, 0]])
ARCS = np.array([[0, 1, 0, 0], [0, 0, 5, 0], [0, 0, 0, 0], [7, 0, 0, 0]])
NAMES = ["Ana", "Bo", "Inés", "Dee"]
# graph-tool 2.45 wrote this, with a property of every type.
PROPERTIES = (Path(__file__).with_name("samples") / "properties.gt").read_bytes()


def weights(net):
    return net.edge_attributes["weight"].tolist()


@pytest.mark.parametrize("dtype", ["<i8", ">i4", "u1", "f2", ">f8", np.longdouble, complex])
def test_npy_in_any_type(dtype):
    net = read_network(npy(PATH.astype(dtype)))
    assert (net.n_nodes, pairs(net), weights(net)) == (4, ["0-1", "1-2"], [2, 3])


def test_npy_is_read_as_the_array_is():
    assert pairs(read_network(npy(np.asfortranarray(ARCS > 0)))) == ["0>1", "1>2", "3>0"]
    assert pairs(read_network(npy(np.array([[5, 6], [6, 7], [9, 5]])))) == ["5-6", "5-9", "6-7"]
    for kind in "SU":
        assert pairs(read_network(npy(np.array([["a", "b"], ["b", "c"], ["c", "d"]], kind)))) == ["a-b", "b-c", "c-d"]
    records = np.array([("a", "b", 0.5), ("b", "c", 2)], [("source", "U1"), ("target", "S1"), ("weight", ">f4")])
    assert weights(read_network(npy(records))) == [0.5, 2]


def test_edges_in_columns_are_never_taken_for_a_matrix():
    ends = np.array([[0, 1, 2, 3, 3], [1, 2, 3, 0, 1]])
    with pytest.raises(ValueError, match="format='edges'"):
        read_network(npy(ends))
    assert read_network(npy(ends), format="matrix").n_nodes == 7
    net = read_network(npz(edge_index=ends, weight=np.arange(1, 6)))
    assert pairs(net) == pairs(read_network(npy(ends), format="edges")) == ["0-1", "0-3", "1-2", "1-3", "2-3"]
    assert weights(net) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csr_matrix])
def test_sparse_npz(kind, layout):
    matrix = kind(ARCS).tobsr((2, 2)) if layout == "bsr" else kind(ARCS).asformat(layout)
    net = read_network(sparse_npz(matrix))
    assert dict(zip(map(tuple, net.edges.tolist()), weights(net), strict=True)) == {(0, 1): 1, (1, 2): 5, (3, 0): 7}
    assert net.directed
    wide = read_network(sparse_npz(kind(ARCS[:2]).asformat(layout)))
    assert pairs(wide) == ["column 1-row 0", "column 2-row 1"]


def test_npz_with_names_and_labels():
    net = read_network(npz(A=PATH, names=NAMES, group=[1, 1, 2, 2], xy=np.ones((4, 2)), junk=np.array([{}])))
    assert (pairs(net), list(net.attributes)) == (["Ana-Bo", "Bo-Inés"], ["group", "xy_1", "xy_2"])
    assert "not 'junk'" in notes(net)
    parts = sparse.csr_array(ARCS)
    net = read_network(npz(adj_data=parts.data, adj_indices=parts.indices, adj_indptr=parts.indptr, adj_shape=(4, 4)))
    assert pairs(net) == ["0>1", "1>2", "3>0"]


def csr(**changes):
    return npz(**{"format": "csr", "shape": (2, 2), "data": [1], "indices": [1], "indptr": [0, 1, 1]} | changes)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (npy(np.array([{}, {}])), "never unpickled"),
        (npy(np.arange(5)), r"shape \(5,\)"),
        (npy(np.ones((2, 3, 4, 4))), "three axes"),
        (npy(PATH)[:-1], "cut off"),
        (npy(PATH) * 2, "several arrays"),
        (npy(PATH).replace(b"(4, 4), }" + b" " * 14, b"(99999999, 99999999), }"), "limit"),
        (csr(indices=[2]), "damaged.* < 2"),
        (csr(indices=[-1]), "damaged.* >= 0"),
        (csr(indices=[0.5]), "whole numbers"),
        (csr(indptr=[0, 9, 1]), "damaged.*non-decreasing"),
        (csr(indptr=[0, 9, 0]), "offsets"),
        (csr(indptr=[0, 1, 10**12]), "damaged.*index pointer"),
        (npz(format="coo", shape=(10**12, 10**12), data=[1], row=[0], col=[1]), "limit"),
        (csr(format="lil"), "format lil"),
        (mat(A=PATH)[:-9], "cut off"),
        (mat(A=PATH, B=ARCS), "'A', 'B'. Which part"),
        (mat(A=np.ones((30, 20)), prior=np.eye(3)), "part='prior'"),
        (mat(title="nothing"), "no matrix"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM" + bytes(400), "-v7"),
        (saved(scipy_io.savemat, {"A": PATH}, format="4"), "-v4"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (gt([[1], [2]]), "node 2 in a network of 2"),
        (gt([[1], []])[:-1], "cut off"),
        (gt([])[:17] + struct.pack("<Q", 10**15), "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors_name_the_cause(data, message):
    with pytest.raises(ValueError, match=message):
        read_network(data)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("kind", [np.array, sparse.csc_array])
def test_matlab_counts_from_one(kind, compressed):
    net = read_network(mat(compressed, A=kind(ARCS * 1.0), n=4))
    assert (pairs(net), sorted(weights(net))) == (["1>2", "2>3", "4>1"], [1, 5, 7])
    assert weights(read_network(mat(compressed, A=kind(PATH * 1j)))) == [2, 3]
    assert pairs(read_network(mat(compressed, A=kind(PATH > 0)))) == ["1-2", "2-3"]


def test_big_endian_matlab():
    body = struct.pack(">4I4I2H4s2I9B7x", 6, 8, 6, 0, 5, 8, 3, 3, 1, 1, b"A", 2, 9, 0, 1, 0, 0, 0, 0, 0, 1, 0)
    data = b"MATLAB 5.0 MAT-file".ljust(124) + b"\x01\0MI" + struct.pack(">2I", 14, len(body)) + body
    assert pairs(read_network(data)) == ["2>1", "2>3"]


def test_matlab_names_and_labels():
    for names in (np.array(NAMES, dtype=object), np.array(NAMES)):
        net = read_network(mat(W=PATH, regions=names, lobe=np.array(list("LLRR"), object), module=[1.0, 1, 2, 2]))
        assert net.names.tolist() == NAMES
        assert net.attributes.to_dict("list") == {"lobe": list("LLRR"), "module": [1, 1, 2, 2]}
    wide = read_network(mat(B=sparse.csc_array(ARCS[:2]), people=np.array(NAMES, object), clubs=np.array(["x", "y"])))
    assert pairs(wide) == ["Bo-x", "Inés-y"] and "same ids" not in notes(wide)


def test_facebook100():
    info = np.array([[1, 2, 0, 0, 7, 2008, 50], [1, 1, 3, 0, 7, 2009, 51], [2, 0, 3, 4, 8, 0, 9], [1] * 7], np.uint16)
    net = read_network(mat(A=sparse.csc_array(PATH * 1.0), local_info=info))
    assert list(net.attributes) == ["status", "gender", "major", "minor", "dorm", "year", "high_school"]
    assert net.attributes["year"].tolist() == [2008, 2009, pd.NA, 1]


def test_suitesparse():
    problem = {"name": "x/y", "A": sparse.csc_array(PATH), "Zeros": sparse.eye(4), "aux": {"nodename": np.array(NAMES)}}
    assert pairs(read_network(mat(Problem=problem))) == ["Ana-Bo", "Bo-Inés"]
    assert read_network(mat(Problem=problem), part="Zeros").n_edges == 4


def test_part_chooses_a_variable():
    assert read_network(mat(A=PATH, B=ARCS), part="B").directed
    assert read_network(npz(A=PATH, B=ARCS), part="B").directed
    cells = np.empty(2, object)
    cells[:] = [PATH, ARCS]
    assert read_network(mat(days=cells), part="days{2}").directed


def layers(net):
    return sorted(zip(net.edge_attributes["layer"], map(tuple, net.edges.tolist()), weights(net), strict=True))


@pytest.mark.parametrize("axis", [0, 2])
@pytest.mark.parametrize("save", [np.array, npy, lambda stack: npz(days=stack)])
def test_a_stack_becomes_layers(save, axis):
    net = read_network(save(np.stack([PATH, 2 * PATH], axis)))
    assert (net.n_nodes, net.directed) == (4, False)
    assert layers(net) == [(0, (0, 1), 2), (0, (1, 2), 3), (1, (0, 1), 4), (1, (1, 2), 6)]
    mixed = save(np.stack([PATH, ARCS], axis))
    net = read_network(mixed)
    assert net.directed and net.edge_attributes["layer"].tolist() == [0] * 4 + [1] * 3
    assert read_network(mixed, directed=False).n_edges == 5
    assert pairs(read_network(mixed, part="0")) == ["0-1", "1-2"]
    assert pairs(read_network(mixed, part="1")) == ["0>1", "1>2", "3>0"]
    with pytest.raises(ValueError, match="no slice '2' among 2"):
        read_network(mixed, part="2")


def test_a_matlab_stack_counts_from_one():
    net = read_network(mat(conn=np.dstack([PATH, 0 * PATH, PATH]), regions=np.array(NAMES, object)))
    assert net.names.tolist() == NAMES and net.edge_attributes["layer"].tolist() == [1, 1, 3, 3]
    both = mat(before=np.dstack([PATH, PATH]), after=np.dstack([PATH, ARCS]))
    with pytest.raises(ValueError, match="part='after'"):
        read_network(both)
    assert read_network(both, part="after").n_edges == 7
    assert pairs(read_network(both, part="after[2]")) == ["1>2", "2>3", "4>1"]


@pytest.mark.parametrize("save", [np.array, lambda stack: mat(conn=stack)])
def test_an_unclear_axis_is_a_question(save):
    for axis in (0, 2):
        cube = np.stack([PATH, 2 * PATH, 3 * PATH, 4 * PATH], axis)
        assert weights(read_network(save(cube))) == [2, 3, 4, 6, 6, 9, 8, 12]
    for stack, sizes in ((np.stack([ARCS] * 4), [4, 4]), (np.ones((2, 3, 4)), [7, 5])):
        with pytest.raises(UnclearFileError, match="which axis") as asked:
            read_network(save(stack))
        first, last = (read_network(save(stack), **choice.options) for choice in asked.value.choices)
        assert [first.n_nodes, last.n_nodes] == sizes and layers(first) != layers(last)


def test_matlab_objects_are_skipped():
    fields = struct.pack("<4I", 6, 8, 17, 0) + struct.pack("<2H4s2H4s2H4s", 1, 1, b"G", 1, 4, b"MCOS", 1, 3, b"map")
    fields += mat(x=np.uint32([1]))[128:]
    thing = struct.pack("<2I", 14, len(fields)) + fields
    assert pairs(read_network(mat(A=PATH) + thing)) == ["1-2", "2-3"]
    with pytest.raises(ValueError, match="holds a MATLAB object"):
        read_network(mat() + thing)


def test_compressed_arrays_obey_the_limits(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1 << 20)
    empty, full = np.zeros((600, 600)), np.ones((600, 600), bool)
    for data in (mat(True, A=empty), mat(True, A=full), saved(np.savez_compressed, empty), gzip.compress(npy(full))):
        with pytest.raises(ValueError, match="limit of 1 MB"):
            read_network(data)


def test_deep_matlab_cells():
    body = struct.pack("<2I", 14, 0)
    for _ in range(2000):
        body = struct.pack("<12I", 14, 40 + len(body), 6, 8, 1, 0, 5, 8, 1, 1, 1, 0) + body
    # The outermost cell is called A.
    body = zlib.compress(body[:40] + struct.pack("<2H4s", 1, 1, b"A") + body[48:])
    with pytest.raises(ValueError, match="nested deeper"):
        read_network(mat()[:128] + struct.pack("<2I", 15, len(body)) + body)


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, bz2.compress, lzma.compress, lambda data: pa.compress(data, "zstd", asbytes=True)]
)
def test_gt_properties(pack):
    net = read_network(pack(PROPERTIES))
    assert (pairs(net), weights(net)) == (["Ana>Bo", "Ana>Bo", "Bo>Bo", "Inés>Ana"], [2, 3, 4, 1.5])
    assert net.attributes.iloc[0].to_dict() == {
        **{"flag": True, "small": -1, "middle": 5, "large": 2**40, "real": 0.5, "long": 1.5, "flags": [True, False]},
        **{"smalls": [1], "middles": [1], "larges": [1], "pos": [0, 0.5], "longs": [0.25], "tags": ["x", "y"]},
    }
    assert net.attributes["long"].tolist() == [1.5, -2.25, 0, 1e100]
    assert "'thing': it holds Python objects" in notes(net)
    with pytest.raises(ValueError, match="cut off"):
        read_network(pack(PROPERTIES)[:-12])


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("size", "index"), [(255, "B"), (256, "H"), (65535, "H"), (65536, "I")])
def test_gt_byte_orders_and_widths(order, size, index):
    net = read_network(gt([[1, size - 1], *[[]] * (size - 1)], order, index, [3, 400]))
    assert (net.n_nodes, pairs(net), weights(net)) == (size, ["0-1", f"0-{size - 1}"], [3, 400])


def test_a_binary_format_is_known_by_its_start():
    assert preview(PROPERTIES, "x").format == "gt"
    with pytest.raises(ValueError, match="does not begin as MATLAB"):
        read_network(b"a,b\n", format="matlab")
    with pytest.raises(ValueError, match="Give the nodes as CSV"):
        read_network(b"0,1\n", nodes=npy(PATH))
