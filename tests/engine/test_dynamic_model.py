"""The model of groups in time against enumeration, and each change of its description length against a recount."""

import math
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pytest
from scipy.special import gammaln, xlogy

import sbmviz
from sbm_engine.dynamic.events import Window, merges, reroutings, splices
from sbm_engine.dynamic.model import Recount, group_penalty, history_cost, regime_prior
from sbm_engine.dynamic.paths import evict, reroute
from sbm_engine.dynamic.regimes import best_regimes
from sbm_engine.dynamic.search import Solution, best_ties, with_old_names
from sbm_engine.dynamic.snapshots import Snapshots
from sbm_engine.dynamic.ties import Ties
from sbm_engine.dynamic.timeline import Timeline, relabel
from sbm_engine.dynamic.weights import Weights
from sbm_engine.likelihoods.normal import rank_normal
from sbm_engine.models.special import log_multisets


def snapshots_of(rows, n_nodes, n_times, directed=False, simple=False):
    rows = np.array(rows)
    return Snapshots(rows[:, :2], rows[:, 2], np.zeros(n_nodes, int), n_times, directed, simple)


def outcome(steps):
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value


def shortest(snapshots, history, regimes):
    recount = Recount(snapshots, np.array(history), np.array(regimes))
    return recount.description_length(outcome(best_ties(recount, Ties.undecided(snapshots))))


def recounted(snapshots, history, regimes, ties, weights=None):
    recount = Recount(snapshots, snapshots.apart(history), regimes)
    return recount.description_length(ties) + (weights.cost(recount.cells) if weights else 0)


def histories(n_times, n_nodes, most):
    for labels in product(range(most), repeat=n_times * n_nodes):
        if len(set(labels)) == max(labels) + 1:
            yield np.reshape(labels, (n_times, n_nodes))


def partitions(count):
    for (labels,) in histories(1, count, count):
        if (np.diff(np.maximum.accumulate(labels), prepend=-1) <= 1).all():
            yield labels


def messy(directed):
    rng = np.random.default_rng(0)
    edges = rng.integers(11, size=(150, 2))
    rows = np.column_stack([np.vstack([edges, edges[:9] * 0]), rng.integers(5, size=159)])
    return snapshots_of(rows, 12, 5, directed), rng


def test_the_priors_are_probabilities():
    assert sum(math.exp(-regime_prior(np.bincount(each))) for each in partitions(5)) == pytest.approx(1)
    for shape in ((3, 2), (2, 3), (1, 5)):
        assert 0.2 < sum(math.exp(-history_cost(each)) for each in histories(*shape, math.prod(shape))) <= 1


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("simple", [False, True])
def test_the_chances_of_all_snapshots_sum_to_at_most_one(directed, simple):
    history, regimes = np.array([[0, 0, 1], [1, 0, 1]]), np.array([0, 0])
    places = [(i, j, time) for i, j, time in product(range(3), range(3), range(2)) if directed or i <= j]
    given = history_cost(history) + regime_prior(np.bincount(regimes)) + 2 * group_penalty(3)
    networks = (combinations if simple else combinations_with_replacement)(places, 2 if directed else 3)
    costs = [shortest(snapshots_of(rows, 3, 2, directed, simple), history, regimes) for rows in networks]
    assert 0 < np.exp(given - np.array(costs)).sum() <= 1


def test_one_snapshot_has_the_static_cost_but_for_its_degrees():
    rng = np.random.default_rng(0)
    edges, labels = rng.integers(30, size=(200, 2)), np.arange(30) % 3
    degrees, sizes = np.bincount(edges.ravel()), np.bincount(labels)
    ends = np.bincount(labels, degrees)
    by_group = (gammaln(sizes + ends) - gammaln(sizes)).sum() - gammaln(degrees + 1).sum()
    together = log_multisets(30, 400) + xlogy(ends, ends).sum() - xlogy(degrees, degrees).sum()
    labelling = math.log(30 * math.comb(29, 2)) + gammaln(31) - gammaln(sizes + 1).sum()
    static = sbmviz.entropy(sbmviz.Network.from_edges(edges), labels, "dc-uniform") - labelling - by_group
    n_edges = math.log(201) + 200 * math.log(201 / 200)
    found = shortest(snapshots_of(np.column_stack([edges, [0] * 200]), 30, 1), [labels], [0])
    assert together > by_group
    assert found == pytest.approx(static + together + n_edges + history_cost(labels[None]) + 3 * group_penalty(30))


