"""The default fit finds planted groups of any shape, and the walks that it relies on tell structure from noise."""

import numpy as np
import pytest

import sbmviz
from sbm_engine.search.spectral import PROBE, THOROUGH, residual, spread
from sbm_engine.state.graph import Graph
from sbmviz.inference.search import Search


def shifted(groups, *steps):
    return sum(np.roll(np.eye(groups), step, axis=1) for step in steps)


def paired(groups):
    return np.eye(groups)[np.arange(groups) ^ 1]


def planted(shape, n_nodes, degree, signal, *, directed=False, hubs=False, seed=0):
    generator, groups = np.random.default_rng(seed), len(shape)
    chances = signal * shape / shape.sum() + (1 - signal) / groups**2
    cells = generator.choice(groups**2, n_nodes * degree // 2, p=chances.ravel())
    appeal = np.minimum(generator.pareto(2, n_nodes // groups) + 1, 50) ** hubs
    members = generator.choice(len(appeal), (len(cells), 2), p=appeal / appeal.sum())
    edges = members * groups + np.column_stack(np.divmod(cells, groups))
    return sbmviz.Network.from_edges(edges, n_nodes, directed), np.arange(n_nodes) % groups


CASES = {
    "pairs": (paired(40), 10_000, 16, 0.7, {}),
    "few pairs": (paired(10), 5_000, 10, 0.7, {}),
    "ring with hubs": (shifted(8, 1, -1), 4_000, 6, 0.9, {"hubs": True}),
    "cycle of four": (shifted(4, 1), 4_000, 8, 0.75, {"directed": True}),
    "two arrows each": (shifted(10, 1, 4), 5_000, 12, 0.7, {"directed": True}),
}


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("model", ["dc", "nested-dc", "plain"])
@pytest.mark.parametrize("case", CASES)
def test_the_planted_saving_is_reached(case, model, seed):
    *arguments, options = CASES[case]
    net, truth = planted(*arguments, **options, seed=seed)
    best = sbmviz.fit(net, model, start=truth, seed=seed).entropy
    saving = sbmviz.entropy(net, 0 * truth, model) - best
    assert saving > 1_000
    assert sbmviz.fit(net, model, seed=seed).entropy < best + 0.05 * saving


def test_pairs_are_found_at_a_given_number_of_groups():
    net, truth = planted(paired(20), 5_000, 14, 0.75)
    assert sbmviz.fit(net, n_groups=20, seed=0).entropy < sbmviz.entropy(net, truth)


@pytest.mark.parametrize("seed", range(3))
def test_faint_communities_are_found(seed):
    net, truth = planted(np.eye(4), 4_000, 16, 0.42, seed=seed)
    result = sbmviz.fit(net, "assortative", seed=seed)
    assert result.n_groups == 4
    assert result.entropy < sbmviz.entropy(net, truth, "assortative")


def walked(net, labels, effort):
    steps = residual(Graph(net.edges, net.n_nodes, net.directed), labels, effort, np.random.default_rng(0))
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def growth(net, labels, effort):
    return walked(net, labels, effort).growth


@pytest.mark.parametrize("effort", [PROBE, THOROUGH])
def test_walks_grow_until_the_groups_explain_everything(effort):
    net, truth = planted(paired(10), 10_000, 10, 0.7)
    # Walks grow by 10 × 0.7 along the groups, and by √10 on noise.
    assert growth(net, truth // 4, effort) == pytest.approx(7 / np.sqrt(10), rel=0.1)
    assert growth(net, truth, effort) == pytest.approx(1, abs=0.05)


def test_walks_see_what_only_direction_shows():
    net, truth = planted(shifted(4, 1), 8_000, 10, 0.8, directed=True)
    assert growth(net, truth % 2, PROBE) > 1.5
    assert growth(sbmviz.Network.from_edges(net.edges, net.n_nodes), truth % 2, PROBE) < 1.1


@pytest.mark.parametrize(("merged", "share"), [(4, 0.2), (20, 1)])
def test_walks_gather_where_groups_are_missing(merged, share):
    net, truth = planted(paired(20), 10_000, 14, 0.8)
    # Of each two pairs, the first groups are joined, and so are the second.
    labels = np.unique(np.where(truth < merged, truth & ~2, truth), return_inverse=True)[1]
    graph = Graph(net.edges, net.n_nodes, net.directed)
    assert spread(graph, labels, walked(net, labels, THOROUGH).points) == pytest.approx(share, rel=0.25)


def test_a_network_large_enough_for_prefetching_is_fitted():
    net, truth = planted(np.eye(30), 60_000, 14, 0.8, directed=True)
    result = sbmviz.fit(net, seed=0)
    assert result.n_groups == 30
    assert result.entropy == pytest.approx(sbmviz.entropy(net, result.labels))
    assert result.entropy < sbmviz.entropy(net, truth)


def test_a_watcher_is_left_with_the_answer():
    search = Search.of(planted(paired(4), 1_000, 10, 0.8)[0], seed=0)
    *_, last = search
    result = search.result()
    assert (last.phase, last.n_groups, last.entropy) == ("refining", result.n_groups, pytest.approx(result.entropy))
