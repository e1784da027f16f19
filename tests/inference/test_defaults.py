"""With no options, every entry point uses what the reader recognised, as far as that helps."""

import io
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sbmviz
from sbm_engine.diagnostics.agreement import nmi
from sbmviz.cli import main
from sbmviz.inference.defaults import BARE
from sbmviz.inference.inputs import used
from sbmviz.inference.search import Search
from sbmviz.live.intake.origins import as_read
from sbmviz.live.results.scripts import search_script

TRUTH = np.arange(60) % 3


def table(pairs, **columns):
    return pd.DataFrame({"source": pairs[:, 0], "target": pairs[:, 1], **columns})


def marked(title, chance=0.4):
    """Random edges, with the groups in one column alone."""
    rng = np.random.default_rng(0)
    pairs = np.argwhere(np.triu(rng.random((60, 60)) < chance, 1))
    inside = TRUTH[pairs[:, 0]] == TRUTH[pairs[:, 1]]
    if title == "log":
        rows = pairs.repeat(1 + rng.poisson(1 + 9 * inside), axis=0)
        return table(rows, time=np.arange(len(rows)))
    values = {
        "weight": np.exp(rng.normal(3 * inside)),
        "sign": 2 * inside - 1,
        "layer": np.where(inside, "kin", "work"),
    }
    return table(pairs, **{title: values[title]})


def by_name(result):
    return result.labels[np.argsort(result.network.names)]


def with_noise():
    pairs = np.array(nx.planted_partition_graph(12, 15, 0.5, 0.015, seed=0).edges)
    return table(pairs, weight=np.random.default_rng(0).random(len(pairs)))


@pytest.mark.parametrize(
    ("title", "settings", "words"),
    [
        ("weight", {"covariates": {"weight": "rank-normal"}}, "the weights in 'weight'"),
        ("sign", {"layers": "sign"}, "the signs in 'sign'"),
        ("layer", {"layers": "layer"}, "the layers in 'layer'"),
        ("log", {"covariates": {"count": "rank-normal"}}, "the count of each pair"),
    ],
)
def test_every_entry_point_uses_the_same(title, settings, words, tmp_path, capsys):
    path = tmp_path / "ties.csv"
    marked(title).to_csv(path, index=False)
    result = sbmviz.fit(path, seed=0)
    assert nmi(by_name(result), TRUTH) == 1 and used(result.settings) == settings and result.data_used == words
    assert sbmviz.entropy(path, result) == pytest.approx(result.entropy)
    assert sbmviz.entropy(result.network, result) == pytest.approx(result.entropy)
    assert sbmviz.Chain(sbmviz.read_network(path), start=result).entropy == pytest.approx(result.entropy)
    posterior = sbmviz.sample(path, start=result, chains=2, sweeps=10, seed=0)
    assert used(posterior.settings) == settings and posterior.entropy == pytest.approx(result.entropy)
    app = sbmviz.explore(path)
    app.close()
    assert app._session.settings.inputs == settings and app._session.network.n_edges == result.network.n_edges
    assert main(["fit", str(path), "--seed", "0"]) == 0
    printed, said = capsys.readouterr()
    assert f"Uses {words}." in said and pd.read_csv(io.StringIO(printed))["group"].tolist() == result.labels.tolist()


@pytest.mark.parametrize(
    ("title", "off"),
    [("weight", "covariates"), ("sign", "covariates"), ("sign", "layers"), ("layer", "layers"), ("log", "covariates")],
)
def test_false_turns_it_off_in_every_part_of_a_run(title, off):
    net = sbmviz.read_network(marked(title))
    bare = sbmviz.entropy(sbmviz.Network.from_edges(net.edges), TRUTH)
    assert sbmviz.entropy(net, TRUTH, **{off: False}) == pytest.approx(bare)
    posterior = sbmviz.sample(net, chains=2, sweeps=4, seed=0, **{off: False})
    for result in (sbmviz.fit(net, seed=0, **{off: False}), sbmviz.Chain(net, seed=0, **{off: False}), posterior):
        assert not used(result.settings) and result.network is net
        assert result.entropy == pytest.approx(sbmviz.entropy(net, result.labels, **BARE))


def test_a_model_or_a_method_that_cannot_take_it_goes_without():
    net = sbmviz.read_network(marked("weight"))
    result = sbmviz.fit(net, "karrer-newman", n_groups=2, seed=0)
    assert result.data_used == "only which nodes are linked; not the weights in 'weight', which this model cannot take"
    assert not used(sbmviz.fit(net, method="spectral", n_groups=2, seed=0).settings)


def test_a_column_that_is_named_is_not_used_twice():
    net = sbmviz.read_network(marked("weight").eval("weight = weight - 5"))
    assert used(sbmviz.fit(net, layers="sign(weight)", seed=0).settings) == {"layers": "sign(weight)"}


def test_useless_weights_are_left_out_and_the_result_says_so(tmp_path):
    frame = with_noise()
    result, bare = sbmviz.fit(frame, seed=0), sbmviz.fit(frame.iloc[:, :2], seed=0)
    assert result.labels.tolist() == bare.labels.tolist()
    assert sbmviz.entropy(frame, result) == pytest.approx(bare.entropy)
    assert result.data_used.endswith("not the weights in 'weight', as a fit is better without")
    result.save(tmp_path / "fit.sbm")
    for copy in (sbmviz.load(tmp_path / "fit.sbm"), pickle.loads(pickle.dumps(result))):
        assert copy.data_used == result.data_used and copy.network.recognised == result.network.recognised
    assert "covariates" in sbmviz.fit(frame, covariates="weight", seed=0).settings


