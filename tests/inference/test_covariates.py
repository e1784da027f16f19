"""Results that use columns: saving, sampling, warnings, the command line and errors."""

import io
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sbmviz
from exact import annotated
from sbm_engine.partitions import project
from sbmviz.cli import main

NET = annotated(sbmviz.datasets.load("dolphins"))
ALL = {
    "covariates": ["size", "count"],
    "layers": "kind",
    "types": "side",
    "metadata": "club",
    "pins": {0: 1, 1: "b", 5: 1},
}
TABLE = b"plant,bee,weight\np1,b1,3\np1,b2,1\np2,b2,8\np3,b1,2\n"


def reloaded(result):
    buffer = io.BytesIO()
    result.save(buffer)
    return sbmviz.load(buffer.getvalue())


@pytest.mark.parametrize("copy", [reloaded, lambda chain: pickle.loads(pickle.dumps(chain))])
@pytest.mark.parametrize("model", ["dc", "nested-dc", "values-only"])
def test_a_chain_goes_on_to_the_last_bit(model, copy):
    chain = sbmviz.Chain(NET, model, start="singletons", beta=0.5, seed=0, **ALL)
    chain.run(3)
    twin = copy(chain)
    assert twin.settings == chain.settings
    assert twin.run(150).entropy.tolist() == chain.run(150).entropy.tolist()
    assert twin.best.entropy == pytest.approx(sbmviz.entropy(NET, twin.best.levels, model, **ALL))


def test_a_fit_keeps_its_settings_and_gains():
    result = sbmviz.fit(NET, n_groups={"x": 3, "y": 2}, restarts=2, seed=0, **ALL)
    unasked, gains = reloaded(result), result.gains
    assert list(gains) == ["size", "count", "kind", "club"]
    assert reloaded(result).gains == gains == pytest.approx(unasked.gains)
    assert unasked.settings == result.settings and unasked.settings["pins"] == ALL["pins"]
    assert result.to_frame()["pin"][[0, 1, 5]].tolist() == [1, "b", 1]


@pytest.mark.parametrize("kind", ["fit", "chain", "posterior"])
def test_files_of_format_2_open(kind):
    result = sbmviz.load(Path(__file__).with_name(f"{kind}-v2.sbm"))
    assert result.settings["pins"] == ALL["pins"] and result.settings["n_groups"] == {"x": 3, "y": 2}
    assert list(result.network.edge_attributes) == ["size", "count", "kind"]
    if kind == "chain":
        result.run(5)
    assert result.entropy == pytest.approx(sbmviz.entropy(result.network, result.levels, "nested-dc", **ALL))


@pytest.mark.slow
@pytest.mark.parametrize("model", ["dc", "nested-dc"])
@pytest.mark.parametrize("beta", [0, 0.4])
def test_the_consensus_keeps_the_rules(model, beta):
    posterior = sbmviz.sample(NET, model, sweeps=60, beta=beta, heat_bath=beta == 0, seed=0, **ALL)
    assert all(NET.attributes["side"].groupby(labels).nunique().max() == 1 for labels in project(posterior.levels))
    assert posterior.labels[0] == posterior.labels[5] != posterior.labels[1]
    np.testing.assert_allclose(posterior.marginals.sum(axis=1), 1)
    assert reloaded(posterior).entropy == posterior.entropy
    assert len(posterior.to_frame()) == 62 and len(posterior.remarks) == 5


def test_chains_agree_on_the_groups_of_each_type_in_any_process():
    options = {"n_groups": 5, "sweeps": 20, "chains": 2, "seed": 0} | ALL
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        far = sbmviz.sample(NET, executor=pool, **options)
    near = sbmviz.sample(NET, **options)
    assert sum(near.settings["n_groups"].values()) == 5
    np.testing.assert_array_equal(far.traces["entropy"], near.traces["entropy"])


def test_no_link_is_missing_within_a_mode():
    net = sbmviz.datasets.load("davis")
    posterior = sbmviz.sample(net, types="side", sweeps=50, seed=0)
    sides = net.attributes["side"].to_numpy()[np.array(posterior.missing_links(500).index.tolist())]
    assert len(sides) == 18 * 14 - 89 and (sides[:, 0] != sides[:, 1]).all()
    assert posterior.link_scores([(0, 1)]) == 0


