"""Estimates only choose candidates. They must choose well, and leave every ΔS exact."""

import math

import numpy as np
import pytest

import sbmviz
from sbm_engine.search import estimates
from sbm_engine.search.item_moves import propose_item_moves
from sbm_engine.search.search_state import SearchState
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.planning import plan_search


@pytest.fixture(params=["dense", "sparse"])
def either_list(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(estimates, "_MOST_ENTRIES", 0)


def best_targets(state, trials, listed):
    level, team, n_nodes = state.partition.bottom, state.team, state.graph.n_nodes
    team.settings.beta = math.inf
    batch = team.prepare(np.arange(n_nodes), 0, trials)
    batch.listed, batch.estimates = listed, estimates.Estimates(level, team.work.bundle)
    propose_item_moves(level, team.work, batch, 0, n_nodes)
    return batch.targets.copy()


@pytest.mark.usefixtures("either_list")
@pytest.mark.parametrize("model", ["dc", "plain", "assortative"])
@pytest.mark.parametrize("directed", [False, True])
def test_a_list_of_two_holds_the_best_of_all_groups(model, directed):
    generator = np.random.default_rng(0)
    truth = np.arange(4_000) % 40
    first = generator.integers(4_000, size=24_000)
    step = generator.choice([0, 1, 7], len(first), p=[0.6, 0.3, 0.1])
    second = 40 * generator.integers(100, size=len(first)) + (first + step) % 40
    net = sbmviz.Network.from_edges(np.column_stack([first, second]), 4_000, directed)
    plan = plan_search(net, model)
    state = SearchState(ModelInputs(net, model, plan.inputs).graph(), plan)
    state.assign([np.where(generator.random(4_000) < 0.2, generator.integers(40, size=4_000), truth)])
    exact, listed = best_targets(state, 40, 0), best_targets(state, 0, 2)
    assert (exact >= 0).sum() > 700
    assert (listed == exact)[exact >= 0].mean() > 0.95


@pytest.mark.usefixtures("either_list")
@pytest.mark.parametrize("model", ["dc", "nested-dc", "nested-plain", "assortative"])
@pytest.mark.parametrize("name", ["celegans", "netscience"])
def test_a_fit_with_either_list_keeps_count(name, model):
    net = sbmviz.datasets.load(name)
    result = sbmviz.fit(net, model, seed=0)
    assert result.n_groups > 3
    assert result.entropy == pytest.approx(sbmviz.entropy(net, result.levels, model), abs=1e-6)


@pytest.mark.usefixtures("either_list")
def test_groups_that_no_list_links_still_get_parents():
    """Each side of a complete two-mode component is the only group that links as it does."""
    component = np.array([(first, second) for first in range(12) for second in range(12, 24)])
    net = sbmviz.Network.from_edges(np.concatenate([component + 24 * index for index in range(20)]))
    result = sbmviz.fit(net, "nested-plain", n_groups=40, start=np.arange(480) // 6, seed=0)
    assert result.n_groups == 40
    assert 1 < len(np.unique(result.levels[1])) < 40
