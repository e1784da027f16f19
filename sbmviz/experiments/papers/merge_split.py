"""Peixoto 2020, Figs. 1 and 3 to 5 and Table I: how fast single-node moves are, and how merges and splits mix."""

import math
import time
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sbm_engine.diagnostics.alignment import align
from sbm_engine.diagnostics.autocorrelation import mixing
from sbm_engine.diagnostics.convergence import split_r_hat
from sbm_engine.moves.catalog import SINGLE_MOVES_ONLY
from sbmviz import datasets
from sbmviz.experiments.experiment import Experiment, Rows, Setup
from sbmviz.experiments.papers.common import classic, pieces, run_chain
from sbmviz.experiments.papers.plotting import GREY, MISSING, legend, panels, picture, shown, with_error
from sbmviz.inference.chain import Chain
from sbmviz.inference.fitting import fit
from sbmviz.parallel.executors import abandoned

ALGORITHMS = {"single-node": SINGLE_MOVES_ONLY, "merge-split": None}
STARTS = {"one": "From B = 1", "singletons": "From B = N", "fit": "From a fit"}
# Table I: the number of samples and their effective number.
_REPORTED = {
    ("lesmis", "single-node"): (5_216_662, 1_026_851),
    ("lesmis", "merge-split"): (2_984_113, 2_494_560),
    ("football", "single-node"): (13_036_736, 2_532),
    ("football", "merge-split"): (5_490_028, 190_267),
}
_KEPT = 20_000
MOVES: dict[str, dict[str, Any]] = {
    "ε = 1": {"epsilon": 1},
    "ε = ∞": {"epsilon": math.inf},
    "Gibbs": {"heat_bath": True},
    "Riolo": {"model": "riolo", "propensities": SINGLE_MOVES_ONLY | {"single": 0, "riolo": 1}},
}
_WARMUP_SWEEPS = 20


def _rates(name: str, seconds: float, seed: int) -> dict[str, Any]:
    """Per second of this thread's CPU time, so that other work on the machine matters little."""
    network = datasets.load(name)
    settled = Chain(network, start=fit(network, method="agglomerative", sigma=2, seed=seed, threads=1), seed=seed)
    settled.tune(propensities=SINGLE_MOVES_ONLY)
    # The first sweeps from a minimum accept more moves than later ones, which would favour the slowest chain.
    settled.run(_WARMUP_SWEEPS)
    row: dict[str, float] = {"n_nodes": network.n_nodes, "n_groups": settled.n_groups}
    for move, options in MOVES.items():
        tuning: dict[str, Any] = {"propensities": SINGLE_MOVES_ONLY} | options
        chain = Chain(network, start=settled.labels, seed=seed, **tuning)
        began = time.thread_time()
        while (spent := time.thread_time() - began) < seconds and not abandoned():
            chain.run(10_000, time_limit=0.05)
        row[f"proposed, {move}"] = sum(chain.attempts.values()) / spent
        row[f"accepted, {move}"] = sum(chain.acceptances.values()) / spent
    return row


def _draw_rates(figure: Figure, data: pd.DataFrame) -> None:
    grid = panels(figure, 1, 2, sharex=True)
    for axes, kind in zip(grid, ("proposed", "accepted"), strict=True):
        for move in MOVES:
            rates = data[f"{kind}, {move}"]
            axes.semilogy(rates.where(rates > 0).to_numpy(), "o-", markersize=4, label=move)
        axes.set_ylabel(f"Moves {kind}\nper second")
    names = [f"{row.name}\nN = {row.n_nodes:,}\nB = {row.n_groups}" for row in data.itertuples()]
    grid[1].set_xticks(range(len(data)), names, fontsize=8)
    legend(figure, grid[0])


def _tabulate_rates(data: pd.DataFrame) -> Rows:
    for _, row in data.iterrows():
        cells = {"Network": row["name"], "B": str(row["n_groups"])}
        for kind, unit, scale, layout in (("proposed", "10⁶", 1e6, ".2f"), ("accepted", "10³", 1e3, ",.1f")):
            rates = (format(row[f"{kind}, {move}"] / scale, layout) for move in MOVES)
            cells[f"{kind.title()} ({unit}/s): {', '.join(MOVES)}"] = " · ".join(rates)
        yield cells


