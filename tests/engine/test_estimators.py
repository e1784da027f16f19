"""Belief propagation, variational EM, the Bethe Hessian and the relaxation, each against its own definition."""

import io
from itertools import islice, product
from types import SimpleNamespace

import numpy as np
import pytest

import sbmviz
from sbm_engine.diagnostics.agreement import nmi
from sbm_engine.search.estimators import belief, bethe, sdp, variational
from sbm_engine.search.estimators.mixture import Mixture
from sbmviz import generators
from sbmviz.generators.sampling import planted
from sbmviz.inference.search import Search

SOFT = ["belief-propagation", "variational-em"]
ESTIMATORS = [*SOFT, "spectral", "sdp"]


def finished(steps):
    try:
        while True:
            next(steps)
    except StopIteration as stop:
        return stop.value


def graph_of(net):
    return Search.of(net, "dc", method="sdp", threads=1)._state.graph


def mixture_of(net, corrected, n_groups=3):
    search = SimpleNamespace(graph=graph_of(net), model=SimpleNamespace(degree_corrected=corrected))
    mixture = Mixture(search, np.random.default_rng(0).integers(n_groups, size=net.n_nodes), n_groups)
    mixture.order = np.arange(net.n_nodes)
    return mixture


def dense(net):
    adjacency = np.zeros((net.n_nodes,) * 2)
    np.add.at(adjacency, tuple(net.edges.T), 1)
    return adjacency if net.directed else adjacency + adjacency.T


@pytest.mark.parametrize("directed", [False, True])
def test_messages_on_a_tree_give_the_enumerated_marginals(directed):
    edges = [(0, 1), (1, 0), (2, 1), (1, 3), (3, 4), (3, 4), (3, 4), (5, 3)]
    mixture = mixture_of(sbmviz.Network.from_edges(edges, directed=directed), False)
    rates = np.random.default_rng(1).random((3, 3))
    rates = rates if directed else rates + rates.T
    mixture.pairs()
    # Without θ, the pairs that have no edge drop out, and with them the only approximation.
    mixture.outs = mixture.ins = np.zeros(6)
    state = belief.Messages(mixture)
    for _ in range(8):
        counts = finished(belief.propagate(state, rates))
    states = np.array(list(product(range(3), repeat=6)))
    first, second = states[:, np.array(edges)].transpose(2, 0, 1)
    weights = np.exp(mixture.log_shares[states].sum(axis=1)) * rates[first, second].prod(axis=1)
    weights /= weights.sum()
    assert mixture.chances == pytest.approx(np.einsum("s,sir->ir", weights, np.eye(3)[states]), abs=1e-5)
    expected = np.einsum("s,ser,set->rt", weights, np.eye(3)[first], np.eye(3)[second])
    assert mixture.both_ways(counts) == pytest.approx(mixture.both_ways(expected), abs=1e-4)


@pytest.mark.parametrize("directed", [False, True])
def test_the_variational_bound_is_the_papers_and_never_falls(directed):
    net = generators.planted_partition(40, 3, mean_degree=6, directed=directed, seed=0)
    mixture, adjacency, bounds = mixture_of(net, False), dense(net), []
    for _ in islice(filter(None, variational.variational_steps(graph_of(net), False, mixture)), 12):
        tau, gaps = mixture.chances, 1 - adjacency - np.eye(40)
        present, absent = tau.T @ adjacency @ tau, tau.T @ gaps @ tau
        chance = np.clip(present / (present + absent), 1e-20, None)
        edges = (present * np.log(chance) + absent * np.log1p(-chance)).sum() / (2 - directed)
        bounds.append(edges + (tau * np.log(tau.mean(axis=0) / (tau + 1e-300))).sum())
        assert -mixture.energy == pytest.approx(bounds[-1], abs=1e-5)
    assert np.diff(bounds).min() > -1e-8


@pytest.mark.parametrize(
    ("n_nodes", "n_groups", "strength"), [(300, 3, 0.8), (600, 2, 0.05), (600, 3, 1 / 3), (900, 9, 0.9)]
)
def test_the_count_is_that_of_the_bethe_hessians_negative_eigenvalues(n_nodes, n_groups, strength):
    net = generators.planted_partition(n_nodes, n_groups, strength=strength, seed=0)
    adjacency, degrees = dense(net), net.degrees
    r = np.sqrt(degrees @ degrees / degrees.sum() - 1)
    count = sum((np.linalg.eigvalsh(np.diag(r * r - 1 + degrees) - each * adjacency) < 0).sum() for each in (r, -r))
    assert finished(bethe.spectrum(net.edges, net.n_nodes, None, 50, np.random.default_rng(0))).n_groups == count
    assert sbmviz.fit(net, method="spectral", seed=0).n_groups == count == (1 if strength == 1 / 3 else n_groups)


