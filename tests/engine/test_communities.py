"""The default fit under the assortative model gives communities, though that model's entropy favours other groups."""

import networkx as nx
import numpy as np
import pytest

import sbmviz
from sbm_engine.diagnostics.agreement import nmi
from sbm_engine.search.modularity import Modularity
from sbm_engine.search.search_state import SearchState
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.planning import plan_search
from sbmviz.inference.search import Search

KARATE, BLOGS = sbmviz.datasets.load("karate"), sbmviz.datasets.load("polblogs")


def communities(net, **options):
    result = sbmviz.fit(net, "assortative", **options)
    inputs = {name: options[name] for name in options.keys() & {"covariates"}}
    assert result.entropy == pytest.approx(sbmviz.entropy(net, result.labels, "assortative", **inputs))
    return result


@pytest.mark.parametrize("seed", range(5))
def test_karate_splits_into_its_factions(seed):
    assert nmi(communities(KARATE, n_groups=2, seed=seed).labels, KARATE.attributes["club"]) > 0.8
    weighted = communities(nx.karate_club_graph(), n_groups=2, covariates="weight", seed=seed)
    assert nmi(weighted.labels, KARATE.attributes["club"]) > 0.8


@pytest.mark.parametrize("options", [{"restarts": 3}, {"between": "sample"}, {"start": np.arange(34) % 33 < 3}])
def test_hubs_and_followers_never_win(options):
    assert nmi(communities(KARATE, n_groups=2, seed=0, **options).labels, KARATE.attributes["club"]) > 0.8


@pytest.mark.parametrize("net", [BLOGS, BLOGS.largest_component()], ids=["whole", "connected"])
def test_the_blogs_are_two_camps(net):
    linked = np.unique(net.edges)
    for seed in range(8):
        result = communities(net, seed=seed)
        assert result.n_groups == 2 and nmi(result.labels[linked], net.attributes["leaning"][linked]) > 0.68
        assert result.curve["score"].min() == pytest.approx(result.entropy)


def test_a_food_web_is_not_cut_into_eaters_and_eaten():
    net = sbmviz.datasets.load("serengeti")
    for seed in range(4):
        ends = communities(net, seed=seed).labels[net.edges]
        assert 0.8 < np.mean(ends[:, 0] == ends[:, 1]) < 1


def test_two_sides_are_no_communities_unless_two_groups_are_demanded():
    net = sbmviz.Network.from_edges([(first, second) for first in range(10) for second in range(10, 30)])
    assert communities(net, seed=0).n_groups == 1
    assert communities(net, n_groups=2, seed=0).n_groups == 2


@pytest.mark.parametrize("seed", range(4))
def test_noise_with_hubs_has_no_communities(seed):
    degrees = np.random.default_rng(seed).pareto(2, 500) * 3 + 3
    for graph in (nx.expected_degree_graph(degrees, seed, False), nx.barabasi_albert_graph(500, 1, seed)):
        assert communities(graph, seed=seed).n_groups == 1


@pytest.mark.parametrize("sizes", [[300, 100, 40], [1_000] + [20] * 10])
def test_a_large_community_stays_whole_beside_small_ones(sizes):
    chances = np.where(np.eye(len(sizes)), 11 / np.array(sizes), 2 / sum(sizes))
    net = sbmviz.Network.from_edges(list(nx.stochastic_block_model(sizes, chances, seed=0).edges), sum(sizes))
    assert nmi(communities(net, seed=0).labels, np.repeat(range(len(sizes)), sizes)) > 0.95


def test_communities_that_only_weights_show():
    generator, truth = np.random.default_rng(0), np.arange(120) % 3
    pairs = np.argwhere(np.triu(generator.random((120, 120)) < 0.25, 1))
    weights = generator.normal(2 * (truth[pairs[:, 0]] == truth[pairs[:, 1]]))
    net = sbmviz.Network.from_edges(pairs, edge_attributes={"w": weights})
    assert nmi(communities(net, covariates="w", seed=0).labels, truth) > 0.95


def test_a_watcher_sees_the_models_own_entropy():
    search = Search.of(BLOGS, "assortative", seed=1)
    for step in search:
        assert step.entropy == pytest.approx(sbmviz.entropy(BLOGS, search.levels[0], "assortative"))


@pytest.mark.parametrize("name", ["football", "celegans"])
def test_moves_by_modularity_keep_count(name):
    net = sbmviz.datasets.load(name)
    plan, degrees = plan_search(net, "assortative", seed=0), np.bincount(net.edges.ravel())
    state = SearchState(ModelInputs(net, "assortative", {}).graph(), plan)
    start = sbmviz.fit(net, n_groups=12, seed=0).labels

    def counts(labels):
        ends, volumes = labels[net.edges], np.bincount(labels, degrees)
        return np.sum(ends[:, 0] == ends[:, 1]), volumes @ volumes / (4 * net.n_edges)

    inner, expected = counts(start)
    within, between = (inner + 1) / (expected + 1), (net.n_edges - inner + 1) / (net.n_edges - expected + 1)

    def recount(labels):
        inner, expected = counts(labels)
        prior = sbmviz.entropy(sbmviz.Network.from_edges([], net.n_nodes), labels, "plain")
        return prior + (within - between) * expected - np.log(within / between) * inner

    state.modularity = Modularity(state.graph)
    state.assign([start])
    editor, before = state.editor, state.editor.entropy
    list(editor.move_items(0, 0.2, 3, 1.0, fixed=False))
    list(editor.split(0, 1.0, 3, 0.0, 1.0))
    list(editor.merge_downhill(0, 10, 1.0))
    assert editor.entropy != before
    assert editor.entropy - before == pytest.approx(recount(state.levels()[0]) - recount(start), abs=1e-5)
