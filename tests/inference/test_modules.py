"""Modules are found where there are communities, and nowhere else."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_mutual_info_score as ami

import sbmviz
from sbm_engine.modules.bases import BASES
from sbm_engine.modules.components import components
from sbm_engine.modules.louvain import louvain
from sbm_engine.modules.modularity import Edges, modularity
from sbm_engine.modules.shuffles import shuffles
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.modules import Modules, find_modules, in_words


def network(edges, n_nodes=None, directed=False, sides=None, **columns):
    net = sbmviz.Network.from_edges(np.array(edges), n_nodes, directed=directed)
    net = replace(net, edge_attributes=pd.DataFrame(columns)) if columns else net
    return net if sides is None else replace(net, attributes=pd.DataFrame({"side": sides}))


def drawn(chances, seed=0, directed=False):
    linked = np.random.default_rng(seed).random(chances.shape) < chances
    np.fill_diagonal(linked, False)
    return np.argwhere(linked if directed else np.triu(linked))


def blocks(sizes, chances, seed=0, directed=False):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    return drawn(np.array(chances)[groups][:, groups], seed, directed), groups


def planted(count, size, inside, between, seed=0):
    return blocks([size] * count, np.where(np.eye(count), inside, between), seed)


def two_modes(chances, seed=0):
    edges = np.argwhere(np.random.default_rng(seed).random(chances.shape) < chances) + np.array([0, len(chances)])
    return edges, np.repeat(["plant", "insect"], chances.shape)


def modules_of(net, labels=None, model="dc", **options):
    labels = sbmviz.fit(net, model, seed=0, threads=1, **options).labels if labels is None else labels
    return find_modules(ModelInputs(net, model, options), labels)


def is_one(modules, basis):
    return not modules.labels.any() and (modules.modularity, modules.basis) == (0, basis)


def test_hubs_and_followers_of_a_camp_are_one_module():
    camp = np.array([[0.8, 0.3], [0.3, 0.06]])
    edges, groups = blocks([10, 70, 10, 50], np.kron(np.eye(2), camp) + 0.004)
    found = modules_of(network(edges), groups)
    assert found.labels.tolist() == [0] * 80 + [1] * 60 and found.labels.dtype == np.int64
    assert in_words(found, 4) == f"The 4 groups join into 2 modules (modularity {found.modularity:.2f})."


@pytest.mark.parametrize("directed", [False, True])
def test_the_modularity_is_that_of_networkx(directed):
    edges, groups = blocks([30] * 3, np.where(np.eye(3), 0.3, 0.03), directed=directed)
    edges = np.vstack([edges, edges[:20], [[0, 0], [40, 40]]])
    weights = np.random.default_rng(0).lognormal(size=len(edges))
    found = modules_of(network(edges, directed=directed, weight=weights), groups, covariates="weight")
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_weighted_edges_from(zip(*edges.T, weights, strict=True))
    parts = [set(np.flatnonzero(found.labels == module)) for module in range(3)]
    assert found.modularity == pytest.approx(nx.community.modularity(graph, parts))


def test_a_node_leaves_its_group_for_the_module_of_its_neighbours():
    edges, truth = planted(2, 60, 0.3, 0.01)
    groups = truth.copy()
    groups[:3] = 1
    assert ami(truth, modules_of(network(edges), groups).labels) == 1


def test_many_leaves_do_not_hide_the_modules_of_the_rest():
    edges, truth = planted(4, 50, 0.3, 0.05)
    hosts = np.random.default_rng(1).integers(200, size=3_000)
    # Every leaf has one edge to its own module, and one to any.
    leaves = np.column_stack([np.tile(200 + np.arange(3_000), 2), np.concatenate([hosts, hosts[::-1]])])
    found = modules_of(network([*edges, *leaves]), np.concatenate([truth, truth[hosts]]), n_groups=4)
    assert ami(truth, found.labels[:200]) > 0.9


def test_many_small_communities_are_not_joined_by_chance():
    edges, truth = planted(150, 14, 0.8, 0.002)
    assert ami(truth, modules_of(network(edges), truth).labels) > 0.995


def test_a_group_of_several_communities_is_divided():
    truth = np.arange(150) // 5
    assert ami(truth, modules_of(network(nx.ring_of_cliques(30, 5).edges), truth // 5).labels) == 1


ROLES = {
    "core and periphery": ([30, 170], [[0.6, 0.08], [0.08, 0.02]], False),
    "three tiers": ([30, 100, 400], [[0.8, 0.2, 0.03], [0.2, 0.06, 0.01], [0.03, 0.01, 0.005]], False),
    "multipartite": ([40] * 4, 0.2 * (1 - np.eye(4)), False),
    "short food chain": ([10] * 4, 0.6 * np.eye(4, k=1), True),
    "long food chain": ([30] * 8, 0.3 * np.eye(8, k=1) + 0.002, True),
    "undirected chain": ([30] * 20, 0.3 * np.eye(20, k=1), False),
    "cycle": ([30] * 6, 0.3 * np.roll(np.eye(6), 1, axis=1), True),
}


@pytest.mark.parametrize("pattern", ROLES)
def test_roles_are_one_module(pattern):
    sizes, chances, directed = ROLES[pattern]
    edges, groups = blocks(sizes, chances, directed=directed)
    assert is_one(modules_of(network(edges, len(groups), directed), groups, "plain"), "roles")


def test_pairs_of_roles_that_keep_apart_are_modules():
    edges, groups = blocks([30] * 6, np.kron(np.eye(3), [[0, 0.3], [0.3, 0]]) + 0.01)
    assert ami(groups // 2, modules_of(network(edges), groups).labels) > 0.95


@pytest.mark.parametrize(
    ("model", "options"),
    [("dc", {}), ("dc", {"n_groups": 2}), ("dc", {"n_groups": 12}), ("karrer-newman-dc", {"n_groups": 5})],
)
@pytest.mark.parametrize("n_edges", [250, 600, 2_000])
def test_noise_is_one_module(model, options, n_edges):
    net = network(nx.gnm_random_graph(400, n_edges, seed=0).edges, 400)
    assert is_one(modules_of(net, model=model, **options), "chance")


def test_hubs_repeats_and_trees_make_no_modules():
    degrees = np.random.default_rng(0).pareto(2, 500) * 3 + 3
    hubs = network(nx.expected_degree_graph(degrees, seed=0, selfloops=False).edges, 500)
    repeated = network(list(nx.gnm_random_graph(200, 600, seed=0).edges) * 3, 200)
    tree = network(nx.barabasi_albert_graph(300, 1, seed=0).edges)
    for net, model in [(hubs, "plain"), (repeated, "dc"), (tree, "dc")]:
        assert not modules_of(net, model=model).labels.any()


@pytest.mark.parametrize("n_groups", [None, 4])
@pytest.mark.parametrize(("model", "density"), [("dc", 0.1), ("values-only", 1)])
@pytest.mark.parametrize("kind", ["skewed", "by node", "signs"])
def test_weights_that_are_noise_make_no_modules(kind, model, density, n_groups):
    edges, rng = drawn(np.full((100, 100), density)), np.random.default_rng(1)
    noise = rng.normal(size=len(edges))
    values = {
        "skewed": np.exp(4 * noise),
        "by node": np.exp(rng.normal(size=100)[edges].sum(axis=1) + noise / 2),
        "signs": np.sign(noise),
    }
    net = network(edges, weight=values[kind])
    assert not modules_of(net, model=model, covariates="weight", n_groups=n_groups).labels.any()


def test_few_small_random_graphs_beat_their_shuffles():
    nets = [network(nx.gnm_random_graph(30, 75, seed=seed).edges, 30) for seed in range(300)]
    assert sum(modules_of(net, np.zeros(30, int)).labels.any() for net in nets) <= 5


def test_small_planted_graphs_beat_their_shuffles():
    draws = [planted(3, 10, 0.6, 0.08, seed) for seed in range(20)]
    assert np.mean([ami(truth, modules_of(network(edges, 30), 0 * truth).labels) for edges, truth in draws]) > 0.9


def test_karate_has_its_two_factions_every_time():
    net = sbmviz.datasets.load("karate")
    first, second = (modules_of(net) for _ in range(2))
    assert (first.basis, first.labels.max()) == ("shuffles", 1) and ami(net.attributes["club"], first.labels) > 0.6
    assert first.labels.tolist() == second.labels.tolist()


@pytest.mark.parametrize(("count", "size"), [(3, 3), (3, 5), (2, 4), (50, 5), (1_000, 3)])
def test_separate_cliques_are_modules(count, size):
    assert ami(np.arange(count * size) // size, modules_of(network(nx.caveman_graph(count, size).edges)).labels) == 1


def test_isolated_nodes_share_a_module_and_small_components_have_their_own():
    edges, truth = planted(2, 50, 0.3, 0.01)
    net = network([*edges, [100, 101], [101, 102], [103, 104]], 109)
    found = modules_of(net, np.concatenate([truth, [0, 1, 0, 0, 0, 0, 1, 0, 1]]))
    assert found.labels.tolist() == [*truth, 3, 3, 3, 4, 4, 2, 2, 2, 2]


@pytest.mark.parametrize("edges", [np.empty((0, 2), int), [[0, 0], [1, 1]], [[0, 1]], [[0, 1], [2, 3]]])
def test_next_to_no_edges(edges):
    found = modules_of(network(edges, 5), np.arange(5) % 2)
    assert found.labels.tolist() == [0] * 5 and found.modularity == 0


VALUES = {
    "skewed": np.exp,
    "many decades": lambda normal: np.exp(40 * normal),
    "counts": lambda normal: np.floor(np.exp(normal)),
    "either sign": lambda normal: normal - 1,
    "all negative": lambda normal: normal - 100,
    "nearly equal": lambda normal: normal + 1000,
    "missing": lambda normal: np.where(np.arange(len(normal)) % 5, np.exp(normal), np.nan),
    "infinite": lambda normal: np.where(np.arange(len(normal)) % 200, np.exp(normal), np.inf),
}


@pytest.mark.parametrize(("model", "density"), [("dc", 0.3), ("values-only", 1)])
@pytest.mark.parametrize("kind", VALUES)
def test_modules_that_only_the_weights_show(kind, model, density):
    edges, groups = drawn(np.full((120, 120), density)), np.arange(120) % 6
    values = VALUES[kind](np.random.default_rng(1).normal(2 * np.equal(*(groups[edges.T] % 3))))
    found = modules_of(network(edges, weight=values), groups, model, covariates="weight")
    assert ami(groups % 3, found.labels) > 0.95


@pytest.mark.parametrize("values", [lambda noise: np.exp(3 * noise), np.sign])
def test_weights_that_are_noise_hide_no_modules(values):
    edges, truth = planted(6, 30, 0.35, 0.02)
    net = network(edges, weight=values(np.random.default_rng(1).normal(size=len(edges))))
    assert ami(truth, modules_of(net, truth, covariates="weight").labels) > 0.98


@pytest.mark.parametrize(
    ("signs", "layers"),
    [((1, -1), "tie"), (("+", "-"), "tie"), (("Positive", "Negative"), "tie"), ((3, -2), "sign(tie)")],
)
def test_friends_share_a_module_and_foes_do_not(signs, layers):
    edges, groups = drawn(np.full((120, 120), 0.25)), np.arange(120) % 6
    net = network(edges, tie=np.where(np.equal(*(groups[edges.T] % 3)), *signs))
    found = modules_of(net, groups, layers=layers)
    assert ami(groups % 3, found.labels) == 1
    # Friends have a third of the edges, of which chance keeps a third inside. It would keep a third of the foes' too.
    assert found.modularity == pytest.approx(4 / 9, abs=0.03)


def test_faint_modules_that_metadata_found():
    edges, truth = planted(2, 500, 0.005, 0.0025)
    net = replace(network(edges, 1000), attributes=pd.DataFrame({"party": truth}))
    assert ami(truth, modules_of(net, truth, metadata="party").labels) > 0.85
    assert is_one(modules_of(net, truth), "chance")


def correlations(sizes, common, seed=0):
    rng, truth = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    series = rng.normal(size=(300, len(truth))) + common * rng.normal(size=(300, 1))
    if len(sizes) > 1:
        series += rng.normal(size=(300, len(sizes)))[:, truth] * rng.uniform(0.6, 1.2, len(truth))
    edges = np.column_stack(np.triu_indices(len(truth), 1))
    return network(edges, weight=np.corrcoef(series.T)[*edges.T]), truth


@pytest.mark.parametrize("common", [0, 1.5])
@pytest.mark.parametrize(("sizes", "n_groups"), [([120], None), ([120], 8), ([80, 40, 15, 10], None), ([40] * 3, 8)])
def test_each_factor_is_a_module(sizes, common, n_groups):
    net, truth = correlations(sizes, common)
    found = modules_of(net, model="values-only", covariates={"weight": "correlation"}, n_groups=n_groups)
    assert found.labels.tolist() == truth.tolist()


@pytest.mark.parametrize(("shape", "inside", "between"), [((12, 24), 0.7, 0.04), ((120, 240), 0.2, 0.01)])
def test_a_module_holds_both_modes(shape, inside, between):
    alike = np.equal.outer(*(np.arange(count) % 3 for count in shape))
    edges, sides = two_modes(np.where(alike, inside, between))
    # The last insect visits nothing.
    sides = np.append(sides, "insect")
    found = modules_of(network(edges, len(sides), sides=sides), types="side")
    assert ami(np.arange(sum(shape)) % 3, found.labels[:-1]) > 0.9
    assert pd.Series(sides).groupby(found.labels).nunique().tolist() == [2] * 3
    plants, insects = found.labels[edges.T]
    barber = np.mean(plants == insects) - np.bincount(plants) @ np.bincount(insects) / len(edges) ** 2
    assert found.modularity == pytest.approx(barber)


def test_two_modes_alone_and_nestedness_are_no_modules():
    edges, sides = two_modes(np.full((20, 30), 0.2))
    assert is_one(modules_of(network(edges, 50, sides=sides), types="side"), "chance")
    edges, sides = two_modes(np.where(np.add.outer(np.arange(60) / 60, np.arange(90) / 90) < 0.9, 0.9, 0.02))
    assert is_one(modules_of(network(edges, 150, sides=sides), types="side"), "roles")


def test_nodes_pinned_together_share_a_module():
    edges, truth = planted(2, 50, 0.4, 0.01)
    found = modules_of(network(edges), pins={0: "a", 1: "a", 99: "a"})
    assert found.labels.tolist() == [*truth[:99], 0]


@pytest.mark.parametrize("basis", BASES)
def test_every_basis_has_a_sentence(basis):
    sentence = in_words(Modules(np.arange(6) % 3, 0.426, basis), 27)
    assert ("one module" if basis in ("roles", "chance") else "3 modules (modularity 0.43)") in sentence


def test_a_sentence_tells_of_many_tiny_modules():
    labels = np.repeat(np.arange(12), [100, 90] + [2] * 10)
    assert "within the groups, there are 12 modules" in (sentence := in_words(Modules(labels, 0.5, "joined"), 5))
    assert "the 2 largest" in sentence


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("n_types", [1, 3])
def test_the_kernel_scores_as_the_recount_does(directed, n_types):
    ends, rng = drawn(np.full((40, 40), 0.2), directed=directed), np.random.default_rng(1)
    edges = Edges(*ends.T, rng.normal(0.5, size=len(ends)), np.arange(40) % n_types, directed)
    score, labels = louvain(edges, 1.0, rng)
    assert score > 0 and score / np.abs(edges.weights).sum() == pytest.approx(modularity(edges, labels))


def test_components_are_those_of_networkx():
    graph = nx.gnm_random_graph(300, 200, seed=0)
    found = components(Edges(*np.array(graph.edges).T, np.ones(200), np.zeros(300, int), False))
    assert [set(np.flatnonzero(found == part)) for part in range(found.max() + 1)] == list(
        nx.connected_components(graph)
    )


@pytest.mark.parametrize(("kinds", "n_graphs"), [([0] * 6, 70), ([0, 1] * 3, 6)])
def test_shuffles_draw_every_simple_graph_of_those_degrees_alike(kinds, n_graphs):
    """There are 70 graphs on six nodes of degree 2, and 6 that keep to two given sides."""
    ring = Edges(np.arange(6), np.arange(1, 7) % 6, np.ones(6), np.array(kinds), False)
    stream = shuffles(ring, ring.types, np.random.default_rng(0))
    graphs = [frozenset(map(frozenset, zip(*next(stream)[:2], strict=True))) for _ in range(200 * n_graphs)]
    counts = pd.Series(graphs).value_counts()
    assert len(counts) == n_graphs and counts.between(150, 250).all()