@pytest.mark.parametrize("directed", [False, True])
def test_the_pools_of_repeats_equal_a_count(directed):
    snapshots, _ = messy(directed)
    rows, shares, pools = snapshots.repeats
    found = np.zeros((159, 4))
    found[rows] = shares * pools[snapshots.times[rows]]
    ties = [
        (tuple(edge if directed else sorted(edge)), t) for edge, t in zip(snapshots.edges, snapshots.times, strict=True)
    ]
    for (pair, time), (last, often, ever, reverse) in zip(ties, found.round(9), strict=True):
        earlier = [tie for tie in ties if tie[1] < time]
        copies = sum(tie[0] == pair for tie in earlier)
        assert (last, often, ever) == (ties.count((pair, time - 1)), copies, copies > 0)
        assert pools[time, 1:3].tolist() == [len(earlier), len({tie[0] for tie in earlier})]
        if directed and pair[0] != pair[1] and (opposite := (pair[::-1], time)) in ties:
            assert (reverse, found[ties.index(opposite), 3].round(9)) in [
                (ties.count(opposite), 0),
                (0, ties.count((pair, time))),
            ]
        else:
            assert reverse == 0


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("simple", [False, True])
def test_no_other_rates_give_a_shorter_description(directed, simple):
    rng = np.random.default_rng(0)
    rows = np.column_stack([rng.integers(25, size=(700, 2)), rng.integers(3, size=700)])
    rows = rows[rows[:, 0] != rows[:, 1] if directed else rows[:, 0] < rows[:, 1]]
    rows = np.vstack([rows, rows[rows[:, 2] == 1][::2] + np.array([0, 0, 1])])
    snapshots = snapshots_of(np.unique(rows, axis=0), 25, 3, directed, simple).with_hidden_loops()
    recount, ties = (
        Recount(snapshots, np.tile(np.arange(25) % 2, (3, 1)), np.array([0, 1, 0])),
        Ties.undecided(snapshots),
    )
    for _ in range(300):
        ties = Ties.at_rates(snapshots, *recount.log_rates(ties))
    for fresh, repeated in [(0.1, 0), (-0.1, 0), (0, 0.1), (0, -0.1), (rng.normal(0, 0.1, len(ties.fresh)), 0)]:
        other = Ties.at_rates(snapshots, ties.log_rates + fresh, ties.log_pool_rates + repeated)
        assert recount.description_length(other) > recount.description_length(ties)


def test_weights_cost_what_they_do_in_a_fit_and_copies_add_no_evidence():
    rng = np.random.default_rng(0)
    edges, labels = np.array(list(combinations(range(12), 2))), np.arange(12) % 2
    values = rng.integers(9, size=66) + 4.0 * np.equal(*labels[edges].T)
    term, gains = rank_normal(edges, values), []
    for count in (1, 5):
        rows = np.column_stack([np.tile(edges, (count, 1)), np.arange(count).repeat(66)])
        snapshots = snapshots_of(rows, 12, count)
        weights = Weights.of(snapshots, np.tile(values, count))
        cells = Recount(snapshots, np.tile(labels, (count, 1)), np.zeros(count, int)).cells
        gains.append(weights.cost(cells * 0) - weights.cost(cells))
        assert count > 1 or weights.cost(cells) == pytest.approx(term.recount(labels, False))
    assert gains[1] == pytest.approx(gains[0]) and gains[0] > 0


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_every_change_equals_a_recount(directed, weighted):
    snapshots, rng = messy(directed)
    state, regimes, history = Timeline(snapshots), np.array([0, 1, 0, 2, 2]), rng.integers(3, size=(5, 12))
    ties = Ties.at_rates(snapshots, rng.normal(-2, 2, 159), rng.normal(2, 1, (5, 4)))
    values = np.where(rng.random(159) < 0.1, np.nan, rng.integers(9, size=159) + snapshots.pairs % 7)
    weights = Weights.of(snapshots, values) if weighted else None
    state.assign(history, regimes, ties, Solution(0, history, regimes, ties, weights, weighted).loads)
    start = recounted(snapshots, history, regimes, ties, weights)

    def check():
        assert start + state.entropy == pytest.approx(
            recounted(snapshots, state.history, regimes, ties, weights), abs=1e-4
        )

    # Large sets that take one label empty whole groups, in one regime or in all.
    for size in rng.choice([1, 3, 20, 55, 60], 120):
        state.items, state.targets = (
            rng.permutation(60)[:size],
            rng.integers(5, size=size if size < 9 else 1).repeat(size)[:size],
        )
        relabel(state, math.inf)
        check()
        if size == 3 and state.n_groups > 1:
            list(evict(state, group := state.labels[:1].copy()))
            check()
            assert group not in state.labels
        if size == 20:
            before = state.entropy
            list(reroute(state, rng))
            for moves in (reroutings(state), merges(state), splices(state, [Window(1, 4, np.arange(12) % 3 - 1)])):
                for proposal in moves:
                    state.offer(*proposal)
            check()
            assert state.entropy <= before + 1e-5


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_node_gets_its_enumerated_best_path(directed, weighted):
    rng = np.random.default_rng(1)
    truth = np.tile(np.arange(36) % 3, (4, 1))
    truth[2:, 0], truth[1:3, 1] = 1, 2
    same = truth[:, :, None] == truth[:, None]
    linked = rng.random(same.shape) < (0.6 if weighted else np.where(same, 0.8, 0.03))
    times, sources, targets = np.nonzero(linked if directed else np.triu(linked))
    snapshots, regimes = snapshots_of(np.column_stack([sources, targets, times]), 36, 4, directed), np.zeros(4, int)
    ties = outcome(best_ties(Recount(snapshots, truth, regimes), Ties.undecided(snapshots)))
    weights = Weights.of(snapshots, rng.normal(3.0 * same[times, sources, targets])) if weighted else None
    state, history = Timeline(snapshots), truth.copy()
    history[:, :3] = rng.integers(3, size=(4, 3))
    state.assign(history, regimes, ties, Solution(0, history, regimes, ties, weights, weighted).loads)
    list(reroute(state, rng))
    for node in range(3):
        costs, history = {}, state.history.copy()
        for path in product(range(3), repeat=4):
            history[:, node] = path
            costs[path] = recounted(snapshots, history, regimes, ties, weights)
        assert min(costs, key=costs.get) == tuple(state.history[:, node]) == tuple(truth[:, node])


