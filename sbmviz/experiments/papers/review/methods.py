"""Fig. 5: the methods of search, on the Girvan-Newman test with the true number of groups."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sbmviz.colours.palette import PALETTE
from sbmviz.experiments.experiment import Experiment, Rows, Setup
from sbmviz.experiments.papers.common import steps
from sbmviz.experiments.papers.plotting import MISSING, curve, legend, panels, shown
from sbmviz.experiments.papers.review.common import DEFAULT, DISTINCT, SEARCHES, TESTS
from sbmviz.experiments.runner import aumic

_REPORTED = {
    "MA 1k": "worst by far",
    "MHA 1k": "better than MA",
    "MHA 10k": "better than 1k",
    "MHA 50k": "better than 10k",
    "PAH": "good on easy cases, fails earlier",
    "KL": "near perfect up to k_out = 6",
    "KL-G": "good",
    "KL-EM": "worst of the three KL",
}
_TEST = TESTS["girvan-newman"]


def _measure(methods: dict[str, dict[str, Any]], repeats: str, setup: Setup) -> pd.DataFrame:
    options = {"models": setup["models"], "methods": methods, "repeats": setup[repeats]}
    return setup.benchmark(_TEST.networks(setup, setup["mixings"], setup["networks"]), n_groups="true", **options)


def _best_runs(data: pd.DataFrame) -> pd.DataFrame:
    return data.loc[data.groupby(["network", "instance", "model", "method"], sort=False)["entropy"].idxmin()]


def _draw(figure: Figure, data: pd.DataFrame) -> None:
    grid = panels(figure, 2, sharey=True)
    for axes, runs, title in zip(grid, (data, _best_runs(data)), ("All runs", "The run of lowest S"), strict=True):
        for colour, (method, rows) in zip(PALETTE, runs.groupby("method", sort=False), strict=False):
            style = {"color": "black" if method == DEFAULT else colour, "linestyle": ":" if "MA " in method else "-"}
            curve(axes, rows, "network", "ami", label=method, markersize=3, **style)
        axes.set(xlabel=_TEST.mixing, title=title)
    grid[0].set_ylabel("Mean AMI with the planted groups")
    legend(figure, grid[0], 5)


def _tabulate(data: pd.DataFrame) -> Rows:
    assortative, at_six = data[data["network"] <= 8], data[np.isclose(data["network"], 6)]
    areas = aumic(assortative, by="method") if assortative["network"].nunique() > 1 else {}
    means, bests = (runs.groupby("method")["ami"].mean() for runs in (at_six, _best_runs(at_six)))
    for method, rows in data.groupby("method", sort=False):
        yield {
            "Method": method,
            "Paper": _REPORTED.get(method, MISSING),
            "AUMIC, k_out ≤ 8": shown(areas.get(method)),
            "AMI at k_out = 6, all runs": shown(means.get(method)),
            "The run of lowest S": shown(bests.get(method)),
            "Evaluations of ΔS": f"{rows['evaluations'].mean():,.0f}",
        }


METHODS = Experiment(
    "Funke and Becker 2019, Fig. 5: the methods of search",
    {
        "mixings": ((0, 6, 8, 16), (0, 2, 4, 5, 6, 7, 8, 12, 16), steps(0, 16, 33)),
        "models": (("karrer-newman", "dc"), DISTINCT, DISTINCT),
        "networks": (1, 5, 10),
        "repeats": (1, 10, 10),
        "default_repeats": (1, 1, 10),
    },
    {"review": partial(_measure, SEARCHES, "repeats"), "default": partial(_measure, {DEFAULT: {}}, "default_repeats")},
    _draw,
    _tabulate,
    (9, 4.2),
)
