"""Every sampler visits the partitions of a tiny network as often as enumeration says."""

from itertools import product

import numpy as np
import pytest
from scipy.special import stirling2

import sbmviz
from exact import hierarchies, needed, posterior, tiny, variation, weighed
from sbm_engine.likelihoods.catalog import CORRELATION, DISTRIBUTIONS
from sbm_engine.models.catalog import MODELS
from sbm_engine.moves.catalog import OUTCOMES, TOO_SLIGHT
from sbmviz.inference.inputs import used

BETA, SWEEPS, LIMIT = 0.7, 100_000, 0.02
# Alone, the further moves are slow to break up a tight group.
LONG = 400_000
MIXES = {
    "single": {"single": 1, "merge": 0, "split": 0, "merge_split": 0},
    "merge and split": {"single": 0, "merge": 3, "split": 1, "merge_split": 0},
    "mostly merge-split": {"single": 0, "merge": 1, "split": 2, "merge_split": 6},
    "all": {"single": 4, "merge": 1, "split": 2, "merge_split": 2},
}
OFF = dict.fromkeys(MIXES["all"], 0)
FURTHER = {
    "clump": OFF | {"clump": 1},
    "lookalike": OFF | {"lookalike": 1},
    "riolo": OFF | {"riolo": 1},
    "cousins": OFF | {"cousins": 1},
    "mostly cousins": OFF | {"single": 3, "cousins": 10},
    "seven": MIXES["all"] | {"clump": 3, "lookalike": 3, "cousins": 6},
}
# A trace of look-alike moves is enough to make the moves of groups choose their pairs by likeness.
INFORMED = {f"informed {name}": MIXES[name] | {"lookalike": 1e-9} for name in ("merge and split", "mostly merge-split")}
FURTHER |= INFORMED
NESTED = [name for name, model in MODELS.items() if model.nested]


def make_chain(model, directed, mix, **options):
    options = (
        {"epsilon": 0.2, "new_group": 0.25, "staging_sweeps": 2, "start": [0, 1, 0, 1, 0]} | needed(model) | options
    )
    return sbmviz.Chain(tiny(model, directed), model, seed=1, beta=BETA, propensities=(MIXES | FURTHER)[mix], **options)


def distance(chain, sweeps=SWEEPS):
    settings, inputs = chain.settings, used(chain.settings)
    shares, mean_entropy = posterior(
        chain.network, chain.model, BETA, settings["n_groups"], settings["max_levels"], **inputs
    )
    trace = chain.run(sweeps, keep_labels=True)
    assert chain.entropy == pytest.approx(sbmviz.entropy(chain.network, chain.levels, chain.model, **inputs), abs=1e-7)
    return max(variation(trace.labels, shares), abs(trace.entropy.mean() - mean_entropy) / 4)


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("mix", MIXES)
def test_each_move(mix, directed):
    assert distance(make_chain("dc", directed, mix)) < LIMIT


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("model", [name for name in MODELS if name not in NESTED])
def test_each_flat_model(model, directed):
    assert distance(make_chain(model, directed, "all", n_groups=2 if MODELS[model].needs_groups else None)) < LIMIT


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "directed", "mix"),
    [(model, index % 2 == 1, mix) for index, (model, mix) in enumerate(zip([*NESTED, NESTED[0]], MIXES, strict=True))],
)
def test_hierarchies(model, directed, mix):
    assert distance(make_chain(model, directed, mix, max_levels=4)) < LIMIT


@pytest.mark.parametrize(
    ("model", "mix", "options"),
    [
        ("plain", "all", {"epsilon": np.inf}),
        ("plain", "all", {"staging_sweeps": 0}),
        ("plain", "all", {"staging_sweeps": 10}),
        ("dc", "all", {"n_groups": 2}),
        ("dc", "single", {"heat_bath": True}),
        ("dc", "single", {"heat_bath": True, "n_groups": 2}),
        ("icl-uniform", "single", {"heat_bath": True}),
        ("nested-dc", "single", {"heat_bath": True, "max_levels": 3}),
        ("nested-plain", "all", {"n_groups": 2, "max_levels": 3}),
    ],
)
def test_options(model, mix, options):
    assert distance(make_chain(model, False, mix, **options)) < LIMIT


