"""Overlapping groups: the EM against its formulas, and what a user gets."""

from itertools import islice

import numpy as np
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
        ([(0, 1)], {"restart": 2}, "Did you mean 'restarts'"),
    ],
)
def test_bad_input_is_refused(edges, options, message):
    with pytest.raises(ValueError, match=message):
        sbmviz.fit_overlapping(sbmviz.Network.from_edges(edges, 2), **options)
