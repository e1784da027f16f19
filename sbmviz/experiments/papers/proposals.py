"""Peixoto 2014, Figs. 2 to 4: how single-node moves mix on planted partitions."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from sbm_engine.diagnostics.agreement import nmi
from sbm_engine.diagnostics.autocorrelation import mixing
from sbm_engine.rules import Rules, random_labels
from sbmviz.colours.palette import PALETTE
from sbmviz.experiments.experiment import Experiment, Rows, Setup
from sbmviz.experiments.papers.common import SPARSE_ENTROPY, fixed_chain, pieces, run_chain, steps
from sbmviz.experiments.papers.plotting import GREY, MISSING, curve, legend, panels, shown, with_error
from sbmviz.generators import planted_partition
from sbmviz.generators.sampling import planted
from sbmviz.inference.fitting import fit

_GROUP_SIZE = 100
_LAGS = 1000
_RECOVERED = 0.95
_REPORTED_TIMES = {1.0: "of order 10", math.inf: "of order 100"}
_REPORTED_ESCAPES = {"random": "trapped for many hundreds of sweeps", "agglomerated": "almost always avoids the trap"}


def _equilibrium(n_groups: int, strength: float, epsilon: float, sweeps: int, seed: int) -> dict[str, Any]:
    network = planted_partition(_GROUP_SIZE * n_groups, n_groups, strength=strength, seed=seed)
    chain = fixed_chain(network, SPARSE_ENTROPY, planted(network), seed=seed)
    # Informed moves reach equilibrium soonest, and all proposals share that equilibrium.
    run_chain(chain, sweeps // 10)
    chain.tune(epsilon=epsilon)
    per_edge = 1 + run_chain(chain, sweeps).entropy / network.n_edges
    found = mixing(per_edge)
    rho = np.zeros(min(_LAGS, sweeps // 4))
    rho[: len(found.rho)] = found.rho[: len(rho)]
    return {"tau": found.tau or math.nan, "rho": rho, "entropies": per_edge[:: max(1, sweeps // 2000)]}


def _chains(setup: Setup, n_groups: Any, strength: Any) -> pd.DataFrame:
    seeds = setup.seeds(setup["networks"])
    return setup.grid(_equilibrium, n_groups=n_groups, strength=strength, epsilon=setup["epsilons"], seed=seeds)


def _epsilon_name(epsilon: float) -> str:
    return "ε = ∞" if math.isinf(epsilon) else f"ε = {epsilon:g}"


def _centred(data: pd.DataFrame) -> pd.DataFrame:
    """Networks differ in S far more than a chain's states do, so each one's mean over all its chains is taken off."""
    means = data["entropies"].map(np.mean).groupby(data["seed"]).transform("mean")
    return data.assign(entropies=[values - mean for values, mean in zip(data["entropies"], means, strict=True)])


def _draw_autocorrelation(figure: Figure, data: pd.DataFrame) -> None:
    (left, right), data = panels(figure, 2), _centred(data)
    bins = np.histogram_bin_edges(np.concatenate(data["entropies"].tolist()), 30).tolist()
    for epsilon, rows in data.groupby("epsilon"):
        rho = np.mean(rows["rho"].tolist(), axis=0)
        left.semilogx(np.arange(1, len(rho)), rho[1:], label=_epsilon_name(epsilon))
        right.hist(np.concatenate(rows["entropies"].tolist()), bins, density=True, histtype="step")
    left.axhline(0, color=GREY, linewidth=0.5)
    left.set(xlabel="Lag τ (sweeps)", ylabel="Autocorrelation R(τ)")
    right.set(xlabel="$S_t / E$, less its network's mean", ylabel="Density")
    right.locator_params(axis="x", nbins=5)
    legend(figure, left)


def _tabulate_autocorrelation(data: pd.DataFrame) -> Rows:
    for epsilon, chains in _centred(data).groupby("epsilon"):
        values, faded = np.concatenate(chains["entropies"].tolist()), np.mean(chains["rho"].tolist(), axis=0) < 0.1
        yield {
            "Proposals": _epsilon_name(epsilon),
            "Paper, sweeps to decorrelate": _REPORTED_TIMES.get(epsilon, MISSING),
            "Ours, τ*": with_error(chains["tau"], ".1f"),
            "Ours, sweeps to R < 0.1": str(faded.argmax()) if faded.any() else MISSING,
            "S/E, less its network's mean": f"{values.mean():z.5f}",
            "Standard deviation": f"{values.std():.5f}",
        }


def _measure_times(setup: Setup, n_groups: Any, strength: Any) -> pd.DataFrame:
    return _chains(setup, n_groups, strength).drop(columns=["rho", "entropies"])


def _draw_times(figure: Figure, data: pd.DataFrame) -> None:
    grid = panels(figure, data["part"].nunique(), sharey=True)
    for axes, (part, rows) in zip(grid, data.groupby("part", sort=False), strict=True):
        for epsilon, line in rows.groupby("epsilon"):
            curve(axes, line, "strength" if part == "strength" else "n_groups", "tau", label=_epsilon_name(epsilon))
        if part == "strength":
            axes.set(xlabel="c", title=f"B = {rows['n_groups'].iloc[0]}", yscale="log")
        else:
            axes.set(xlabel="B", title=f"c = 0.8, N = {_GROUP_SIZE} B", xscale="log", yscale="log")
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":
                axis.set_major_locator(LogLocator(subs=(1, 3)))
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter("")
    grid[0].set_ylabel("Correlation time τ* (sweeps)")
    legend(figure, grid[0])


def _tabulate_times(data: pd.DataFrame) -> Rows:
    for (n_groups, strength), chains in data.groupby(["n_groups", "strength"]):
        times = chains.groupby("epsilon")["tau"].mean()
        columns = {f"τ*, {_epsilon_name(epsilon)}": shown(tau, ".1f") for epsilon, tau in times.items()}
        ratio = shown(times.iloc[-1] / times.iloc[0], ".1f")
        yield {"B": str(n_groups), "c": f"{strength:g}", **columns, "Ratio": ratio}


def _escape(start: str, n_nodes: int, sweeps: int, seed: int) -> dict[str, Any]:
    network = planted_partition(n_nodes, 3, strength=0.99, seed=seed)
    if start == "random":
        labels = random_labels(Rules(n_nodes), 3, np.random.default_rng([seed, 1]))
    else:
        labels = fit(network, SPARSE_ENTROPY, n_groups=3, method="agglomerative", sigma=2, seed=seed, threads=1).labels
    chain = fixed_chain(network, SPARSE_ENTROPY, labels, seed=seed)
    states = [(0, chain.entropy, nmi(labels, planted(network)))]
    for _ in pieces(chain, sweeps, 1000):
        states.append((chain.sweeps, chain.entropy, nmi(chain.labels, planted(network))))
        # Nothing more happens once the groups are found.
        recovered = (at for at, _, each in states if each > _RECOVERED)
        if states[-1][2] > _RECOVERED and chain.sweeps > 20 + 1.2 * next(recovered):
            break
    times, entropies, agreement = np.array(states).T
    return {"times": times, "entropies": 1 + entropies / network.n_edges, "nmi": agreement}


def _draw_escapes(figure: Figure, data: pd.DataFrame) -> None:
    left, right = panels(figure, 2)
    for colour, (start, rows) in zip(PALETTE, data.groupby("start", sort=False), strict=False):
        for index, row in enumerate(rows.itertuples()):
            style: dict[str, Any] = {"color": colour, "linewidth": 1, "label": None if index else f"{start} start"}
            left.plot(row.times, row.entropies, **style)
            right.plot(row.times, row.nmi, **style)
    left.set(xlabel="Sweeps", ylabel="$S_t / E$")
    right.set(xlabel="Sweeps", ylabel="NMI with the planted groups")
    legend(figure, left)


def _tabulate_escapes(data: pd.DataFrame) -> Rows:
    for start, chains in data.groupby("start", sort=False):
        found = [row.times[row.nmi > _RECOVERED] for row in chains.itertuples()]
        waits = sorted(int(times[0]) for times in found if len(times))
        yield {
            "Start": start,
            "Paper": _REPORTED_ESCAPES[start],
            f"Chains that reach NMI {_RECOVERED}": f"{len(waits)} of {len(chains)}",
            "Sweeps that they take": f"median {np.median(waits):,.0f}, at most {waits[-1]:,}" if waits else MISSING,
        }


_EPSILONS = ((1.0, math.inf), (1.0, math.inf), (0.1, 1.0, 10.0, math.inf))
AUTOCORRELATION = Experiment(
    "Peixoto 2014, Fig. 2: informed against uniform proposals",
    {"n_groups": (10, 100, 100), "epsilons": _EPSILONS, "sweeps": (2000, 5000, 20_000), "networks": (1, 5, 100)},
    {"chains": lambda setup: _chains(setup, setup["n_groups"], 0.8)},
    _draw_autocorrelation,
    _tabulate_autocorrelation,
)
CORRELATION_TIME = Experiment(
    "Peixoto 2014, Fig. 3: the correlation time against c and B",
    {
        "n_groups": (6, 100, 100),
        "strengths": ((0.7, 0.8), (0.5, 0.8, 0.95), steps(0.2, 0.95, 16)),
        "group_counts": ((3, 10), (3, 10, 30), (3, 10, 30, 100, 300, 1000)),
        "epsilons": _EPSILONS,
        "sweeps": (800, 3000, 20_000),
        "networks": (1, 5, 40),
    },
    {
        "strength": lambda setup: _measure_times(setup, setup["n_groups"], setup["strengths"]),
        "groups": lambda setup: _measure_times(setup, setup["group_counts"], 0.8),
    },
    _draw_times,
    _tabulate_times,
)
METASTABLE = Experiment(
    "Peixoto 2014, Fig. 4: a random start gets trapped",
    {"n_nodes": (900, 10_000, 10_000), "sweeps": (300, 5000, 5000), "chains": (3, 20, 50)},
    {"chains": lambda setup: setup.grid(_escape, start=_REPORTED_ESCAPES, seed=setup.seeds(setup["chains"]))},
    _draw_escapes,
    _tabulate_escapes,
)
