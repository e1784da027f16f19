"""Correlation matrices: which are taken for one, what they cost, and the groups that come of them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import pdist, squareform

import sbmviz
from exact import posterior, variation
from sbm_engine.likelihoods.correlation import directions
from sbm_engine.likelihoods.factors import significant_factors
from sbmviz.inference.correlations import is_correlation

FAMILY = {"covariates": {"weight": "correlation"}}


def series(truth, length, common=0.0, shared=0.0, seed=0):
    """Each loads on the factor that `truth` names, or on none for -1. The factors correlate by `shared`."""
    rng, size = np.random.default_rng(seed), len(truth)
    factors = rng.normal(size=(length, truth.max() + 2)) * np.sqrt(1 - shared)
    factors += rng.normal(size=(length, 1)) * np.sqrt(shared)
    own = factors[:, truth] * rng.uniform(0.5, 1.2, size) * (truth >= 0)
    return own + rng.normal(size=(length, size)) + common * rng.normal(size=(length, 1)) * rng.uniform(0.5, 1.5, size)


def correlations(truth, length, **options):
    return np.corrcoef(series(truth, length, **options).T)


def fitted(source, **options):
    network = sbmviz.read_network(source)
    title = network.recognised.weight
    assert is_correlation(network, title)
    return sbmviz.fit(network, "values-only", covariates={title: "correlation"}, seed=0, **options)


def agreement(labels, truth):
    """The share of nodes in their group's commonest class, or 0 if there are too many groups or too few."""
    table = pd.crosstab(labels, truth).to_numpy()
    return table.max(axis=1).sum() / len(truth) if table.shape[0] == table.shape[1] else 0


@pytest.mark.parametrize("common", [0, 0.8])
@pytest.mark.parametrize(("size", "length"), [(10, 30), (10, 5000), (200, 12), (200, 200), (200, 5000)])
def test_noise_and_a_common_factor_give_one_group(size, length, common):
    assert fitted(correlations(np.full(size, -1), length, common=common).round(2)).n_groups == 1


@pytest.mark.parametrize("common", [0, 0.8])
def test_wild_days_are_no_factors(common):
    swings = np.random.default_rng(1).chisquare(5, (500, 1)) ** -0.5
    assert fitted(np.corrcoef((series(np.full(200, -1), 500, common) * swings).T)).n_groups == 1


@pytest.mark.parametrize("common", [0, 0.8])
@pytest.mark.parametrize(
    ("truth", "length", "shared"),
    [
        (np.arange(10) % 2, 500, 0),
        (np.arange(100) % 20, 500, 0),
        (np.arange(300) % 2, 5000, 0),
        (np.arange(300) % 3, 30, 0),
        (np.arange(300) % 6, 1000, 0.5),
        (np.repeat(range(4), [150, 60, 20, 10]), 400, 0),
        (np.arange(200) % 4 - 1, 400, 0),
    ],
)
def test_each_factor_gives_a_group(truth, length, shared, common):
    assert agreement(fitted(correlations(truth, length, common=common, shared=shared)).labels, truth) > 0.95


def test_opposite_loadings_are_opposite_groups():
    truth, signs = np.arange(120) % 3, np.where(np.arange(120) < 40, -1, 1)
    assert agreement(fitted(np.corrcoef((series(truth, 300) * signs).T)).labels, (truth + 1) * signs) == 1


@pytest.mark.parametrize("length", [40, 400, 4000])
def test_the_factors_and_the_observations_are_counted(length):
    factors = significant_factors(correlations(np.arange(200) % 4, length))
    assert factors.loadings.shape == (200, 4) and factors.n_observations == pytest.approx(length, rel=0.1)


TRUTH = np.arange(60) % 4
DATA = pd.DataFrame(series(TRUTH, 200), columns=[f"s{node:02}" for node in range(60)])
DIAGONAL, RANDOM = np.eye(60, dtype=bool), np.random.default_rng(1).random((200, 60))
SAVED = {
    "whole": lambda: DATA.corr().to_csv().encode(),
    "rounded": lambda: DATA.corr().round(2).to_csv().encode(),
    "zero diagonal": lambda: DATA.corr().mask(DIAGONAL, 0),
    "blank diagonal": lambda: DATA.corr().mask(DIAGONAL).to_csv().encode(),
    "triangle": lambda: DATA.corr().round(2).where(np.tri(60, dtype=bool)).to_csv().encode(),
    "float32": lambda: np.corrcoef(DATA.T, dtype=np.float32),
    "pairs": lambda: DATA.corr().stack().to_csv().encode(),
    "spearman": lambda: np.exp(DATA).corr("spearman"),
    "few observations": lambda: (DATA[:45] + 0.5 * DATA.T.groupby(TRUTH).transform("mean").T[:45]).corr().round(2),
    "missing cells": lambda: DATA.corr().mask(RANDOM[:60] + RANDOM[:60].T < 0.2),
    "pairwise deletion": lambda: DATA.mask(RANDOM < 0.3).corr(),
    "covariances": lambda: (DATA * np.exp(5 * RANDOM[0])).cov(),
    "small covariances": lambda: (DATA * RANDOM[0] / 100).cov(),
    "fisher": lambda: np.arctanh((DATA + DATA.T.groupby(TRUTH).transform("mean").T).corr().mask(DIAGONAL, 0)),
}


