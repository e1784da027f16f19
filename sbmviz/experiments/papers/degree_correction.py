"""Karrer and Newman 2011, Figs. 1 to 3."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sbm_engine.diagnostics.agreement import nmi
from sbmviz.colours.palette import PALETTE
from sbmviz.experiments.experiment import Experiment, Rows, Setup
from sbmviz.experiments.papers.common import steps, with_metadata
from sbmviz.experiments.papers.plotting import MISSING, curve, legend, panels, picture, with_error
from sbmviz.generators import karrer_newman
from sbmviz.generators.sampling import planted
from sbmviz.inference.entropy import entropy
from sbmviz.inference.fitting import fit

MODELS = {"karrer-newman": "Without degree correction", "karrer-newman-dc": "With degree correction"}
STRUCTURES = {"diagonal": "Two groups, two degrees", "core-periphery": "Core-periphery", "hierarchical": "Hierarchical"}
_REPORTED = {
    ("karate", "karrer-newman"): "splits by degree",
    ("karate", "karrer-newman-dc"): "the factions, but for 1 node",
    ("polblogs", "karrer-newman"): "NMI 0.0001",
    ("polblogs", "karrer-newman-dc"): "NMI 0.72",
}
_REPORTED_AT_HALF = {("diagonal", "karrer-newman"): "about 0", ("diagonal", "karrer-newman-dc"): "above 0.7"}

_PAPER_SEARCH = ("kernighan-lin",)
_search = partial(fit, method=_PAPER_SEARCH[0], threads=1)


def _divide(name: str, model: str, method: str, seed: int) -> dict[str, Any]:
    network, known = with_metadata(name)
    result = _search(network, model, n_groups=2, method=method, start="random", seed=seed)
    labels = result.labels if (result.labels == known).mean() >= 0.5 else 1 - result.labels
    return {"labels": labels, "entropy": result.entropy, "known_entropy": entropy(network, known, model)}


def _measure_real(name: str, setup: Setup) -> pd.DataFrame:
    return setup.grid(_divide, name=name, model=MODELS, method=setup["methods"], seed=setup.seeds(setup["restarts"]))


def _best(data: pd.DataFrame) -> pd.DataFrame:
    return data.loc[data.groupby("model")["entropy"].idxmin()]


def _draw_real(figure: Figure, data: pd.DataFrame) -> None:
    for axes, row in zip(panels(figure, 2), _best(data).itertuples(), strict=True):
        network, known = with_metadata(row.name)
        points = picture(axes, network, row.labels)
        axes.set_title(MODELS[row.model], fontsize=11)
        if row.name == "karate":
            x, y = points[known == 0].T
            axes.scatter(x, y, marker="+", s=18, color="black", linewidths=0.8, zorder=3)
            figure.supxlabel("Colours are the inferred groups. Crosses mark one of the two real factions.", fontsize=9)


def _tabulate_real(data: pd.DataFrame) -> Rows:
    for row in _best(data).itertuples():
        entropies = data["entropy"][data["model"] == row.model]
        network, known = with_metadata(row.name)
        degrees = sorted(np.bincount(row.labels, network.degrees) / np.bincount(row.labels))
        yield {
            "Model": row.model,
            "Paper": _REPORTED[row.name, row.model],
            "NMI": f"{nmi(row.labels, known):.4f}",
            "Misplaced nodes": str((row.labels != known).sum()),
            "Mean degrees": "{:.1f} and {:.1f}".format(*degrees),
            "S": f"{row.entropy:,.2f}",
            "S of the known groups": f"{row.known_entropy:,.2f}",
            "Starts within 0.1% of S": f"{(entropies < 1.001 * row.entropy).sum()} of {len(entropies)}",
        }


def _recover(
    structure: str, strength: float, model: str, start: str, n_nodes: int, restarts: int, seed: int
) -> dict[str, float]:
    network = karrer_newman(structure, n_nodes, strength=strength, seed=seed)
    known = planted(network)
    options = {"start": known} if start == "planted" else {"start": "random", "restarts": restarts}
    return {"nmi": nmi(_search(network, model, n_groups=int(known.max()) + 1, seed=seed, **options).labels, known)}


def _measure_synthetic(structure: str, setup: Setup) -> pd.DataFrame:
    axes = {"strength": setup["strengths"], "model": MODELS, "start": ("planted", "random")}
    return setup.grid(_recover, structure=structure, seed=setup.seeds(setup["networks"]), **axes)


def _draw_synthetic(figure: Figure, data: pd.DataFrame) -> None:
    grid = panels(figure, data["structure"].nunique(), sharey=True)
    for axes, (structure, rows) in zip(grid, data.groupby("structure", sort=False), strict=True):
        for (model, start), line in rows.groupby(["model", "start"]):
            colour = PALETTE[2] if model.endswith("dc") else "black"
            style = {"marker": "s"} if start == "planted" else {"markerfacecolor": "white", "linestyle": "--"}
            curve(axes, line, "strength", "nmi", color=colour, label=f"{MODELS[model]}, {start} start", **style)
        axes.set(title=STRUCTURES[structure], xlabel="λ")
    grid[0].set_ylabel("NMI with the planted groups")
    legend(figure, grid[0], 2)


def _tabulate_synthetic(data: pd.DataFrame) -> Rows:
    middle = data["strength"][(data["strength"] - 0.5).abs().idxmin()]
    for (structure, model), rows in data[data["strength"] == middle].groupby(["structure", "model"], sort=False):
        paper = _REPORTED_AT_HALF.get((structure, model), MISSING) if middle == 0.5 else MISSING
        ours = {f"Ours, {start} start": with_error(each["nmi"]) for start, each in rows.groupby("start")}
        yield {"Structure": structure, "Model": model, f"Paper, NMI at λ = {middle:g}": paper, **ours}


KARATE = Experiment(
    "Karrer and Newman 2011, Fig. 1: the karate club",
    {"restarts": (40, 100, 100), "methods": (_PAPER_SEARCH,) * 3},
    {"fits": partial(_measure_real, "karate")},
    _draw_real,
    _tabulate_real,
)
BLOGS = Experiment(
    "Karrer and Newman 2011, Fig. 2: the political blogs",
    {"restarts": (20, 100, 100), "methods": (("kl-greedy",), _PAPER_SEARCH, _PAPER_SEARCH)},
    {"fits": partial(_measure_real, "polblogs")},
    _draw_real,
    _tabulate_real,
)
SYNTHETIC = Experiment(
    "Karrer and Newman 2011, Fig. 3: synthetic networks",
    {
        "n_nodes": (150, 1000, 1000),
        "strengths": ((0.2, 0.5, 0.9), (0.1, 0.3, 0.5, 0.7, 0.9), steps(0, 1, 21)),
        "networks": (1, 5, 30),
        "restarts": (2, 10, 10),
    },
    {structure: partial(_measure_synthetic, structure) for structure in STRUCTURES},
    _draw_synthetic,
    _tabulate_synthetic,
    (9, 3.8),
)
