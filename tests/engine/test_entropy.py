"""The recount against outside values, and every ΔS against the recount."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import sbmviz
from exact import annotated, needed
from sbm_engine.models import special
from sbm_engine.models.catalog import MODELS
from sbm_engine.models.recount import penalty
from sbm_engine.moves.catalog import MOVES
from sbmviz.inference.search import Search

# Values of every objective on four small networks, computed outside this package. Those of plain, dc-uniform and their
# nested forms equal graph-tool 2.45's to 1e-8, which benchmarks/references.py shows.
CASES = json.loads((Path(__file__).parent / "entropies.json").read_text())
EVIDENCE = {"covariates": {"size": "rank-normal", "count": "geometric"}, "layers": "kind", "metadata": ["club", "side"]}
PINS = {"pins": {0: "left", 5: "left", 1: "right", 2: "far"}}
OBJECTIVES = [
    *((model, needed(model)) for model in MODELS),
    *((name, EVIDENCE | PINS | {"types": "side"}) for name, model in MODELS.items() if model.takes_types),
    *(("dc", {"covariates": {"count": family}}) for family in ("normal", "exponential", "poisson", "binomial")),
    ("assortative", EVIDENCE | PINS),
    ("newman-reinert", PINS),
    ("karrer-newman", PINS),
]
FURTHER_MOVES = {"clump": 10, "lookalike": 10, "cousins": 5, "riolo": 10}


def messy(model, directed, n_nodes=40, n_edges=120):
    pairs = np.random.default_rng(0).integers(n_nodes - 3, size=(n_edges, 2))
    net = sbmviz.Network.from_edges([*pairs, *pairs[:9], (0, 0), (0, 0)], n_nodes, directed)
    return annotated(net.simplified() if MODELS[model].simple_only else net)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(case):
    net = sbmviz.Network.from_edges(case["edges"], case["n_nodes"], case["directed"])
    for model, value in case["entropy"].items():
        levels = case["levels"] if MODELS[model].nested else case["levels"][0]
        assert sbmviz.entropy(net, levels, model) == pytest.approx(value, abs=1e-6), model


def test_integer_partitions():
    @cache
    def count(total, parts):
        return int(total == 0) if min(total, parts) <= 0 else count(total, parts - 1) + count(total - parts, parts)

    totals, parts = np.mgrid[0:40, 1:45].reshape(2, -1)
    np.testing.assert_allclose(np.exp(special.log_q(totals, parts)), list(map(count, totals, parts)))


def test_the_asymptotic_form_joins_the_table():
    parts, edge = np.array([1, 2, 5, 7, 30, 200, 1_500, 5_000]), special.EXACT_Q
    below, last, first = (special.log_q(np.full(len(parts), total), parts) for total in (edge - 2, edge - 1, edge))
    np.testing.assert_allclose(first, 2 * last - below, atol=0.05)


def test_criteria_on_a_case_worked_by_hand():
    edges, labels = np.array([(0, 1), (2, 3)]), np.array([0, 0, 1, 1])
    expected = {
        "aic": 3 + 2,
        "bic": 1.5 * np.log(4**3),
        "mdl": np.log(6) + np.log(5) + np.log(6),
        "mdl-2013": 2 * (2.5 * np.log(2.5) - 1.5 * np.log(1.5)) + 4 * np.log(2),
    }
    for criterion, value in expected.items():
        assert penalty(criterion, MODELS["karrer-newman"], edges, False, labels) == pytest.approx(value)


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("model", "inputs"), OBJECTIVES, ids=str)
def test_each_proposal_is_priced_like_a_recount(model, inputs, directed):
    net, nested = messy(model, directed), MODELS[model].nested
    n_groups = 6 if MODELS[model].needs_groups else None
    chain = sbmviz.Chain(net, model, start="random", n_groups=n_groups, beta=0.1, new_group=0.2, seed=0, **inputs)
    chain.tune(propensities=FURTHER_MOVES)
    judged = 0
    for index in range(12 * len(MOVES)):
        chain.run(int(index % 3 == 0))
        before = sbmviz.entropy(net, chain.levels, model, **inputs)
        assert chain.entropy == pytest.approx(before, abs=1e-8)
        step = chain.step(list(MOVES)[index % len(MOVES)])
        if step.accepted or not (nested or np.isnan(step.delta)):
            after = chain.levels if step.accepted else step.proposed
            assert step.delta == pytest.approx(sbmviz.entropy(net, after, model, **inputs) - before, abs=1e-8)
            judged += 1
    assert judged >= 3


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("model", "inputs"), OBJECTIVES, ids=str)
def test_a_search_keeps_count(model, inputs, directed):
    net = annotated(sbmviz.generators.planted_partition(120, 4, mean_degree=8, strength=0.9, directed=directed, seed=0))
    search = Search.of(net, model, seed=0, **inputs)
    for progress in search:
        assert progress.entropy == pytest.approx(sbmviz.entropy(net, search.levels, model, **inputs), abs=1e-7)
    assert search.result().entropy == pytest.approx(
        sbmviz.entropy(net, search.result().levels, model, **inputs), abs=1e-7
    )


@pytest.mark.parametrize(("name", "model"), [("power", "dc"), ("polblogs", "nested-dc"), ("enron", "dc")])
def test_hashed_tables_and_large_groups(name, model):
    """From B = N the tables are hashed, and rebuilt as B falls. In one group the counts outrun the look-up tables."""
    net = sbmviz.datasets.load(name)
    for start in ("singletons", "one"):
        chain = sbmviz.Chain(net, model, start=start, staging_sweeps=1, seed=0)
        chain.tune(propensities=FURTHER_MOVES | {"lookalike": net.n_nodes / 2})
        chain.run(3 if name == "enron" else 40)
        assert chain.entropy == pytest.approx(sbmviz.entropy(net, chain.levels, model), abs=1e-5)


@pytest.mark.parametrize(("name", "model"), [("netscience", "dc"), ("celegans", "nested-dc")])
def test_hashed_covariates(name, model):
    net, inputs = annotated(sbmviz.datasets.load(name)), EVIDENCE | PINS | {"types": "side"}
    for start in ("singletons", "one"):
        chain = sbmviz.Chain(net, model, start=start, beta=0.3, new_group=0.3, staging_sweeps=1, seed=0, **inputs)
        chain.run(40)
        assert chain.entropy == pytest.approx(sbmviz.entropy(net, chain.levels, model, **inputs), abs=1e-5)