@pytest.mark.parametrize("form", SAVED)
def test_correlations_as_people_save_them(form):
    result = fitted(SAVED[form]())
    assert agreement(result.labels[np.argsort(result.network.names)], TRUTH) == 1
    assert "keep_zeros" not in " ".join(result.remarks) and result.gains[result.network.recognised.weight] > 50


def test_a_constant_series_has_no_correlations():
    assert agreement(fitted(DATA.assign(flat=1.0).corr()).labels[:60], TRUTH) == 1


def test_dropped_zeros_and_the_unit_of_covariances_change_nothing():
    def entropy(matrix, **reading):
        return sbmviz.entropy(sbmviz.read_network(matrix, **reading), TRUTH, "values-only", **FAMILY)

    assert entropy(DATA.corr().round(2)) == entropy(DATA.corr().round(2), keep_zeros=True)
    assert entropy((DATA * 7).cov()) == pytest.approx(entropy(DATA.corr()), abs=0.01)


def symmetric(matrix):
    return np.triu(matrix, 1) + np.triu(matrix, 1).T


POINTS = np.random.default_rng(2).normal(size=(60, 8)) + 6 * np.eye(8)[TRUTH]
DISTANCES = squareform(pdist(POINTS))
OTHERS = {
    "uniform": symmetric(RANDOM[:60]) + DIAGONAL,
    "signed": symmetric(2 * RANDOM[:60] - 1),
    "counts": (RANDOM < 0.3).T.astype(int) @ (RANDOM < 0.3),
    "distances": DISTANCES,
    "small distances": DISTANCES / 1000,
    "narrow kernel": np.exp(-(DISTANCES**2) / 8),
    "thresholded": DATA.corr().where(DATA.corr() > 0.1, 0),
    "asymmetric": RANDOM[:60] / 10,
}


@pytest.mark.parametrize("name", OTHERS)
def test_other_matrices_are_not_taken_for_correlations(name):
    assert not is_correlation(sbmviz.read_network(OTHERS[name]), "weight")


@pytest.mark.parametrize("matrix", [1 - squareform(pdist(POINTS, "cosine")), np.exp(-(DISTANCES**2) / 50)])
def test_cosines_and_wide_kernels_give_their_clusters(matrix):
    assert agreement(fitted(matrix).labels, TRUTH) == 1


@pytest.mark.parametrize(
    ("name", "cause"), [("distances", "no variances"), ("thresholded", "no value"), ("asymmetric", "two different")]
)
def test_the_family_refuses_what_it_cannot_read(name, cause):
    with pytest.raises(ValueError, match=f"{cause}.*rank-normal"):
        sbmviz.fit(sbmviz.read_network(OTHERS[name]), "values-only", **FAMILY)


def test_a_group_costs_what_its_directions_do_with_their_centre_integrated_out():
    points, precisions = directions(significant_factors(DATA.corr().to_numpy()))

    def cost(labels):
        total = 0
        for column in points.T[points.any(axis=0)]:
            for group in (labels == label for label in set(labels)):
                total -= stats.multivariate_normal(cov=np.diag(1 / precisions[group]) + np.mean(column**2)).logpdf(
                    column[group]
                )
        return total + sbmviz.entropy(sbmviz.Network.from_edges([], 60), labels, "plain")

    def entropy(labels):
        return sbmviz.entropy(DATA.corr(), labels, "values-only", **FAMILY)

    other = np.arange(60) // 20
    assert entropy(other) - entropy(TRUTH) == pytest.approx(cost(other) - cost(TRUTH), abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "propensities",
    [
        {"single": 1, "merge": 0, "split": 0, "merge_split": 0},
        {"single": 0, "merge": 1, "split": 2, "merge_split": 6},
        {"single": 4, "merge": 1, "split": 2, "merge_split": 2, "clump": 3, "lookalike": 3},
    ],
)
def test_the_chain_samples_the_enumerated_posterior(propensities):
    network = sbmviz.read_network(correlations(np.arange(6) % 2, 500))
    shares, mean_entropy = posterior(network, "values-only", 1, **FAMILY)
    assert 0.1 < shares[0, 1, 0, 1, 0, 1] < 0.9
    chain = sbmviz.Chain(network, "values-only", start="random", propensities=propensities, seed=1, **FAMILY)
    trace = chain.run(200_000, keep_labels=True)
    assert variation(trace.labels, shares) < 0.02 and trace.entropy.mean() == pytest.approx(mean_entropy, abs=0.05)
    assert chain.entropy == pytest.approx(sbmviz.entropy(network, chain.labels, "values-only", **FAMILY), abs=1e-7)


@pytest.mark.parametrize("truth", [TRUTH, np.full(60, -1)])
def test_a_posterior(truth, tmp_path):
    sbmviz.sample(correlations(truth, 200), "values-only", seed=0, threads=1, **FAMILY).save(tmp_path / "saved.sbm")
    found = sbmviz.load(tmp_path / "saved.sbm")
    assert agreement(found.labels, truth) == 1 and found.converged
    with pytest.raises(ValueError, match="says nothing of missing links"):
        found.missing_links()


def test_a_number_of_groups_and_pins_are_kept():
    assert fitted(DATA.corr(), n_groups=7).n_groups == 7
    labels = fitted(DATA.corr(), pins={"s00": "a", "s01": "a"}).labels
    assert labels[0] == labels[1] and agreement(labels, TRUTH) > 0.95
