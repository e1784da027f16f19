"""Peixoto 2020, Figs. 3 to 5 and Table I: merges and splits against single-node moves."""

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
from sbmviz.colours.palette import PALETTE
from sbmviz.experiments.experiment import Experiment, Rows, Setup
from sbmviz.experiments.papers.common import classic, pieces, run_chain
from sbmviz.experiments.papers.plotting import GREY, MISSING, legend, panels, picture, shown, with_error
from sbmviz.inference.chain import Chain
from sbmviz.inference.fitting import fit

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
    for colour, (label, values) in zip(PALETTE, samples.items(), strict=False):
        axes.hist(values, bins, density=True, histtype="step", linewidth=1.3, color=colour, label=label)
    axes.set(xlabel="Effective number of groups $B_e$", ylabel="Density")


def _draw_mixing(figure: Figure, data: pd.DataFrame) -> None:
    grid = panels(figure, 2, 2)
    for top, bottom, (name, rows) in zip(grid[:2], grid[2:], data.groupby("name", sort=False), strict=True):
        chains = dict(list(rows.groupby("algorithm", sort=False)))
        _histograms(top, {algorithm: np.concatenate(each["values"].tolist()) for algorithm, each in chains.items()})
        top.set(title=name, yscale="log")
        for colour, each in zip(PALETTE, chains.values(), strict=False):
            bottom.semilogx(each["lags"].iloc[0], np.mean(each["rho"].tolist(), axis=0), color=colour)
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
