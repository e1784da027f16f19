"""Figs. 6 and 14: starting from the planted groups, which tells a fault of the model from one of the search."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from sbm_engine.diagnostics.agreement import ami
from sbm_engine.partitions import count_groups
from sbmviz.colours.palette import PALETTE
from sbmviz.experiments.experiment import Experiment, Rows, Setup
from sbmviz.experiments.papers.common import steps
from sbmviz.experiments.papers.plotting import GREY, curve, legend, panels, shown
from sbmviz.experiments.papers.review.common import DISTINCT, SEARCHES, TESTS, walk
from sbmviz.generators.sampling import planted
from sbmviz.inference.entropy import entropy
from sbmviz.inference.fitting import fit

# The review finds the planted groups stable up to the first mixing, and other minima at the second.
_MARKS = {"girvan-newman": (6, 8), "lfr": (0.4, 0.6)}


def _run(test: str, mixing: float, seed: int, model: str, method: str, steps: int, repeat: int) -> dict[str, float]:
    network = TESTS[test].draw(mixing, seed)
    truth, options = planted(network), walk(steps) if method == "MHA" else SEARCHES[method]
    search = partial(fit, network, model, n_groups=count_groups(truth), seed=seed + repeat, threads=1, **options)
    kept, found = search(start=truth), search()
    gain = entropy(network, truth, model) - kept.entropy
    return {"planted": ami(kept.labels, truth), "random": ami(found.labels, truth), "gain": gain}


def _measure(test: str, prefix: str, setup: Setup) -> pd.DataFrame:
    return setup.grid(
        _run,
        test=test,
        mixing=setup[f"{prefix}_mixings"],
        seed=setup.seeds(setup["networks"]),
        model=setup["models"],
        method=setup[f"{prefix}_methods"],
        steps=setup[f"{prefix}_steps"],
        repeat=range(setup["repeats"]),
    )


def _draw(figure: Figure, data: pd.DataFrame) -> None:
    count, methods = data["test"].nunique(), list(data["method"].unique())
    grid = panels(figure, count, 2, sharex="col")
    for top, bottom, (test, runs) in zip(grid[:count], grid[count:], data.groupby("test", sort=False), strict=True):
        for method, rows in runs.groupby("method", sort=False):
            style = {"color": PALETTE[methods.index(method)], "markersize": 3}
            curve(top, rows, "mixing", "planted", label=f"{method}, planted start", **style)
            curve(top, rows, "mixing", "random", label=f"{method}, random start", linestyle=":", **style)
            curve(bottom, rows, "mixing", "gain", **style)
        top.set(title=TESTS[test].title, ylabel="AMI with the planted groups")
        bottom.set(xlabel=TESTS[test].mixing, ylabel="Nats below the planted S")
        bottom.axhline(0, color=GREY, linewidth=0.5)
    legend(figure, grid[0], 4)


def _tabulate(data: pd.DataFrame) -> Rows:
    for (test, mixing), rows in data.groupby(["test", "mixing"], sort=False):
        if mixing in _MARKS[test]:
            gain, means = shown(rows["gain"].mean(), ".1f"), rows.groupby("method", sort=False)[["planted", "random"]]
            scores = {f"{name}: planted, random": f"{a:.2f}, {b:.2f}" for name, a, b in means.mean().itertuples()}
            yield {"Test": TESTS[test].title, "Mixing": f"{mixing:g}", "Nats below the planted S": gain, **scores}


_METHODS = ("MHA", "KL-G", "KL-EM", "KL")
PLANTED = Experiment(
    "Funke and Becker 2019, Figs. 6 and 14: starts from the planted groups",
    {
        "gn_mixings": ((6, 8, 12), steps(0, 16, 9), steps(0, 16, 33)),
        "gn_methods": (_METHODS,) * 3,
        "gn_steps": (5000, 50_000, 50_000),
        "lfr_mixings": ((0.4, 0.6), steps(0, 0.6, 7), steps(0, 0.6, 7)),
        "lfr_methods": (_METHODS[:3],) * 3,
        "lfr_steps": (15_000, 250_000, 250_000),
        "models": (("karrer-newman", "dc"), DISTINCT, DISTINCT),
        "networks": (1, 5, 10),
        "repeats": (1, 1, 10),
    },
    {"girvan-newman": partial(_measure, "girvan-newman", "gn"), "lfr": partial(_measure, "lfr", "lfr")},
    _draw,
    _tabulate,
    (9, 6),
)
