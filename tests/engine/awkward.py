"""Odd networks through every model and method. test_bounds.py runs these tests with bounds checks."""

from itertools import combinations

import numpy as np
import pytest

import sbmviz
from exact import annotated, needed
from sbm_engine.models.catalog import MODELS
from sbm_engine.search.catalog import METHODS
from sbmviz.inference.planning import methods_for

NETWORKS = {
    "one node": ([], 1),
    "one node with a loop": ([(0, 0)], 1),
    "one edge": ([(0, 1)], 2),
    "no edges": ([], 6),
    "only loops": ([(0, 0), (1, 1), (1, 1), (3, 3)], 4),
    "star": ([(0, leaf) for leaf in range(1, 12)], 12),
    "clique": (list(combinations(range(7), 2)), 7),
    "most edges in one group": ([(0, 1)] * 50 + [(1, 2), (2, 3)], 4),
}


def check(net, model, methods, **inputs):
    if MODELS[model].simple_only and not net.is_simple:
        with pytest.raises(ValueError, match="simplif"):
            sbmviz.fit(net, model)
        return
    close = {"abs": 1e-6, "rel": 1e-8}
    for method in methods:
        for n_groups in (None, min(3, net.n_nodes)):
            result = sbmviz.fit(net, model, method=method, n_groups=n_groups, steps=10 * net.n_nodes, seed=0, **inputs)
            assert result.entropy == pytest.approx(sbmviz.entropy(net, result.levels, model, **inputs), **close)
            assert n_groups in (None, result.n_groups)
    n_groups = min(3, net.n_nodes) if MODELS[model].needs_groups else None
    chain = sbmviz.Chain(net, model, start="random", n_groups=n_groups, seed=0, **inputs)
    chain.tune(propensities={"clump": 1, "lookalike": 1, "cousins": 1})
    for options in ({"beta": 0, "new_group": 1}, {"beta": 1, "epsilon": 0}, {"beta": np.inf, "heat_bath": True}):
        chain.tune(**options)
        chain.run(5 if net.n_edges < 100 else 1)
        for kind in chain.attempts:
            chain.step(kind)
        assert chain.entropy == pytest.approx(sbmviz.entropy(net, chain.levels, model, **inputs), **close)


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("model", ["dc", "dc-poisson", "nested-plain", "assortative", "values-only"])
def test_small_with_everything(model, name):
    net = annotated(sbmviz.Network.from_edges(*NETWORKS[name], list(NETWORKS).index(name) % 2 == 1))
    inputs = {"covariates": "count", "layers": "kind", "metadata": "club", "pins": dict(enumerate("ab"[: net.n_nodes]))}
    inputs |= {"types": "side"} if MODELS[model].takes_types else {}
    if not any(first != second or model != "values-only" for first, second in net.edges):
        with pytest.raises(ValueError, match="no value on any edge"):
            sbmviz.fit(net, model, **inputs)
        del inputs["covariates"]
    check(net, model, methods_for(model, inputs), **inputs)


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("model", [name for name in MODELS if not needed(name)])
def test_small(model, name):
    directed = (list(MODELS).index(model) + list(NETWORKS).index(name)) % 2 == 1
    # All that an estimator takes from a model is its degree correction, and whether a criterion chooses B.
    methods = [each for each in methods_for(model) if model in ("dc", "karrer-newman") or not METHODS[each].estimator]
    check(sbmviz.Network.from_edges(*NETWORKS[name], directed), model, methods)


@pytest.mark.parametrize("model", ["dc", "nested-plain", "karrer-newman-dc"])
def test_thousands_of_components(model):
    check(sbmviz.Network.from_edges(np.arange(4_000).reshape(-1, 2), 4_100), model, ["auto", "agglomerative"])


def test_thousands_of_components_in_two_modes():
    """Nearly every group's only candidate for a merge is of the wrong type."""
    net = sbmviz.Network.from_edges(np.arange(4_000).reshape(-1, 2), attributes={"side": np.arange(4_000) % 2})
    check(net, "nested-dc", ["auto", "agglomerative"], types="side")


@pytest.mark.parametrize("model", ["dc", "nested-dc", "newman-reinert-dc"])
def test_one_edge_a_million_times(model):
    check(sbmviz.Network.from_edges(np.tile([0, 1], (1_000_000, 1)), 3), model, ["auto"])


@pytest.mark.parametrize(
    ("name", "model"), [("netscience", "nested-dc"), ("celegans", "dc"), ("football", "icl-uniform")]
)
def test_real_networks(name, model):
    check(sbmviz.datasets.load(name), model, ["auto", "agglomerative"])


def test_no_nodes():
    net = sbmviz.Network.from_edges([])
    assert sbmviz.entropy(net, []) == 0
    for call in (sbmviz.fit, sbmviz.Chain):
        with pytest.raises(ValueError, match="no nodes"):
            call(net)
