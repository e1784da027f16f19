"""Peixoto 2014, Figs. 7 and 8: the agglomerative heuristic against the Markov chain."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sbm_engine.diagnostics.agreement import nmi
from sbmviz.colours.palette import PALETTE
from sbmviz.experiments.experiment import Experiment, Rows, Setup
from sbmviz.experiments.papers.common import SPARSE_ENTROPY, classic, fixed_chain, run_chain, steps
from sbmviz.experiments.papers.plotting import GREY, MISSING, curve, legend, panels, shown, with_error
from sbmviz.experiments.runner import penalised_entropy
from sbmviz.generators.catalog import GENERATORS
from sbmviz.generators.sampling import planted
from sbmviz.inference.chain import Chain
from sbmviz.inference.fitting import fit

STRUCTURES = ("planted_partition", "circular_multipartite")
ESCAPE, CHAIN, DEFAULT, BELIEF = "Escape", "MCMC", "Default method", "Belief propagation"
_GROUPS, _MEAN_DEGREE, _FINEST = 10, 10, 1.01
_MODEL, _CRITERION = "microcanonical-dc", "mdl-2013"
_THRESHOLD_COLOURS = {"Detectability": GREY, "MDL": "#c0392b"}
_REPORTED = {"netscience": "MCMC and heuristic alike", "polblogs": "MCMC better", "enron": "MCMC better"}


def _heuristics(sigmas: Any) -> list[str]:
    return [f"σ = {sigma:g}" for sigma in sigmas]


def _options(method: str) -> dict[str, Any]:
    if method in (DEFAULT, BELIEF):
        return {"threads": 1} | ({"method": "belief-propagation"} if method == BELIEF else {})
    chosen = {"sigma": 2, "between": "sample"} if method == CHAIN else {"sigma": float(method.removeprefix("σ = "))}
    return {"method": "agglomerative", "merge_trials": 10, "threads": 1} | chosen


def _detect(structure: str, strength: float, method: str, n_nodes: int, sweeps: int, seed: int) -> dict[str, float]:
    network = GENERATORS[structure].function(n_nodes, _GROUPS, mean_degree=_MEAN_DEGREE, strength=strength, seed=seed)
    if method == ESCAPE:
        labels = _cooled(fixed_chain(network, SPARSE_ENTROPY, planted(network), seed=seed), sweeps).labels
    else:
        labels = fit(network, SPARSE_ENTROPY, n_groups=_GROUPS, seed=seed, **_options(method)).labels
    return {"nmi": nmi(labels, planted(network))}


def _cooled(chain: Chain, sweeps: int) -> Chain:
    """The paper's abrupt cooling: equilibrate at β = 1, then accept only what lowers S."""
    run_chain(chain, sweeps)
    chain.tune(beta=math.inf)
    run_chain(chain, sweeps // 3)
    return chain


def _measure_detection(part: str, setup: Setup) -> pd.DataFrame:
    """The finest σ is slow, so it has strengths of its own."""
    methods = {"escape": ESCAPE, "heuristic": _heuristics(setup["sigmas"]), "finest": _heuristics([_FINEST])}
    method = (methods | {"default": DEFAULT, "belief": BELIEF})[part]
    strengths, seeds = setup["finest_strengths" if part == "finest" else "strengths"], setup.seeds(setup["networks"])
    return setup.grid(_detect, structure=STRUCTURES, strength=strengths, method=method, seed=seeds)


def _draw_detection(figure: Figure, data: pd.DataFrame) -> None:
    grid = panels(figure, 2, sharey=True)
    for axes, (structure, rows) in zip(grid, data.groupby("structure", sort=False), strict=True):
        for method, line in rows.groupby("method", sort=False):
            curve(axes, line, "strength", "nmi", label=method)
        for name, threshold in GENERATORS[structure].thresholds(n_groups=_GROUPS, mean_degree=_MEAN_DEGREE).items():
            axes.axvline(threshold, color=_THRESHOLD_COLOURS[name], ls="--", linewidth=1, label=f"{name} threshold")
        axes.set(title=GENERATORS[structure].title, xlabel="c")
    grid[0].set_ylabel("NMI with the planted groups")
    legend(figure, grid[0], 4)


def _tabulate_detection(data: pd.DataFrame) -> Rows:
    for (structure, strength), rows in data.groupby(["structure", "strength"], sort=False):
        means = {method: shown(each["nmi"].mean()) for method, each in rows.groupby("method", sort=False)}
        yield {"Structure": GENERATORS[structure].title, "c": f"{strength:g}", **means}


def _describe(name: str, method: str, sweeps: int, seed: int) -> dict[str, float]:
    network = classic(name)
    found = fit(network, _MODEL, criterion=_CRITERION, seed=seed, **_options(method))
    result = _cooled(fixed_chain(network, _MODEL, found.labels, seed=seed), sweeps) if method == CHAIN else found
    return {"length": penalised_entropy(result, _CRITERION) / network.n_edges, "n_groups": result.n_groups}


def _measure_lengths(part: str, setup: Setup) -> pd.DataFrame:
    """Large networks have settings of their own, as they take a hundred times as long."""
    frames = []
    for kind in ("small", "large") if part == "default" else (part,):
        methods = DEFAULT if part == "default" else [*_heuristics(setup[f"{kind}_sigmas"]), CHAIN]
        seeds = setup.seeds(setup[f"{kind}_runs"])
        frames.append(setup.grid(_describe, name=setup[f"{kind}_networks"], method=methods, seed=seeds))
    return pd.concat(frames, ignore_index=True)


def _draw_lengths(figure: Figure, data: pd.DataFrame) -> None:
    methods, grid = list(data["method"].unique()), panels(figure, data["name"].nunique(), sharey=True)
    for axes, (name, rows) in zip(grid, data.groupby("name", sort=False), strict=True):
        for method, runs in rows.groupby("method"):
            place = methods.index(method)
            heights = place + np.linspace(-0.25, 0.25, len(runs) + 2)[1:-1]
            axes.scatter(runs["length"], heights, s=16, color=PALETTE[place], alpha=0.8, linewidths=0)
        axes.set(title=name, xlabel="Σ / E (nats)", ylim=(len(methods) - 0.5, -0.5))
        axes.set_yticks(range(len(methods)), methods)
        axes.locator_params(axis="x", nbins=4)


def _tabulate_lengths(data: pd.DataFrame) -> Rows:
    for name, runs in data.groupby("name", sort=False):
        lengths = {method: with_error(each["length"], ".3f") for method, each in runs.groupby("method", sort=False)}
        yield {"Network": name, "Paper": _REPORTED.get(name, MISSING), **lengths}


DETECTABILITY = Experiment(
    "Peixoto 2014, Fig. 7: the heuristic near the detectability threshold",
    {
        "n_nodes": (400, 10_000, 10_000),
        "strengths": ((0.3, 0.6, 0.9), (0.3, 0.4, 0.5, 0.55, 0.6, 0.65, 0.7, 0.9), steps(0.1, 1, 37)),
        "finest_strengths": ((0.9,), (0.55, 0.6), steps(0.1, 1, 37)),
        "sigmas": ((2,), (2, 1.1), (2, 1.1)),
        "sweeps": (60, 600, 3000),
        "networks": (1, 5, 20),
    },
    {part: partial(_measure_detection, part) for part in ("escape", "heuristic", "finest", "default", "belief")},
    _draw_detection,
    _tabulate_detection,
    (9, 3.9),
)
EMPIRICAL = Experiment(
    "Peixoto 2014, Fig. 8: description lengths of real networks",
    {
        "small_networks": (("netscience",), ("netscience", "polblogs"), ("netscience", "polblogs")),
        "small_sigmas": ((2, 1.1), (2, 1.1), (2, 1.1, 1.01)),
        "small_runs": (2, 10, 100),
        "large_networks": (("polblogs",), ("enron",), ("enron",)),
        "large_sigmas": ((2,), (2,), (2, 1.1, 1.01)),
        "large_runs": (1, 5, 100),
        "sweeps": (60, 300, 3000),
    },
    {part: partial(_measure_lengths, part) for part in ("small", "large", "default")},
    _draw_lengths,
    _tabulate_lengths,
    (9, 3),
)
