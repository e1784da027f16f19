"""Whatever happens to a file, the reader gives a network or a ValueError."""

import random
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from formats.written import gt, mat, npy, npz, saved, sparse_npz
from sbmviz import read_network

MATRIX = np.array([[0, 2, 0, 1], [2, 0, 3, 0], [0, 3, 0, 0], [0, 0, 1, 0]])
NAMES = np.array(["a", "bb", "c", "d"])
SAMPLES = {
    "x.npy": npy(MATRIX),
    "records.npy": npy(np.array([("a", "b", 1), ("b", "c", 2)], [("source", "U1"), ("target", "S1"), ("w", "f4")])),
    "x.npz": npz(A=MATRIX, names=NAMES),
    "packed.npz": saved(np.savez_compressed, A=MATRIX),
    "sparse.npz": sparse_npz(sparse.csr_array(MATRIX)),
    "x.mat": mat(A=sparse.csc_array(MATRIX * 1.0), names=NAMES.astype(object), more={"x": [1, 2, 3, 4], "y": NAMES}),
    "packed.mat": mat(True, A=MATRIX > 0, names=NAMES),
    "x.gt": (Path(__file__).with_name("samples") / "properties.gt").read_bytes(),
    "big.gt": gt([[1, 2], [2], []], ">", weights=[1, 2, 3]),
    "x.graph": b"% note\n4 3 11 1\n5 2 7\n6 1 7 3 4 4 1\n7 2 4\n8 2 1\n",
    "x.col": b"c note\np edge 4 3\nn 1 5\ne 1 2\ne 2 3\ne 3 4\n",
    "x.max": b"p max 3 2\nn 1 s\nn 3 t\na 1 2 4\na 2 3 6\n",
    "x.dl": b"dl n=2 nm=2\nlabels embedded\nmatrix labels:\nx y\ndata:\na b\na 0 1\nb 2 0\na b\na 0 3\nb 0 0\n",
    "half.dl": b"dl n=3 format=lowerhalf diagonal absent\nlabels:\na,'b b',c\ndata:\n1\n0 2\n",
    "list.dl": b"dl nr=2 nc=3 nm=2 format=edgelist2 labels embedded\ndata:\na x 2\nb y\n!\nb z 3\n",
    "nodes.dl": b"dl n=3 format=nodelist1\nlabels:\na b c\ndata:\n1 2 3\n2 3\n",
    "x.dot": b'strict digraph {\nnode [x=1]\na:p -> {b c} [weight=2]\nsubgraph cluster_s { "d" -> a [label=<<i>>] }\n}',
    "x.gdf": b"nodedef>name,label,n INT default 1\na,'A, a',2\nb,B\nedgedef>node1,node2,weight,directed\na,b,2,true\n",
}
NUMBERS = [b"0", b"-1", b"1.5", b"1e400", b"nan", b"9" * 9, b"9" * 18, b"9" * 5000]


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        start, end = rng.choice([number.span() for number in re.finditer(rb"\d+", data)] or [(at, at)])
        data = rng.choice(
            [
                data[:at],
                data[:at] + rng.randbytes(1) + data[at + 1 :],
                data[:at] + bytes([rng.randrange(20)]) + data[at + 1 :],
                data[:at] + data[other : other + 1] + data[at + 1 :],
                data[:at] + b"\xff\xff\xff\x7f" + data[at + 4 :],
                data[:at] + data[at + rng.randrange(9) :],
                data[:at] + data[other : other + rng.randrange(9)] * rng.choice([1, 300]) + data[at:],
                data[:start] + rng.choice(NUMBERS) + data[end:],
            ]
        )
    return data


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_a_network_or_a_value_error(name):
    assert read_network(SAMPLES[name], name=name).n_edges > 0
    rng = random.Random(name)
    for _ in range(60):
        with suppress(ValueError):
            read_network(damaged(SAMPLES[name], rng), name=name)