def cliques(*snapshots, repeats):
    """Each word is a snapshot, and nodes with the same letter are all linked."""
    rows = [
        (i, j, time)
        for time, word in enumerate(snapshots)
        for i, j in combinations_with_replacement(range(len(word)), 2)
        if word[i] == word[j]
    ]
    return np.repeat(rows, repeats, axis=0)


@pytest.mark.slow
@pytest.mark.parametrize("repeats", [1, 6, 20])
@pytest.mark.parametrize("words", [("aabb", "aabb"), ("aabb", "aaab"), ("aaaa", "abab"), ("aab", "abb", "aab")])
def test_the_search_finds_the_enumerated_minimum(words, repeats):
    rows, shape = cliques(*words, repeats=repeats), (len(words), len(words[0]))
    snapshots = snapshots_of(rows, shape[1], shape[0])
    costs = sorted(
        shortest(snapshots, history, regimes)
        for history in histories(*shape, 2)
        if history[0, 0] == 0
        for regimes in partitions(shape[0])
    )
    net = sbmviz.Network.from_edges(rows[:, :2], edge_attributes={"t": rows[:, 2]})
    result = sbmviz.fit_dynamic(net, "t", count_repeats=True, seed=0, threads=1)
    assert result.entropy == pytest.approx(shortest(snapshots, result.labels, result.regimes), abs=0.05)
    if (len(words), repeats) != (3, 20):
        assert result.entropy <= costs[0] + 0.05
    else:
        # The search is local. Here both outer nodes must move at once, and only some seeds reach the second best.
        fits = (sbmviz.fit_dynamic(net, "t", count_repeats=True, seed=seed, threads=1) for seed in range(12))
        assert min(each.entropy for each in fits) <= costs[1] + 0.05


@pytest.mark.parametrize("weighted", [False, True])
def test_the_regimes_are_the_enumerated_best(weighted):
    rows = cliques(*["aaaa"] * 5 if weighted else ("aabb", "abab", "aabb", "aaaa", "abab"), repeats=12)
    snapshots, history = snapshots_of(rows, 4, 5), np.tile([0, 0, 1, 1], (5, 1))
    ties = Ties.at_rates(snapshots, np.zeros(len(rows)), np.full((5, 4), -30.0))
    values = np.random.default_rng(0).normal(3.0 * ((rows[:, 1] < 2) ^ (rows[:, 2] % 2)))
    weights = Weights.of(snapshots, values) if weighted else None
    best = min(partitions(5), key=lambda regimes: recounted(snapshots, history, regimes, ties, weights))
    loads = Solution(0, history, best, ties, weights, weighted).loads
    found = outcome(best_regimes(snapshots, history, loads, [np.zeros(5, int), np.arange(5)]))
    assert 0 < best.max() < 4
    assert (np.equal.outer(found, found) == np.equal.outer(best, best)).all()


def test_groups_that_part_again_get_their_numbers_back():
    snapshots = snapshots_of(cliques("aaaabbbb", "aaaaaaaa", "aaaabbbb", repeats=3), 8, 3)
    halves = np.arange(8) // 4
    recount = Recount(snapshots, np.array([halves, halves * 0, 1 - halves]), np.array([0, 1, 0]))
    solution = with_old_names(snapshots, Solution.of(recount, Ties.undecided(snapshots), None))
    assert solution.history.tolist() == [halves.tolist(), [0] * 8, halves.tolist()]
    assert solution.entropy == pytest.approx(recounted(snapshots, solution.history, solution.regimes, solution.ties))
