"""Peixoto 2020, Fig. 1: single-node proposals and acceptances per second."""

import math
import time
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from sbm_engine.moves.catalog import SINGLE_MOVES_ONLY
from sbmviz import datasets
from sbmviz.colours.palette import PALETTE
from sbmviz.experiments.experiment import Experiment, Rows
from sbmviz.experiments.papers.plotting import legend, panels
from sbmviz.inference.chain import Chain
from sbmviz.inference.fitting import fit
from sbmviz.parallel.executors import abandoned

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


def _draw(figure: Figure, data: pd.DataFrame) -> None:
    grid = panels(figure, 1, 2, sharex=True)
    for axes, kind in zip(grid, ("proposed", "accepted"), strict=True):
        for colour, move in zip(PALETTE, MOVES, strict=False):
            rates = data[f"{kind}, {move}"]
            axes.semilogy(rates.where(rates > 0).to_numpy(), "o-", color=colour, markersize=4, label=move)
        axes.set_ylabel(f"Moves {kind}\nper second")
    names = [f"{row.name}\nN = {row.n_nodes:,}\nB = {row.n_groups}" for row in data.itertuples()]
    grid[1].set_xticks(range(len(data)), names, fontsize=8)
    legend(figure, grid[0])


def _tabulate(data: pd.DataFrame) -> Rows:
    for _, row in data.iterrows():
        cells = {"Network": row["name"], "B": str(row["n_groups"])}
        for kind, unit, scale, layout in (("proposed", "10⁶", 1e6, ".2f"), ("accepted", "10³", 1e3, ",.1f")):
            rates = (format(row[f"{kind}, {move}"] / scale, layout) for move in MOVES)
            cells[f"{kind.title()} ({unit}/s): {', '.join(MOVES)}"] = " · ".join(rates)
        yield cells


# The paper's networks all have one mode.
_NETWORKS = tuple(name for name in datasets.NAMES if name != "davis")
RATES = Experiment(
    "Peixoto 2020, Fig. 1: single-node moves per second",
    {"networks": (("karate", "football", "celegans"), _NETWORKS, _NETWORKS), "seconds": (0.05, 1.0, 10.0)},
    {"rates": lambda setup: setup.grid(_rates, name=setup["networks"], seed=setup.seeds(1))},
    _draw,
    _tabulate,
    (9, 5),
)