def test_a_log_keeps_its_layers_apart_and_adds_up_its_weights():
    rows = marked("layer").assign(minutes=np.resize([1, 2, 4], len(marked("layer"))))
    pairs = sbmviz.fit(pd.concat([rows, rows, rows[:10].assign(layer="club")]), seed=0).network
    assert pairs.n_edges == len(rows) + 10
    assert pairs.edge_attributes["minutes"][: len(rows)].tolist() == (2 * rows["minutes"]).tolist()


def test_counts_that_were_asked_for_stay_repeated_edges():
    net = sbmviz.read_network(b"source,target,n\na,b,5\nb,c,3\n", weights="n")
    assert sbmviz.fit(net, seed=0).network is net


def test_a_full_matrix_gets_values_only_but_a_tournament_keeps_its_direction():
    frame = marked("weight", chance=1)
    result = sbmviz.fit(frame, seed=0)
    assert result.model == "values-only" and nmi(by_name(result), TRUTH) == 1
    assert sbmviz.fit(frame, "dc", seed=0).model == sbmviz.fit(frame, covariates=False, seed=0).model == "dc"
    assert sbmviz.fit(sbmviz.read_network(frame, directed=True), seed=0).model == "dc"


def test_zeros_in_a_nearly_full_matrix_count_only_where_they_form_groups():
    upper = np.triu(np.random.default_rng(0).poisson(np.where(TRUTH[:, None] == TRUTH, 6, 3), (60, 60)), 1)
    assert sbmviz.fit(upper + upper.T, seed=0).model == "values-only" and (upper[np.triu_indices(60, 1)] == 0).any()
    upper = np.triu(np.random.default_rng(0).random((60, 60)), 1)
    upper[:12, 12:24] = 0
    result = sbmviz.fit(upper + upper.T, seed=0)
    assert result.model == "dc" and result.labels[0] != result.labels[12]


@pytest.mark.parametrize("shape", ["matrix", "rounded", "pairs"])
def test_correlations_get_their_own_family(shape):
    rng = np.random.default_rng(0)
    matrix = pd.DataFrame(rng.normal(size=(200, 60)) + rng.normal(size=(200, 3))[:, TRUTH]).add_prefix("s").corr()
    source = {"matrix": matrix, "rounded": matrix.round(1), "pairs": matrix.stack().reset_index()}[shape]
    result = sbmviz.fit(source, seed=0)
    assert result.model == "values-only" and result.data_used.startswith("the correlations in")
    assert nmi(result.labels, TRUTH) == nmi(result.modules, TRUTH) == 1
    title = result.network.recognised.weight
    assert sbmviz.entropy(source, result, "values-only", covariates=title) == pytest.approx(result.entropy)
    assert sbmviz.fit(source, covariates={title: "normal"}, seed=0).settings["covariates"] == {title: "normal"}


def test_two_modes_stay_apart_even_if_a_lone_node_has_no_side():
    graph = nx.davis_southern_women_graph()
    graph.add_node("nobody")
    for source in (graph, sbmviz.datasets.load("davis")):
        assert sbmviz.fit(source, seed=0).settings["types"] in ("bipartite", "side")
    with pytest.raises(ValueError, match="set types to false"):
        sbmviz.fit(graph, n_groups=1)
    assert sbmviz.fit(graph, n_groups=1, types=False).n_groups == 1


def test_networks_that_were_not_read_use_nothing():
    lesmis = sbmviz.datasets.load("lesmis")
    assert sbmviz.fit(lesmis, seed=0).data_used == "only which nodes are linked"
    assert not used(sbmviz.fit(sbmviz.read_network(lesmis, largest_component=True), seed=0).settings)


@pytest.mark.parametrize("changes", [{}, {"covariates": None}, {"model": "karrer-newman", "covariates": None}])
def test_the_dashboards_script_repeats_its_run_on_a_log(changes, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    marked("log").to_csv("log.csv", index=False)
    log = sbmviz.read_network("log.csv")
    sbmviz.live.intake.origins.note_origin(log, file="log.csv")
    app = sbmviz.explore(log, seed=0)
    session = app._session
    assert session.configure(**changes) and as_read(session.network) is log
    app.close()
    search = Search.of(session.network, **session.settings.search_options(), seed=0)
    list(search)
    exec(search_script(session.network, session.settings), names := {})
    assert names["result"].entropy == pytest.approx(search.result().entropy)


def test_gains_of_a_stopped_fit_come_from_a_whole_search():
    net = sbmviz.read_network(marked("weight"))
    whole = sbmviz.fit(net, seed=0)
    stopped = sbmviz.Fit(net, "dc", "auto", [np.arange(60)], 1e6, interrupted=True, settings=whole.settings)
    assert stopped.gains == pytest.approx(whole.gains) and whole.gains["weight"] > 100


def test_ctrl_c_in_gains_reaches_the_caller_and_spoils_nothing(monkeypatch):
    result = sbmviz.fit(marked("weight"), seed=0)

    def press(_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Search, "__next__", press)
        _ = result.gains
    assert result.gains["weight"] > 100