def test_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("visits.csv").write_bytes(TABLE)

    def run(line):
        return main(line.split()), *capsys.readouterr()

    assert "Uses the weights in 'weight' and the kinds of node in 'side'." in run("fit visits.csv --two-mode")[2]
    assert "Uses only which nodes are linked; not" in run("fit visits.csv --two-mode --no-covariates --no-types")[2]
    inputs = "--two-mode --covariates weight=poisson --types side --groups plant=2,bee=1"
    status, _, err = run(f"fit visits.csv {inputs} --pins p1=a p3=a -o fit.sbm -o report.html")
    assert status == 0 and "Warning" not in err and "The values of 'weight'" in err
    assert "The values of &#x27;weight&#x27;" in Path("report.html").read_text("utf-8")
    saved = sbmviz.load("fit.sbm")
    assert saved.settings["covariates"] == {"weight": "poisson"} and saved.n_groups == 3
    table = pd.read_csv(io.StringIO(run("sample visits.csv --two-mode --pins fit.sbm --metadata side --sweeps 9")[1]))
    assert table["pin"].tolist() == saved.labels.tolist()
    assert run("fit karate --pins 0=a b")[0] == run("fit karate --covariates weight")[0] == 1


def test_means_are_exported(tmp_path):
    result = sbmviz.fit(sbmviz.datasets.load("celegans"), covariates="weight", seed=0)
    sbmviz.export.write_block_matrix(result, tmp_path / "means.csv", mean="weight")
    ends = result.labels[result.network.edges]
    expected = result.network.edge_attributes["weight"].groupby([*ends.T]).mean().unstack()
    np.testing.assert_allclose(pd.read_csv(tmp_path / "means.csv", index_col=0).loc[expected.index], expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": "sise"}, "Did you mean 'size'"),
        ({"covariates": "side"}, "belongs to the nodes"),
        ({"covariates": "kind"}, "layers='kind'"),
        ({"covariates": np.ones(159)}, "titles of columns"),
        ({"covariates": {"size": "gamma"}}, "Unknown family"),
        ({"covariates": {"size": "poisson"}}, "whole numbers"),
        ({"covariates": {"count": "log-normal"}}, "above 0, but 'count' holds 0"),
        ({"covariates": "count", "layers": "sign(count)"}, "count twice"),
        ({"layers": "size"}, "too many to be layers"),
        ({"layers": ["kind", "count"]}, "title of a column"),
        ({"types": "club"}, "node 2 has no 'club'"),
        ({"types": "side", "n_groups": 1}, "at least 2 groups"),
        ({"types": "side", "n_groups": {"x": 2}}, "must name each of 'x', 'y'"),
        ({"types": "side", "n_groups": {"x": 2, "y": 40}}, "at most 24 groups"),
        ({"types": "side", "n_groups": {"x": 2, "y": 0}}, "whole number"),
        ({"types": "side", "start": np.zeros(62)}, "different types"),
        ({"n_groups": {"x": 2}}, "no types"),
        ({"pins": {"Flipper": 1}}, "'Flipper', which is no node"),
        ({"pins": [0, 1]}, "must map node names"),
        ({"pins": {0: "a", 2: "a"}, "types": "side"}, "pinned together, but differ"),
        ({"pins": {0: "a", 1: "b"}, "start": np.zeros(62)}, "pinned apart"),
        ({"pins": {0: "a", 1: "a"}, "start": np.arange(62)}, "labels part them"),
        (
            {"model": "karrer-newman", "covariates": "size", "n_groups": 2},
            "cannot take covariates. Set model to one of dc",
        ),
        ({"model": "assortative", "types": "side"}, "cannot take types"),
        ({"model": "values-only"}, "needs covariates or layers"),
    ],
)
@pytest.mark.parametrize("run", [sbmviz.fit, sbmviz.Chain, sbmviz.sample])
def test_bad_input_names_its_cause(run, options, message):
    with pytest.raises(ValueError, match=message):
        run(NET, **options)
