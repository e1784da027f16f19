"""Overlapping groups: the EM against its formulas, and what a user gets."""

from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson

import sbmviz
from sbm_engine.overlap.em import EdgeList, steps, thetas_of
from sbm_engine.overlap.held_out import folds
from sbmviz import generators


def three_that_overlap(seed=0):
    """Groups of 100, of which each shares 20 nodes with the next."""
    rng = np.random.default_rng(seed)
    return sbmviz.Network.from_edges(
        np.concatenate([rng.integers(low, low + 100, (900, 2)) for low in (0, 80, 160)]), 262
    )


@pytest.mark.parametrize("directed", [False, True])
def test_each_step_is_the_papers_and_its_entropy_is_the_likelihood(directed):
    rng = np.random.default_rng(0)
    links, last = EdgeList(rng.integers(8, size=(40, 2), dtype=np.int32), 9, directed), np.inf
    ends, (first, second) = rng.random((9 * (1 + directed), 3)), links.edges.T
    links.by_side(ends)[-1] *= links.by_side(ends)[0].sum(axis=0) / links.by_side(ends)[-1].sum(axis=0)
    counts = np.zeros((9, 9), int)
    np.add.at(counts, tuple((links.edges if directed else np.sort(links.edges)).T), 1)
    for solution in islice(filter(None, steps(links, ends)), 15):
        out, into = links.by_side(thetas_of(links, ends))[[0, -1]]
        rates = out @ into.T if directed else np.triu(out @ into.T) * (1 - np.eye(9) / 2)
        assert solution.entropy + links.constant() == pytest.approx(-poisson.logpmf(counts, rates).sum())
        assert solution.entropy <= last + 1e-9
        shares, expected = out[first] * into[second], np.zeros_like(ends)
        for rows in links.rows.T:
            np.add.at(expected, rows, shares / shares.sum(axis=1, keepdims=True))
        assert solution.ends == pytest.approx(expected)
        last, ends = solution


def test_an_edge_of_half_strength_counts_as_half_an_edge():
    rng = np.random.default_rng(0)
    edges, ends = rng.integers(8, size=(30, 2), dtype=np.int32), rng.random((8, 3))
    whole, halves = EdgeList(edges, 8, False), EdgeList(np.tile(edges, (2, 1)), 8, False, np.full(60, 0.5))
    first, second = (next(islice(filter(None, steps(links, ends)), 5, None)) for links in (whole, halves))
    assert first.entropy == pytest.approx(second.entropy) and first.ends == pytest.approx(second.ends)


def test_the_groups_their_number_and_the_bridges_are_found():
    net, shared = three_that_overlap(), {*range(80, 100), *range(160, 180)}
    result = sbmviz.fit_overlapping(net, restarts=2, seed=0)
    assert result.n_groups == 3 and result.memberships.sum(axis=1) == pytest.approx(1)
    assert len(set(result.bridges()["name"]) ^ shared) <= 3
    assert sorted(map(len, result.communities())) == pytest.approx([100] * 3, abs=3)
    assert np.mean(result.edge_groups == np.repeat(result.edge_groups[[0, 900, 1800]], 900)) > 0.93
    assert "3 groups" in result.remarks[0] and not result.interrupted


def test_noise_has_one_group():
    result = sbmviz.fit_overlapping(generators.planted_partition(300, 2, strength=0.5, seed=0), seed=0)
    assert result.n_groups == 1 and result.bridges().empty and "No overlapping groups" in result.remarks[0]


def test_a_bridge_may_be_spread_over_many_groups():
    cliques = [(first, second) for first in range(60) for second in range(first // 10 * 10, first)]
    result = sbmviz.fit_overlapping(sbmviz.Network.from_edges(cliques + [(60, node) for node in range(60)]), 6, seed=0)
    assert result.memberships[60].max() < 0.2 and list(result.bridges()["name"]) == [60]
    assert list(result.to_frame().query("bridge")["name"]) == [60] and result.remarks[-1].endswith("1 node.")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_valjean_is_the_first_bridge(seed):
    assert sbmviz.fit_overlapping(sbmviz.datasets.load("lesmis"), seed=seed).bridges()["name"].iloc[0] == "Valjean"


RNG, TRUTH = np.random.default_rng(0), np.arange(120) % 3
PAIRS = np.argwhere(np.triu(RNG.random((120, 120)) < 0.25, 1))
INSIDE, NOISE = TRUTH[PAIRS[:, 0]] == TRUTH[PAIRS[:, 1]], RNG.normal(size=len(PAIRS))


def fit_table(pairs, *, covariates=None, **columns):
    table = pd.DataFrame({"source": pairs[:, 0], "target": pairs[:, 1], **columns})
    return sbmviz.fit_overlapping(table, covariates=covariates, restarts=2, seed=0)


def finds(result, truth):
    counts = pd.crosstab(result.labels, truth[result.network.names]).to_numpy()
    return result.n_groups == counts.shape[1] and counts.max(axis=1).sum() > 0.93 * counts.sum()


@pytest.mark.filterwarnings("ignore:Kept .* no number")
@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("weight", np.exp(NOISE + 2 * INSIDE)),
        ("weight", NOISE + 1.2 * INSIDE),
        ("weight", NOISE - 2 * INSIDE),
        ("weight", np.where(np.arange(len(PAIRS)) % 7, NOISE + 2 * INSIDE, np.nan)),
        ("sign", np.where(INSIDE ^ (NOISE > 1.7), "+", "-")),
    ],
    ids=["heavy", "faint", "light", "missing", "signs"],
)
def test_groups_in_the_weights_alone(title, values):
    result = fit_table(PAIRS, **{title: values})
    assert finds(result, TRUTH) and result.settings["covariates"] == title
    assert result.data_used == f"the {title}s in '{title}'"


