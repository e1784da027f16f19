"""A result without groups says why, with what the best division costs."""

import io
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import sbmviz
from exact import partitions
from sbm_engine.models.catalog import MODELS
from sbm_engine.models.recount import penalty
from sbmviz.inference.no_groups import best_division
from sbmviz.inference.search import Search
from sbmviz.inference.search_result import curve_frame

KARATE, FOOTBALL = sbmviz.datasets.load("karate"), sbmviz.datasets.load("football")
NOISE = sbmviz.Network.from_edges(list(nx.gnm_random_graph(300, 1_200, seed=0).edges))


def why_no_groups(result):
    """Its findings before the last, which is about the modules."""
    return " ".join(result.findings()[:-1])


def cost_of_dividing(result):
    """The unrounded figure in that sentence, if it has one."""
    has_figure = " nats" in why_no_groups(result)
    return best_division(result._inputs(), result.model, result._search).cost if has_figure else None


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(Search, "of", None)


@pytest.mark.usefixtures("no_search")
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("model", ["dc", "nested-dc", "assortative"])
def test_karates_best_division_is_its_two_factions(model, seed):
    factions = sbmviz.fit(KARATE, model, start=KARATE.attributes["club"], n_groups=2, method="agglomerative", seed=0)
    assert np.bincount(factions.labels).min() >= 16
    result = sbmviz.fit(KARATE, model, seed=seed)
    assert cost_of_dividing(result) == pytest.approx(factions.entropy - result.entropy, abs=0.7)


def test_the_sentence_survives_saving():
    buffer = io.BytesIO()
    sbmviz.fit(KARATE, seed=0).save(buffer)
    assert why_no_groups(sbmviz.load(buffer.getvalue())) == (
        "No structure paid for itself, so all nodes are in one group. "
        "The best division that was found, into 2 groups, costs 5.9 nats more than it saves."
    )


@pytest.mark.parametrize(("model", "criterion"), [("dc", None), ("plain", None), ("karrer-newman", "mdl")])
def test_the_cost_is_the_least_of_all_real_divisions(model, criterion):
    net = sbmviz.Network.from_edges([(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (2, 3), (5, 6), (0, 6)])

    def score(labels):
        extra = penalty(criterion, MODELS[model], net.edges, False, np.array(labels)) if criterion else 0
        return sbmviz.entropy(net, list(labels), model) + extra

    least = min(score(labels) for labels in partitions(7) if np.bincount(labels).max() <= 5)
    assert cost_of_dividing(sbmviz.fit(net, model, seed=0)) == pytest.approx(least - score([0] * 7))


@pytest.mark.usefixtures("no_search")
def test_in_noise_it_is_neither_a_sliver_nor_a_random_cut():
    one, fifth = (sbmviz.entropy(NOISE, np.arange(300) < count) for count in (1, 60))
    for seed in range(4):
        result = sbmviz.fit(NOISE, seed=seed)
        assert 1.5 * (one - result.entropy) < cost_of_dividing(result) < 0.4 * (fifth - result.entropy)


@pytest.mark.usefixtures("no_search")
@pytest.mark.parametrize("model", ["dc", "nested-dc"])
def test_only_the_two_sides(model):
    result = sbmviz.fit(sbmviz.datasets.load("davis"), model, types="side", seed=1)
    assert 4 < cost_of_dividing(result) < 10
    assert "each type of node is one group" in why_no_groups(result)


@pytest.mark.usefixtures("no_search")
def test_a_matrix_of_noise():
    upper = np.triu(np.random.default_rng(0).normal(size=(60, 60)), 1)
    assert cost_of_dividing(sbmviz.fit(upper + upper.T, "values-only", covariates="weight", seed=0)) > 5


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"model": "assortative"}, "No communities paid"),
        ({"model": "karrer-newman", "criterion": "mdl-2013"}, "by the criterion mdl-2013"),
        ({"method": "agglomerative"}, "the method agglomerative found"),
        ({"method": "spectral"}, "that was found"),
        ({"model": "karrer-newman", "method": "spectral"}, "by the criterion mdl"),
        ({"start": [0] * 300}, "that was found"),
    ],
)
def test_other_models_and_methods(options, words):
    result = sbmviz.fit(NOISE, seed=0, **options)
    assert cost_of_dividing(result) > 0 and words in why_no_groups(result)


@pytest.mark.parametrize("options", [{"net": FOOTBALL}, {"net": KARATE, "n_groups": 1}])
def test_groups_or_a_given_number_need_no_reason(options):
    result = sbmviz.fit(seed=0, **options)
    assert (cost_of_dividing(result), why_no_groups(result)) == (None, "")


@pytest.mark.parametrize(
    ("net", "options", "words"),
    [
        (sbmviz.Network.from_edges([(0, 0)]), {}, "too few nodes"),
        (sbmviz.Network.from_edges([], 5), {}, "no edges"),
        (KARATE, {"pins": dict.fromkeys(range(34), "all")}, "pins"),
    ],
)
def test_reasons_without_a_figure(net, options, words):
    result = sbmviz.fit(net, seed=0, **options)
    assert cost_of_dividing(result) is None and words in why_no_groups(result)


def test_a_stopped_search_claims_nothing():
    result = sbmviz.Fit.of(Search.of(FOOTBALL, seed=0).result())
    assert cost_of_dividing(result) is None and "there may still be some" in why_no_groups(result)


def test_a_curve_without_the_one_group_still_serves():
    result = sbmviz.fit(KARATE, seed=0)
    result = replace(result, curve=curve_frame([(3, result.entropy + 12, result.entropy + 12)]))
    assert cost_of_dividing(result) == pytest.approx(12)


def test_a_posterior_takes_the_figure_of_a_fit():
    posterior = sbmviz.sample(KARATE, sweeps=200, seed=0)
    assert posterior.n_groups == 1 and why_no_groups(posterior) == why_no_groups(sbmviz.fit(KARATE, seed=0))


def test_a_result_that_missed_the_groups_does_not_deny_them():
    stuck = sbmviz.Chain(FOOTBALL, start="one", seed=0).best
    assert cost_of_dividing(stuck) == pytest.approx(sbmviz.fit(FOOTBALL, seed=0).entropy - stuck.entropy)
    assert "the default fit finds 10 groups, which save 248 nats" in why_no_groups(stuck)
