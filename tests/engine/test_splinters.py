"""A hierarchy keeps no false groups of a few nodes, whatever parents they have."""

import numpy as np
import pytest

import sbmviz
from exact import annotated
from sbm_engine.partitions import without_gaps
from sbm_engine.search.search_state import SearchState
from sbm_engine.state import counts
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.planning import plan_search


def planted(n_groups, size, seed, *, directed=False):
    """Each node has about 16 edges within its group, and 4 that fall anywhere."""
    generator, n_nodes = np.random.default_rng(seed), n_groups * size
    within = generator.integers(size, size=(8 * n_nodes, 2)) + size * generator.integers(
        n_groups, size=(8 * n_nodes, 1)
    )
    edges = np.vstack([within, generator.integers(n_nodes, size=(2 * n_nodes, 2))])
    edges = np.unique(edges if directed else np.sort(edges), axis=0)
    edges = edges[edges[:, 0] != edges[:, 1]]
    weights = {"w": generator.random(len(edges))}
    return sbmviz.Network.from_edges(edges, n_nodes, directed, edge_attributes=weights), np.arange(n_nodes) // size


def dissolved(net, model, levels, **inputs):
    plan = plan_search(net, model, max_levels=5, seed=0, **inputs)
    state = SearchState(ModelInputs(net, model, plan.inputs).graph(), plan)
    state.editor.shortlists = True
    state.assign(levels)
    before = state.editor.entropy
    list(state.editor.dissolve(10))
    return state, before


@pytest.mark.parametrize(
    ("model", "shape", "directed", "inputs"),
    [
        ("nested-dc", (10, 200), False, {}),
        ("nested-dc", (10, 200), True, {}),
        ("nested-dc", (10, 200), False, {"covariates": "w"}),
        ("nested-dc-uniform", (30, 100), False, {}),
        ("nested-plain", (10, 200), False, {}),
    ],
)
def test_planted_groups_come_without_splinters(model, shape, directed, inputs):
    for seed in range(1, 6):
        net, _ = planted(*shape, seed, directed=directed)
        assert sbmviz.fit(net, model, seed=seed, **inputs).n_groups == shape[0]


@pytest.mark.parametrize("strays", [[0], [0, 1, 2], [0, 200, 400, 600], list(range(30))])
def test_dissolving_reaches_a_group_that_is_alone_at_every_level(strays):
    net, truth = planted(4, 200, 0)
    labels = truth.copy()
    labels[strays] = 4
    state, _ = dissolved(net, "nested-dc", [labels, np.array([0, 0, 1, 1, 2]), np.array([0, 0, 1])])
    np.testing.assert_array_equal(state.levels()[0], truth)


@pytest.mark.parametrize("hashed", [False, True])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "inputs",
    [{}, {"covariates": "size", "layers": "kind", "types": "side", "pins": {0: "a", 1: "b"}}],
    ids=["bare", "all"],
)
def test_dissolving_keeps_count(inputs, directed, hashed, monkeypatch):
    """From random hierarchies, where some groups are dissolved and others put back."""
    if hashed:
        monkeypatch.setattr(counts, "_ALWAYS_DENSE", 0)
        monkeypatch.setattr(counts, "_NEVER_DENSE", 0)
    generator, cliques = np.random.default_rng(0), np.arange(120) // 6
    pairs = np.argwhere(np.triu(cliques[:, None] == cliques, 1)).repeat(3, axis=0)
    net = annotated(sbmviz.Network.from_edges([*pairs, *generator.integers(120, size=(60, 2))], 120, directed))
    rules = ModelInputs(net, "nested-dc", inputs).rules
    for _ in range(10):
        labels = np.where(generator.random(120) < 0.2, generator.integers(20, 35, 120), cliques)
        levels = [rules.separated(without_gaps(labels))]
        for n_parents in (16, 8, 3):
            types = rules.padded(levels, len(levels) + 1)[-1]
            levels.append(without_gaps(2 * generator.integers(n_parents, size=len(types)) + types))
        state, before = dissolved(net, "nested-dc", levels, **inputs)
        assert 1 < state.editor.count(0) < len(levels[1]) and state.editor.entropy < before
        assert state.editor.entropy == pytest.approx(state.graph.recount(state.model, state.levels()), abs=1e-4)
