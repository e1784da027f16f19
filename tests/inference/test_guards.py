"""Kernels check nothing, so all that can reach them is checked before."""

import io
import itertools
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sbmviz
from sbm_engine.jit import Ints, Struct
from sbm_engine.sampler import Sampler
from sbm_engine.state.rng import Rng
from sbmviz import Network

KARATE = sbmviz.datasets.load("karate")


def direct(edges, names=range(3), directed=False, rows=3):
    return Network(edges, directed, names, pd.DataFrame({"a": range(rows)}))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"edges": np.array([[0, 900_000]])}, "node 900,000"),
        ({"edges": np.array([[0, 2**32 + 1]])}, "node 4,294,967,297"),
        ({"edges": np.array([[0, -1]], np.int32)}, "count from 0"),
        ({"edges": np.array([[0, 1.5]])}, "whole numbers"),
        ({"edges": np.array([0, 1])}, "two columns"),
        ({"edges": np.broadcast_to(np.int32(0), (2**30, 2))}, "limit of 1,073,741,823"),
        ({"edges": [(0, 1)], "names": None}, "one name"),
        ({"edges": [(0, 1)], "directed": 2}, "True or False"),
        ({"edges": [(0, 1)], "rows": 2}, "2 rows for 3 nodes"),
    ],
)
def test_the_constructor_refuses(arguments, message):
    with pytest.raises(ValueError, match=message):
        direct(**arguments)


def test_the_constructor_takes_any_layout_of_good_edges():
    net = direct(np.asfortranarray(KARATE.edges, np.int64), pd.Index(range(34)), rows=34)
    assert sbmviz.fit(net, seed=0).entropy == sbmviz.fit(KARATE, seed=0).entropy
    with pytest.raises(ValueError, match="node 33"):
        replace(net, names=net.names[:5])


def test_edges_changed_behind_the_networks_back_do_not_reach_a_kernel():
    base = np.array([0, 1, 1, 2], np.int32)
    net = direct(base.reshape(2, 2))
    base[3] = 900_000
    with pytest.raises(ValueError, match="900,000"):
        sbmviz.Chain(net, start="one")


class Box(Struct, plain=("note",)):
    values: Ints
    count: int
    rng: Rng


def test_a_struct_takes_only_what_it_can_hold():
    assert Box(values=np.ones(2), count=np.int32(3), note="plain").values.tolist() == [1, 1]
    for fields, error in [
        ({"valeus": [1]}, AttributeError),
        ({"values": np.array([2**32 + 1])}, ValueError),
        ({"values": [0.5]}, ValueError),
        ({"count": 2**63}, ValueError),
        ({"count": 1.5}, TypeError),
        ({"rng": Box()}, TypeError),
    ]:
        with pytest.raises(error):
            Box(**fields)


def test_a_run_takes_room_only_for_the_sweeps_that_it_makes(monkeypatch):
    chain, asked, prepare = sbmviz.Chain(KARATE, seed=0), [], Sampler.prepare
    monkeypatch.setattr(
        Sampler, "prepare", lambda self, count, *rest: asked.append(count) or prepare(self, count, *rest)
    )
    assert len(chain.run(10**9, time_limit=0.01)) == chain.sweeps
    assert max(asked) < 10**6

    def fail(*_):
        raise MemoryError

    before = chain.sweeps
    monkeypatch.setattr(Sampler, "prepare", fail)
    with pytest.raises(MemoryError):
        chain.run(10)
    assert chain.sweeps == len(chain.trace) == before


def test_pieces_do_not_change_a_run(monkeypatch):
    whole = sbmviz.Chain(KARATE, seed=0).run(50, keep_labels=True)
    monkeypatch.setattr("sbmviz.inference.chain._PIECE", 7)
    assert np.array_equal(sbmviz.Chain(KARATE, seed=0).run(50, keep_labels=True).labels, whole.labels)


def test_what_had_no_seed_can_be_repeated():
    net = sbmviz.datasets.load("dolphins")
    for options in ({}, {"restarts": 3}):
        first = sbmviz.fit(net, **options)
        assert sbmviz.fit(net, seed=first.settings["seed"], **options).evaluations == first.evaluations
    chain = sbmviz.Chain(net)
    assert np.array_equal(sbmviz.Chain(net, seed=chain.seed).run(20).entropy, chain.run(20).entropy)


def places(value, path=()):
    if path:
        yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 1)):
            yield from places(value[key], (*path, key))


def edits(data):
    """Each field of a saved file with each kind of wrong value, and each array in each wrong form."""
    with zipfile.ZipFile(io.BytesIO(data)) as bundle:
        members = {name: bundle.read(name) for name in bundle.namelist()}
    fields = places(json.loads(members["sbmviz.json"])["meta"], ("meta",))
    for path, wrong in itertools.product(fields, ["x", None, 0, -1, 0.5, 10**30, float("nan"), [1]]):
        manifest = inner = json.loads(members["sbmviz.json"])
        for key in path[:-1]:
            inner = inner[key]
        inner[path[-1]] = wrong
        yield f"{path} = {wrong}", members | {"sbmviz.json": json.dumps(manifest)}
    for name in (name for name in members if name.startswith("arrays/")):
        array = np.load(io.BytesIO(members[name]))
        for number, wrong in enumerate(
            [np.stack([array, array], 1), array[1:], array.astype(str), -1 - array, array * np.nan]
        ):
            np.save(buffer := io.BytesIO(), wrong)
            yield f"{name}, form {number}", members | {name: buffer.getvalue()}


def use(result):
    repr(result), result.to_frame(), result.save(io.BytesIO())
    if isinstance(result, sbmviz.Chain):
        result.run(2), repr(result.best), result.trace.effective_groups.mean(), result.attempts
    else:
        result._repr_html_(), result.block_matrix(), result.gains


@pytest.mark.slow
@pytest.mark.parametrize("model", ["dc", "nested-dc"])
@pytest.mark.parametrize("kind", ["fit", "chain", "posterior"])
def test_an_edited_file_is_refused_or_works(kind, model):
    if kind == "chain":
        (result := sbmviz.Chain(KARATE, model, seed=0)).run(5)
    else:
        result = (
            sbmviz.fit(KARATE, model, seed=0)
            if kind == "fit"
            else sbmviz.sample(KARATE, model, chains=1, sweeps=8, seed=0)
        )
    result.save(saved := io.BytesIO())
    late, refused = [], 0
    for edit, members in edits(saved.getvalue()):
        with zipfile.ZipFile(file := io.BytesIO(), "w") as bundle:
            for name, content in members.items():
                bundle.writestr(name, content)
        try:
            loaded = sbmviz.load(file.getvalue())
        except ValueError:
            refused += 1
            continue
        try:
            use(loaded)
        except Exception as error:
            late.append(f"{edit}: {error!r}")
    assert late == []
    assert refused > 50