def test_two_modes_with_groups_in_the_weights_alone():
    rng = np.random.default_rng(1)
    pairs = np.argwhere(rng.random((60, 60)) < 0.5) + np.array([0, 60])
    result = fit_table(pairs, weight=rng.normal(2 * (TRUTH[pairs[:, 0]] == TRUTH[pairs[:, 1]])))
    assert finds(result, TRUTH) and result.data_used.endswith("not the kinds of node in 'side'")


def test_only_the_order_of_the_weights_matters():
    first, second = (fit_table(PAIRS, weight=each) for each in (NOISE + 2 * INSIDE, np.exp(NOISE + 2 * INSIDE) / 1e6))
    assert (first.memberships == second.memberships).all()


@pytest.mark.parametrize("of_nodes", [0, 3])
@pytest.mark.parametrize("pairs", [PAIRS, PAIRS[INSIDE | (NOISE > 1.3)]], ids=["noise", "groups"])
def test_useless_weights_change_nothing(pairs, of_nodes):
    rng = np.random.default_rng(2)
    weights = np.exp(rng.normal(size=len(pairs)) + of_nodes * rng.normal(size=120)[pairs].sum(axis=1))
    result, bare = fit_table(pairs, weight=weights), fit_table(pairs, weight=weights, covariates=False)
    assert (result.memberships == bare.memberships).all() and not result.weighted
    assert result.data_used.endswith(
        "not the weights in 'weight', which did not tell the edges within groups from the rest"
    )
    assert bare.data_used == "only which nodes are linked; not the weights in 'weight'"


def test_a_log_is_fitted_as_pairs_and_its_settings_repeat_the_fit(tmp_path):
    rows = np.random.default_rng(3).permutation(PAIRS.repeat(np.ceil(np.exp(NOISE + 2 * INSIDE)).astype(int), axis=0))
    fit_table(rows).save(tmp_path / "saved.sbm")
    result = sbmviz.load(tmp_path / "saved.sbm")
    assert finds(result, TRUTH) and result.data_used == "the count of each pair"
    assert result.edge_frame().groupby(["source", "target"])["group"].nunique().eq(1).all()
    assert (sbmviz.fit_overlapping(result.network, **result.settings).memberships == result.memberships).all()


def test_correlations_of_noise_have_one_group():
    assert sbmviz.fit_overlapping(np.corrcoef(np.random.default_rng(0).normal(size=(60, 30))), seed=0).n_groups == 1


def test_an_earlier_file_used_no_weights():
    result = sbmviz.load(Path(__file__).parents[1] / "results/overlap-v2.sbm")
    assert not result.weighted and "covariates" not in result.settings
    assert result.data_used == "only which nodes are linked"


def test_a_pairs_edges_are_held_out_together():
    edges = np.random.default_rng(0).integers(12, size=(300, 2))
    masks = folds(EdgeList(edges, 12, True), np.random.default_rng(0))
    assert (np.sum(masks, axis=0) == 1).all()
    for held in masks:
        assert not set(map(frozenset, edges[held].tolist())) & set(map(frozenset, edges[~held].tolist()))


def test_one_seed_gives_one_answer_on_any_number_of_threads():
    one, two = (sbmviz.fit_overlapping(sbmviz.datasets.load("karate"), seed=3, threads=count) for count in (1, 2))
    assert (one.memberships == two.memberships).all() and one.curve.equals(two.curve)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("edges", [[(0, 0)], [(0, 1)], [(0, 1)] * 5, [(0, 1), (2, 3), (3, 3)]])
def test_tiny_networks(edges, directed):
    result = sbmviz.fit_overlapping(sbmviz.Network.from_edges(edges, 5, directed), seed=0)
    assert result.memberships.sum(axis=1) == pytest.approx(1) and np.isfinite(result.entropy)


def test_no_time_and_ctrl_c_leave_a_result():
    def impatient(fraction, text):
        if text == "trying 4 groups":
            raise KeyboardInterrupt

    assert sbmviz.fit_overlapping(three_that_overlap(), 3, time_limit=0).interrupted
    result = sbmviz.fit_overlapping(three_that_overlap(), restarts=1, progress=impatient, seed=0)
    assert result.interrupted and result.n_groups == 3


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        (np.empty((0, 2), int), {}, "no edges"),
        ([(0, 1)], {"n_groups": 2}, "at most 1 overlapping group"),
        ([(0, 1)], {"n_groups": 0}, "whole number"),
        ([(0, 1)], {"covariates": "weight"}, "no edge column"),
        ([(0, 1)], {"restart": 2}, "Did you mean 'restarts'"),
    ],
)
def test_bad_input_is_refused(edges, options, message):
    with pytest.raises(ValueError, match=message):
        sbmviz.fit_overlapping(sbmviz.Network.from_edges(edges, 2), **options)