def test_the_relaxation_meets_its_dual_bound():
    net = sbmviz.datasets.load("dolphins")
    vectors = finished(sdp.relaxed(graph_of(net), 12, np.random.default_rng(0)))
    modularity = dense(net) - np.outer(net.degrees, net.degrees) / (2 * net.n_edges)
    np.fill_diagonal(modularity, 0)
    own = (vectors * (modularity @ vectors)).sum(axis=1)
    assert -net.n_nodes * np.linalg.eigvalsh(np.diag(own) - modularity)[0] < 0.01 * own.sum()


@pytest.mark.parametrize("method", ESTIMATORS)
@pytest.mark.parametrize(("model", "directed", "n_groups"), [("plain", False, 3), ("dc", True, None)])
def test_planted_groups_are_found(method, model, directed, n_groups):
    net = generators.planted_partition(450, 3, mean_degree=14, strength=0.85, directed=directed, seed=1)
    result = sbmviz.fit(net, model, method=method, n_groups=n_groups, seed=0)
    assert nmi(result.labels, planted(net)) > 0.95
    assert result.entropy == pytest.approx(sbmviz.entropy(net, result.labels, model))
    assert (result.memberships is not None) == (method in SOFT)


def test_probabilities_are_calibrated_and_saved():
    net = generators.planted_partition(4000, 2, mean_degree=5, strength=0.8, seed=0)
    result = sbmviz.fit(net, "plain", method="belief-propagation", n_groups=2, seed=0)
    right = np.mean(result.labels == planted(net))
    assert result.to_frame()["probability"].mean() == pytest.approx(max(right, 1 - right), abs=0.03)
    assert (result.memberships.argmax(axis=1) == result.labels).all()
    result.save(file := io.BytesIO())
    assert (sbmviz.load(file.getvalue()).memberships == result.memberships).all()


@pytest.mark.parametrize("method", SOFT)
def test_degree_correction_follows_the_model(method):
    net = sbmviz.datasets.load("karate")
    plain, corrected = (sbmviz.fit(net, model, method=method, n_groups=2, seed=0).labels for model in ("plain", "dc"))
    assert nmi(plain, net.attributes["club"]) < 0.1 and nmi(corrected, net.attributes["club"]) > 0.6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "sdp", "covariates": "weight"}, "only the bare edges"),
        ({"method": "spectral", "model": "nested-dc"}, "cannot build the hierarchy"),
        ({"method": "spectral", "start": np.arange(2000) % 2}, "takes no start"),
        ({"method": "belief-propagation", "n_groups": 1000}, "too slow for more than"),
    ],
)
def test_what_they_cannot_do_is_refused(options, message):
    net = sbmviz.Network.from_edges(
        [(node, node + 1) for node in range(1999)], edge_attributes={"weight": np.ones(1999)}
    )
    with pytest.raises(ValueError, match=message):
        sbmviz.fit(net, **options)


@pytest.mark.parametrize("model", ["karrer-newman", "dc"])
def test_the_default_method_finds_faint_groups_of_a_given_number(model):
    net = generators.circular_multipartite(4000, 10, mean_degree=10, strength=0.62, seed=0)
    assert nmi(sbmviz.fit(net, model, n_groups=10, seed=0).labels, planted(net)) > 0.65


def test_agglomeration_does_not_lean_towards_assortative_groups():
    net = generators.circular_multipartite(3000, 10, mean_degree=10, strength=0.67, seed=0)
    found = sbmviz.fit(net, "karrer-newman", method="agglomerative", sigma=1.1, n_groups=10, seed=0)
    assert nmi(found.labels, planted(net)) > 0.7


def test_the_relaxation_holds_many_groups():
    net = sbmviz.datasets.load("football")
    assert nmi(sbmviz.fit(net, method="sdp", n_groups=12, seed=0).labels, net.attributes["conference"]) > 0.9