USES = {
    "covariate": {"covariates": "size"},
    "layers": {"layers": "kind"},
    "metadata": {"metadata": "club"},
    "types": {"types": "side"},
    "pins": {"pins": {0: "left", 1: "left", 3: "right"}},
    "lone pins": {"pins": {0: "left", 2: "right"}},
    "all": {
        "covariates": ["size", "count"],
        "layers": "kind",
        "metadata": "club",
        "types": "side",
        "pins": {0: 0, 4: 1},
    },
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mix", "directed"), [("single", False), ("mostly merge-split", True), ("merge and split", False)]
)
@pytest.mark.parametrize("name", USES)
def test_each_use(name, mix, directed):
    assert distance(make_chain("dc", directed, mix, start="random", **USES[name])) < LIMIT


@pytest.mark.slow
@pytest.mark.parametrize("name", USES)
def test_each_use_in_a_hierarchy(name):
    index = list(USES).index(name)
    assert (
        distance(make_chain(NESTED[index % 3], index % 2 == 0, "all", start="one", max_levels=3, **USES[name])) < LIMIT
    )


# Correlations need a whole matrix, and are enumerated in tests/uses/test_correlations.py.
@pytest.mark.slow
@pytest.mark.parametrize("family", [family for family in DISTRIBUTIONS if family != CORRELATION])
def test_each_family(family):
    column = "count" if "whole" in DISTRIBUTIONS[family].takes else "size"
    assert distance(make_chain("plain", True, "all", covariates={column: family})) < LIMIT


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "mix", "options"),
    [
        ("dc-poisson", "all", USES["types"]),
        ("values-only", "all", USES["all"]),
        ("assortative", "all", USES["covariate"] | USES["pins"]),
        ("icl-uniform", "all", USES["pins"]),
        ("dc", "single", USES["all"] | {"heat_bath": True}),
        ("dc", "all", USES["types"] | {"n_groups": {"x": 2, "y": 1}}),
        ("dc", "all", USES["lone pins"] | {"n_groups": 3}),
        ("dc", "mostly merge-split", USES["covariate"] | {"staging_sweeps": 10}),
        ("nested-dc", "all", USES["types"] | {"max_levels": 4}),
    ],
)
def test_uses_with_other_options(model, mix, options):
    assert distance(make_chain(model, False, mix, start="random", **options)) < LIMIT


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("model", ["dc", "nested-dc"])
@pytest.mark.parametrize("mix", ["clump", "lookalike", "mostly cousins", "seven"])
def test_each_further_move(mix, model, directed):
    height = {"max_levels": 4} if model in NESTED else {}
    mix = "seven" if mix == "mostly cousins" and not height else mix
    # Without merges and splits among siblings, the mean entropy is slow to settle.
    sweeps = 4 * LONG if mix == "mostly cousins" else LONG
    assert distance(make_chain(model, directed, mix, **height), sweeps) < LIMIT


@pytest.mark.parametrize("directed", [False, True])
def test_cousins_alone_sample_every_hierarchy_with_two_parents(directed):
    chain = make_chain("nested-dc", directed, "cousins", start=[[0, 1, 0, 1, 2], [0, 1, 1], [0, 0]], max_levels=3)
    states = [levels for levels in hierarchies([0] * 5, 3) if max(levels[1]) == 1]
    shares, mean_entropy = weighed(chain.network, "nested-dc", BETA, states)
    trace = chain.run(LONG, keep_labels=True)
    assert variation(trace.labels, shares) < LIMIT
    assert trace.entropy.mean() == pytest.approx(mean_entropy, abs=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("mix", ["clump", "lookalike", "seven"])
@pytest.mark.parametrize("name", USES)
def test_each_use_with_the_further_moves(name, mix):
    index = list(USES).index(name)
    model, height = (NESTED[index % 3], {"max_levels": 3}) if mix == "seven" else ("dc", {})
    assert distance(make_chain(model, index % 2 == 1, mix, start="random", **height, **USES[name]), LONG) < LIMIT


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "mix", "options"),
    [
        ("assortative", "clump", {}),
        ("icl-uniform", "clump", {}),
        ("values-only", "seven", {}),
        ("karrer-newman-dc", "clump", {"n_groups": 2}),
        ("dc", "lookalike", {"n_groups": 2}),
        ("riolo", "riolo", {}),
        ("dc", "riolo", {"n_groups": 3}),
        ("dc", "riolo", USES["pins"]),
        ("nested-dc", "seven", {"n_groups": 3, "max_levels": 4}),
        ("nested-dc", "mostly cousins", USES["types"] | {"max_levels": 4}),
        ("nested-dc", "mostly cousins", USES["covariate"] | USES["pins"] | {"max_levels": 3}),
    ],
)
def test_further_moves_with_other_options(model, mix, options):
    assert distance(make_chain(model, False, mix, start="random", **options), LONG) < LIMIT


