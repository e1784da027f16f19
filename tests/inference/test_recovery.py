"""The search finds what only the columns show, invents nothing in noise, and keeps the rules."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import sbmviz
from sbm_engine.diagnostics.agreement import nmi
from sbm_engine.partitions import project
from sbmviz.inference.planning import methods_for

RNG = np.random.default_rng(0)
TRUTH, PAIRS = np.arange(600) % 4, RNG.integers(0, 600, (12_000, 2))
FIRST, SECOND = TRUTH[PAIRS.T]
NOISE = RNG.normal(size=len(PAIRS))


def random_graph(values, directed=False):
    return sbmviz.Network.from_edges(PAIRS, directed=directed, edge_attributes={"w": values})


@pytest.mark.parametrize(
    ("values", "directed", "model"),
    [
        (np.exp(NOISE + 1.5 * (FIRST == SECOND)), False, "dc"),
        (NOISE - 1.5 * (FIRST == SECOND), False, "nested-dc"),
        (NOISE + 1.8 * ((FIRST + 1) % 4 == SECOND), True, "plain"),
        (NOISE * np.where(FIRST == SECOND, 6, 1), False, "dc"),
    ],
    ids=["higher within", "lower within", "a cycle", "more spread within"],
)
def test_groups_that_only_weights_show(values, directed, model):
    result = sbmviz.fit(random_graph(values, directed), model, covariates="w", seed=0)
    assert nmi(result.labels, TRUTH) > 0.9


@pytest.mark.parametrize("seed", [0, 6, 16, 29])
def test_a_hierarchy_finds_groups_in_the_weights_of_a_small_dense_network(seed):
    rng, truth = np.random.default_rng(seed), np.arange(120) % 3
    pairs = np.argwhere(np.triu(rng.random((120, 120)) < 0.25, 1))
    weights = rng.normal(2 * (truth[pairs[:, 0]] == truth[pairs[:, 1]]))
    net = sbmviz.Network.from_edges(pairs, edge_attributes={"w": weights})
    assert nmi(sbmviz.fit(net, "nested-dc", covariates="w", seed=seed).labels, truth) > 0.9


def test_groups_that_only_signs_show():
    result = sbmviz.fit(random_graph(NOISE + np.where(FIRST == SECOND, 1, -1)), layers="sign(w)", seed=0)
    assert nmi(result.labels, TRUTH) > 0.9
    shares = result.block_matrix(layer="positive").to_numpy()
    np.testing.assert_allclose(shares, np.where(np.eye(4), 0.84, 0.16), atol=0.05)
    assert result.gains["sign(w)"] > 500 and "helped" in result.remarks[0]


def test_weights_divide_groups_that_the_edges_show():
    kept = (FIRST % 2 == SECOND % 2) | (NOISE > 1.3)
    values = np.random.default_rng(1).normal(1.5 * (FIRST == SECOND))
    net = sbmviz.Network.from_edges(PAIRS[kept], edge_attributes={"w": values[kept]})
    assert sbmviz.fit(net, seed=0).n_groups == 2
    assert nmi(sbmviz.fit(net, covariates="w", seed=0).labels, TRUTH) > 0.9


def test_weights_divide_each_of_many_large_groups():
    rng, truth = np.random.default_rng(0), np.arange(2_500) // 50
    first = rng.integers(2_500, size=50_000)
    near, far = first // 100 * 100 + rng.integers(100, size=50_000), rng.integers(2_500, size=50_000)
    second = np.where(rng.random(50_000) < 0.8, near, far)
    values = rng.normal(2 * (truth[first] == truth[second]))
    net = sbmviz.Network.from_edges(np.column_stack([first, second]), edge_attributes={"w": values})
    assert sbmviz.fit(net, covariates="w", seed=0).entropy < sbmviz.entropy(net, truth, covariates="w") + 1


@pytest.mark.parametrize(
    "values", [RNG.pareto(0.8, 12_000), RNG.zipf(2, 12_000), NOISE > 2], ids=["pareto", "zipf", "ties"]
)
def test_noise_makes_no_groups(values):
    result = sbmviz.fit(random_graph(values), covariates="w", seed=0)
    assert result.n_groups == 1
    assert result.gains["w"] == pytest.approx(0, abs=1e-4) and "next to nothing" in result.remarks[0]


def test_units_do_not_matter_and_shuffled_weights_save_nothing():
    net = sbmviz.datasets.load("lesmis")
    weights = net.edge_attributes["weight"].to_numpy()
    columns = {"once": weights, "scaled": weights / 7e3, "shuffled": np.random.default_rng(0).permutation(weights)}
    net = sbmviz.Network.from_edges(net.edges, edge_attributes=columns)
    once, scaled, shuffled = (sbmviz.fit(net, covariates=title, seed=0) for title in columns)
    assert once.labels.tolist() == scaled.labels.tolist()
    assert once.gains["once"] > 10 and shuffled.gains["shuffled"] < -3 and "saved nothing" in shuffled.remarks[0]


@pytest.mark.parametrize("n_groups", [1, 4, 15])
def test_a_similarity_matrix(n_groups):
    truth = np.arange(300) % n_groups
    upper = np.triu(np.random.default_rng(0).normal(0.5 * (truth[:, None] == truth), 0.3), 1)
    result = sbmviz.fit(upper + upper.T + np.eye(300), "values-only", covariates="weight", seed=0)
    assert result.n_groups == n_groups and (n_groups == 1 or nmi(result.labels, truth) > 0.99)
    np.testing.assert_allclose(result.block_matrix(mean="weight"), np.eye(n_groups) / 2, atol=0.08)
    assert (result.gains["weight"] > 100) == (n_groups > 1)


def test_small_groups_of_a_large_matrix_are_not_left_fused():
    truth = np.arange(900) % 20
    upper = np.triu(np.random.default_rng(0).normal(truth[:, None] == truth), 1)
    assert sbmviz.fit(upper + upper.T, "values-only", covariates="weight", seed=0).n_groups == 20


def test_zeros_of_a_similarity_matrix_are_values():
    truth = np.arange(40) % 2
    matrix = 1.0 * (truth[:, None] == truth)
    assert nmi(sbmviz.fit(matrix, "values-only", covariates="weight", seed=0).labels, truth) == pytest.approx(1)
    assert "keep_zeros" in sbmviz.fit(sbmviz.read_network(matrix), "values-only", covariates="weight").remarks[1]


def test_metadata_tips_faint_groups_and_is_judged():
    net = sbmviz.generators.planted_partition(400, 4, mean_degree=6, strength=0.65, seed=0)
    truth, rng = net.attributes["planted"].to_numpy(), np.random.default_rng(0)
    columns = {"hint": np.where(rng.random(400) < 0.8, truth, rng.integers(4, size=400)), "age": rng.normal(size=400)}
    net = sbmviz.Network.from_edges(net.edges, attributes=columns)
    result = sbmviz.fit(net, metadata=["hint", "age"], seed=0)
    assert nmi(result.labels, truth) > 0.6 > 0.3 > nmi(sbmviz.fit(net, seed=0).labels, truth)
    assert result.gains["hint"] > 20 and result.gains["age"] < 0 and "7 quantiles" in result.remarks[1]


def test_communities_of_a_nearest_neighbour_graph():
    rng, truth = np.random.default_rng(0), np.arange(2_000) % 20
    points = rng.normal(size=(20, 20))[truth] * 2 + rng.normal(size=(2_000, 20))
    nearest = KDTree(points).query(points, 16)[1][:, 1:]
    net = sbmviz.Network.from_edges(np.column_stack([np.repeat(np.arange(2_000), 15), nearest.ravel()])).simplified()
    result = sbmviz.fit(net, "assortative", seed=0)
    assert result.n_groups == 20 and nmi(result.labels, truth) > 0.99 and len(result.remarks) == 1


def test_groups_that_are_no_communities_are_called_so():
    net = sbmviz.datasets.load("davis")
    result = sbmviz.fit(net, "assortative", method="kl-greedy", start=net.attributes["side"], seed=0)
    assert "not communities" in result.remarks[0]


@pytest.mark.parametrize(
    ("model", "method"), [(model, each) for model in ("dc", "nested-dc") for each in methods_for(model, ["types"])]
)
@pytest.mark.parametrize("n_groups", [None, 6, {"woman": 4, "event": 2}], ids=str)
def test_every_method_keeps_types_and_pins(model, method, n_groups):
    net = sbmviz.datasets.load("davis")
    pins = dict(zip(net.names[[0, 17, 1]], "aab", strict=True))
    result = sbmviz.fit(net, model, method=method, types="side", pins=pins, n_groups=n_groups, steps=2_000, seed=0)
    sides = net.attributes["side"]
    assert all(sides.groupby(labels).nunique().max() == 1 for labels in project(result.levels))
    assert result.labels[0] == result.labels[17] != result.labels[1]
    assert n_groups in (None, result.n_groups, result.to_frame().groupby("side")["group"].nunique().to_dict())


def test_a_search_that_is_cut_short_keeps_the_rules():
    net, wanted = sbmviz.datasets.load("davis"), {"woman": 2, "event": 3}
    result = sbmviz.fit(net, types="side", n_groups=wanted, time_limit=0, seed=0)
    assert result.to_frame().groupby("side")["group"].nunique().to_dict() == wanted
    assert result.entropy == pytest.approx(sbmviz.entropy(net, result.labels, types="side"))


def test_an_earlier_fit_places_new_nodes():
    net = sbmviz.datasets.load("football")
    kept = net.edges[(net.edges < 100).all(axis=1)]
    earlier = sbmviz.fit(sbmviz.Network.from_edges(kept, names=net.names[:100]), seed=0)
    table = sbmviz.fit(net, pins=earlier, seed=0).to_frame()
    assert table["pin"][:100].tolist() == earlier.labels.tolist()
    assert table["pin"][100:].notna().all() and nmi(table["group"], net.attributes["conference"]) > 0.8


def test_threads_do_not_change_the_answer():
    net = random_graph(NOISE + 1.5 * (FIRST == SECOND))
    one, two = (sbmviz.fit(net, covariates="w", pins={0: 0, 4: 1}, threads=count, seed=1) for count in (1, 2))
    assert one.labels.tolist() == two.labels.tolist() and one.entropy == two.entropy


def test_significance():
    net = sbmviz.datasets.load("football")
    rng = np.random.default_rng(0)
    columns = {str(index): rng.permutation(net.attributes["conference"]) for index in range(20)}
    net = sbmviz.Network.from_edges(
        net.edges, attributes=columns | {"real": net.attributes["conference"].where(net.degrees > 9)}
    )
    assert sbmviz.significance(net, "real", seed=0) == 0.001
    values = [sbmviz.significance(net, title, permutations=39, seed=0) for title in columns]
    assert 0.3 < np.mean(values) < 0.7
    weighted = sbmviz.Network.from_edges(
        PAIRS, attributes={"t": TRUTH}, edge_attributes={"w": NOISE + (FIRST == SECOND)}
    )
    assert sbmviz.significance(weighted, "t", covariates="w", permutations=99, seed=0) == 0.01
    assert sbmviz.significance(sbmviz.datasets.load("davis"), "side", types="side", permutations=9) == 1
