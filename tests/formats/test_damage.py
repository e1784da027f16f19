"""A damaged file gives a network or one of the reader's own errors."""

import json
import random
import re
import traceback
from pathlib import Path

import pandas as pd
import pytest

import sbmviz
from formats import samples

DOCUMENTS = {name: getattr(samples, name) for name in ("NODE_LINK", "ELEMENTS", "CX", "CX2", "VOSVIEWER")}
TEXTS = {name: json.dumps(document) for name, document in DOCUMENTS.items()} | {
    "pajek": samples.PROJECT,
    "graphml": samples.NESTED,
    "gexf": samples.DYNAMIC,
    "gml": 'graph [ node [ id 1 label "C:\\" n 2 ] node [ id 2 label "b" ] edge [ source 1 target 2 value 3 ] ]',
    "coordinate": "%%MatrixMarket matrix coordinate real general\n3 2 2\n1 2 0.5\n3 1 2\n",
    "array": "%%MatrixMarket matrix array integer symmetric\n2 2\n0\n1\n3\n",
}
FRAME = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "weight": [1.5, 2], "tags": [["x"], []]})
FILES = {name: text.encode() for name, text in TEXTS.items()} | {"parquet": FRAME.to_parquet(compression=None)}
STRAYS = [None, True, 0, -1, 1.5, 10**19, 10**400, float("nan"), float("inf"), "", "x", [], [[1]], [{}], {}, {"id": []}]
COUNTS = [b"0", b"-1", b"99999", b"4294967296", b"9" * 19, b"9" * 400, b"9" * 5000, b"1e999", b"nan"]


def check(data, **options):
    try:
        net = sbmviz.read_network(data, **options)
    except ValueError as error:
        # An error from the child process brings its traceback as text.
        from_child = isinstance(error.__cause__, ChildProcessError)
        trace = str(error.__cause__) if from_child else "".join(traceback.format_tb(error.__traceback__))
        file, line = re.findall(r'File "(.*)", line .*\n +(.*)', trace)[-1]
        assert Path(sbmviz.__file__).parent in Path(file).parents and line.startswith("raise"), data
    else:
        assert len(net.attributes) == net.n_nodes and len(net.edge_attributes) == net.n_edges


def replaced(value, stray):
    """The document with the stray in each position, and with each key left out."""
    yield stray
    if isinstance(value, list):
        for at, item in enumerate(value):
            yield from ([*value[:at], other, *value[at + 1 :]] for other in replaced(item, stray))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from (value | {key: other} for other in replaced(item, stray))
            if stray is None:
                yield {other: value[other] for other in value if other != key}


def damaged(data, rng):
    at = rng.randrange(len(data))
    yield data[:at]
    yield data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :]
    yield data[:at] + data[rng.randrange(len(data)) :]
    number = rng.choice(list(re.finditer(rb"\d+", data)))
    yield data[: number.start()] + rng.choice(COUNTS) + data[number.end() :]


@pytest.mark.parametrize("name", DOCUMENTS)
def test_values_of_the_wrong_type(name):
    documents = [document for stray in STRAYS for document in replaced(DOCUMENTS[name], stray)]
    for document in random.Random(1).sample(documents, 80):
        check(json.dumps(document).encode(), format="json")


@pytest.mark.parametrize("name", FILES)
def test_damaged_bytes(name):
    rng = random.Random(1)
    for _ in range(15):
        for data in damaged(FILES[name], rng):
            check(data)