@pytest.mark.slow
@pytest.mark.parametrize("mix", INFORMED)
@pytest.mark.parametrize(
    ("model", "directed", "options"),
    [
        ("dc", False, {}),
        ("plain", True, {}),
        ("nested-dc", False, {"max_levels": 4}),
        ("dc", True, USES["types"]),
        ("dc", False, USES["pins"] | USES["covariate"]),
    ],
)
def test_pairs_chosen_by_likeness(model, directed, options, mix):
    assert distance(make_chain(model, directed, mix, start="random", **options)) < LIMIT


@pytest.mark.slow
def test_merge_splits_that_skip_slight_changes_are_exact():
    """A change is slight only among ten nodes or more."""
    net = sbmviz.Network.from_edges([(i, (i + step) % 10) for i in range(10) for step in (1, 3)][3:])
    states = [[(0, *labels)] for labels in product((0, 1), repeat=9) if any(labels)]
    shares, mean_entropy = weighed(net, "dc", BETA, states)
    moves = OFF | {"merge_split": 1, "lookalike": 1e-9}
    chain = sbmviz.Chain(net, "dc", n_groups=2, start="random", seed=1, beta=BETA, staging_sweeps=1, propensities=moves)
    assert OUTCOMES[TOO_SLIGHT] in {chain.step("merge_split").reason for _ in range(200)}
    trace = chain.run(LONG, keep_labels=True)
    assert variation(trace.labels, shares) < LIMIT
    assert trace.entropy.mean() == pytest.approx(mean_entropy, abs=0.02)


def test_a_clump_that_weighs_only_some_groups_is_exact():
    """Among many groups it samples those that it does not touch. At β = 0 all partitions are equally likely."""
    net, count = sbmviz.Network.from_edges(np.arange(100).reshape(-1, 2), n_nodes=200), np.arange(1, 201)
    chain = sbmviz.Chain(net, "dc-uniform", start="singletons", beta=0, seed=0, propensities=FURTHER["clump"])
    mean = (count * stirling2(200, count)).sum() / stirling2(200, count).sum()
    assert mean > 45
    assert chain.run(2_000).n_groups[200:].mean() == pytest.approx(mean, abs=0.3)


def test_a_move_that_forgets_the_ratio_of_propensities_fails():
    chain = make_chain("dc", False, "merge and split")
    chain._sampler.work.settings.log_split_odds = 0.0
    assert distance(chain) > 5 * LIMIT


def test_a_move_that_forgets_one_of_two_merge_orders_fails():
    chain = make_chain("dc", False, "merge and split")
    chain._sampler.work.settings.log_split_odds += np.log(2)
    assert distance(chain) > 3 * LIMIT


# The posterior mean of B_e in long runs. graph-tool's sampler of the same model agrees within its error.
@pytest.mark.parametrize(("name", "mean", "slack"), [("football", 9.875, 0.05), ("lesmis", 5.06, 0.12)])
def test_known_posterior_means(name, mean, slack):
    chain = sbmviz.Chain(sbmviz.datasets.load(name), "dc-uniform", start="one", seed=0)
    assert chain.run(40_000).effective_groups[4_000:].mean() == pytest.approx(mean, abs=slack)