def _mix(name: str, algorithm: str, sweeps: int, seed: int) -> dict[str, Any]:
    network = classic(name)
    start = fit(network, method="agglomerative", seed=seed, threads=1)
    chain = Chain(network, start=start, seed=seed, propensities=ALGORITHMS[algorithm])
    run_chain(chain, sweeps // 20)
    began = time.thread_time()
    values = run_chain(chain, sweeps).effective_groups
    seconds, found = time.thread_time() - began, mixing(values)
    lags = np.unique(np.geomspace(1, sweeps // 10 + 1, 100).astype(int))
    return {
        "seconds": seconds,
        "ess": found.ess or math.nan,
        "mean": values.mean(),
        "values": values[:: max(1, sweeps // _KEPT)],
        "lags": lags,
        "rho": found.rho[lags] if len(found.rho) else np.ones(len(lags)),
    }


def _measure_mixing(algorithm: str, setup: Setup) -> pd.DataFrame:
    sweeps = setup["single_sweeps" if algorithm == "single-node" else "merge_split_sweeps"]
    seeds = setup.seeds(setup["chains"])
    return setup.grid(_mix, name=("lesmis", "football"), algorithm=algorithm, sweeps=sweeps, seed=seeds)


def _histograms(axes: Any, samples: dict[str, np.ndarray]) -> None:
    bins = np.histogram_bin_edges(np.concatenate(list(samples.values())), 50)
    for label, values in samples.items():
        axes.hist(values, bins, density=True, histtype="step", linewidth=1.3, label=label)
    axes.set(xlabel="Effective number of groups $B_e$", ylabel="Density")


def _draw_mixing(figure: Figure, data: pd.DataFrame) -> None:
    grid = panels(figure, 2, 2)
    for top, bottom, (name, rows) in zip(grid[:2], grid[2:], data.groupby("name", sort=False), strict=True):
        chains = dict(list(rows.groupby("algorithm", sort=False)))
        _histograms(top, {algorithm: np.concatenate(each["values"].tolist()) for algorithm, each in chains.items()})
        top.set(title=name, yscale="log")
        for each in chains.values():
            bottom.semilogx(each["lags"].iloc[0], np.mean(each["rho"].tolist(), axis=0))
        bottom.axhline(0, color=GREY, linewidth=0.5)
        bottom.set(xlabel="Lag τ (sweeps)", ylabel="Autocorrelation ρ(τ)")
    legend(figure, grid[0])


def _tabulate_mixing(data: pd.DataFrame) -> Rows:
    ordered = data.sort_values("name", ascending=False, kind="stable")
    for (name, algorithm), chains in ordered.groupby(["name", "algorithm"], sort=False):
        yield {
            "Network": name,
            "Moves": algorithm,
            "Paper, n / ESS": f"{np.divide(*_REPORTED[name, algorithm]):,.1f}",
            "Ours, n / ESS": with_error(chains["sweeps"] / chains["ess"], ",.0f"),
            "ESS per second": with_error(chains["ess"] / chains["seconds"], ",.0f"),
            "Mean B_e": with_error(chains["mean"]),
        }


def _sample_hierarchy(name: str, start: str, sweeps: int, seed: int) -> dict[str, Any]:
    chain = Chain(classic(name), "nested-dc", start=start, seed=seed)
    run_chain(chain, sweeps // 4)
    traces, partitions = zip(*((piece, chain.labels) for piece in pieces(chain, sweeps)), strict=True)
    aligned = np.array([align(labels, partitions[len(partitions) // 2]) for labels in partitions])
    votes = np.array([np.bincount(column, minlength=aligned.max() + 1) for column in aligned.T]) / len(aligned)
    by_level = np.concatenate([piece.level_groups for piece in traces])
    return {
        "values": by_level[:: max(1, sweeps // _KEPT), 0],
        "levels": by_level.mean(axis=0),
        "labels": votes.argmax(axis=1),
        "certainty": votes.max(axis=1),
    }


def _draw_hierarchies(figure: Figure, data: pd.DataFrame) -> None:
    grid = panels(figure, 2, data["name"].nunique())
    for left, right, (name, rows) in zip(grid[::2], grid[1::2], data.groupby("name", sort=False), strict=True):
        _histograms(left, {STARTS[row.start]: row.values for row in rows.itertuples()})
        left.set_title(name)
        last = rows.iloc[-1]
        picture(right, classic(name), last["labels"], last["certainty"])
        right.set_title("Likeliest lowest group, paler where less certain", fontsize=9)
    legend(figure, grid[0])


def _tabulate_hierarchies(data: pd.DataFrame) -> Rows:
    for name, rows in data.groupby("name", sort=False):
        yield {
            "Network": name,
            "Paper": "the starts coincide" if name in ("celegans", "netscience") else MISSING,
            **{STARTS[row.start]: f"{row.values.mean():.1f} (sd {row.values.std():.1f})" for row in rows.itertuples()},
            "R-hat": shown(split_r_hat(np.stack(rows["values"].tolist()))),
            "Mean B_e by level": ", ".join(f"{each:.1f}" for each in np.mean(rows["levels"].tolist(), axis=0)[:4]),
        }


# The paper's networks all have one mode.
_NETWORKS = tuple(name for name in datasets.NAMES if name != "davis")
RATES = Experiment(
    "Peixoto 2020, Fig. 1: single-node moves per second",
    {"networks": (("karate", "football", "celegans"), _NETWORKS, _NETWORKS), "seconds": (0.05, 1.0, 10.0)},
    {"rates": lambda setup: setup.grid(_rates, name=setup["networks"], seed=setup.seeds(1))},
    _draw_rates,
    _tabulate_rates,
    (9, 5),
)
MIXING = Experiment(
    "Peixoto 2020, Figs. 3 and 4 and Table I: mixing on lesmis and football",
    {
        "single_sweeps": (10_000, 1_000_000, 13_000_000),
        "merge_split_sweeps": (1500, 100_000, 5_500_000),
        "chains": (1, 5, 5),
    },
    {algorithm: partial(_measure_mixing, algorithm) for algorithm in ALGORITHMS},
    _draw_mixing,
    _tabulate_mixing,
    (9, 5.6),
)
NESTED = Experiment(
    "Peixoto 2020, Fig. 5: hierarchical partitions from different starts",
    {
        "networks": (("lesmis", "serengeti"), ("celegans", "netscience"), ("celegans", "netscience")),
        "sweeps": (600, 500_000, 1_000_000),
    },
    {"chains": lambda setup: setup.grid(_sample_hierarchy, name=setup["networks"], start=STARTS, seed=setup.seeds(1))},
    _draw_hierarchies,
    _tabulate_hierarchies,
    (9, 6.4),
)
