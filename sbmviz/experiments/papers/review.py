"""Funke and Becker 2019, Tables 2 and 3 and Fig. 5, on the benchmark runner."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sbm_engine.models.catalog import MODELS
from sbmviz import generators
from sbmviz.experiments.experiment import Experiment, Setup
from sbmviz.experiments.papers.common import steps
from sbmviz.experiments.papers.drawing import curve, legend, panels, shown
from sbmviz.experiments.runner import aumic
from sbmviz.network import Network
from sbmviz.palette import PALETTE

Draw = Callable[[float, int], Network]

DEFAULT = "Default fit"
# The AUMIC with the true number of groups and with model selection: Table 2's pair, then Table 3's.
REPORTED = {
    ("karrer-newman", "mdl"): ((0.91, 0.89), (0.75, 0.79)),
    ("karrer-newman", "aic"): ((0.91, 0.56), (0.75, 0.79)),
    ("karrer-newman", "bic"): ((0.91, 0.84), (0.75, 0.81)),
    ("karrer-newman-dc", "mdl"): ((0.91, 0.75), (0.86, 0.86)),
    ("karrer-newman-dc", "aic"): ((0.91, 0.56), (0.86, 0.85)),
    ("karrer-newman-dc", "bic"): ((0.91, 0.87), (0.86, 0.89)),
    ("microcanonical-dc", "mdl"): ((0.91, 0.88), (0.86, 0.89)),
    ("microcanonical-dc", "aic"): ((0.91, 0.58), (0.86, 0.85)),
    ("microcanonical-dc", "bic"): ((0.91, 0.91), (0.86, 0.89)),
    ("icl-jeffreys", ""): ((0.82, 0.81), (0.70, 0.81)),
    ("icl-uniform", ""): ((0.83, 0.81), (0.70, 0.82)),
    ("newman-reinert", ""): ((0.81, 0.84), (0.74, 0.85)),
    ("newman-reinert-dc", ""): ((0.80, 0.84), (0.78, 0.88)),
    ("plain", ""): ((0.86, 0.81), (0.77, 0.82)),
    ("dc-uniform", ""): ((0.87, 0.82), (0.89, 0.90)),
    ("dc", ""): ((0.87, 0.81), (0.89, 0.90)),
    ("nested-plain", ""): ((None, 0.57), (None, 0.74)),
    ("nested-dc-uniform", ""): ((None, 0.59), (None, 0.76)),
    ("nested-dc", ""): ((None, 0.56), (None, 0.74)),
}
NESTED = [model for model, _ in REPORTED if MODELS[model].nested]
FLAT = list(dict.fromkeys(model for model, _ in REPORTED if model not in NESTED))
SEARCHES: dict[str, dict[str, Any]] = {
    "MA 1k": {"method": "metropolis", "start": "random", "steps": 1000},
    "MA 50k": {"method": "metropolis", "start": "random", "steps": 50_000},
    "MHA 1k": {"method": "metropolis-hastings", "start": "random", "steps": 1000},
    "MHA 10k": {"method": "metropolis-hastings", "start": "random", "steps": 10_000},
    "MHA 50k": {"method": "metropolis-hastings", "start": "random", "steps": 50_000},
    "PAH": {"method": "agglomerative"},
    "KL": {"method": "kernighan-lin", "start": "random"},
    "KL-G": {"method": "kl-greedy", "start": "random"},
    "KL-EM": {"method": "kl-em", "start": "random"},
}
_REPORTED_SEARCHES = {
    "MA 1k": "worst by far",
    "MHA 1k": "better than MA",
    "MHA 10k": "better than 1k",
    "MHA 50k": "better than 10k",
    "PAH": "good on easy cases, fails earlier",
    "KL": "near perfect up to k_out = 6",
    "KL-G": "good",
    "KL-EM": "worst of the three KL",
}


def _girvan_newman(k_out: float, seed: int) -> Network:
    return generators.girvan_newman(k_out, seed=seed)


def _lfr(mixing: float, seed: int) -> Network:
    return generators.lfr(mixing=mixing, seed=seed)


def _networks(draw: Draw, setup: Setup, count: str = "networks") -> dict[float, list[Network]]:
    return {
        mixing: [draw(mixing, seed) for seed in setup.seeds(setup[count], stream)]
        for stream, mixing in enumerate(setup["mixings"])
    }


def _walks(setup: Setup) -> dict[str, Any]:
    methods = {"MHA": {"method": "metropolis-hastings", "start": "random", "steps": setup["steps"]}}
    return {"models": FLAT, "methods": methods, "repeats": setup["repeats"]}


def _known(draw: Draw, setup: Setup) -> pd.DataFrame:
    return setup.benchmark(_networks(draw, setup), n_groups="true", **_walks(setup)).assign(known=True)


def _selected(draw: Draw, setup: Setup) -> pd.DataFrame:
    networks, criteria = _networks(draw, setup, "selection_networks"), ("mdl", "aic", "bic")
    return setup.benchmark(networks, n_groups=setup["group_counts"], criteria=criteria, **_walks(setup)).assign(
        known=False
    )


def _nested(draw: Draw, setup: Setup) -> pd.DataFrame:
    options = {"models": NESTED, "methods": {"PAH": SEARCHES["PAH"]}, "repeats": setup["repeats"]}
    return setup.benchmark(_networks(draw, setup, "nested_networks"), **options).assign(known=False)


def _default(draw: Draw, setup: Setup) -> pd.DataFrame:
    measure = partial(
        setup.benchmark, _networks(draw, setup, "default_networks"), methods={DEFAULT: {}}, repeats=setup["repeats"]
    )
    return pd.concat([measure(n_groups="true").assign(known=True), measure().assign(known=False)], ignore_index=True)


def _tabulate_models(table: int, data: pd.DataFrame) -> pd.DataFrame:
    named = data.assign(model=data["model"].where(data["method"] != DEFAULT, DEFAULT))
    areas, rows = aumic(named, by=["model", "criterion", "known"]).to_dict(), []
    for model, criterion in [*REPORTED, (DEFAULT, "")]:
        known, selected = REPORTED[model, criterion][table] if model in MODELS else (None, None)
        layout = ".3f" if model == DEFAULT else ".2f"
        rows.append(
            {
                "Variant": f"{MODELS[model].review_name} {criterion.upper()}".strip() if model in MODELS else model,
                "Model": model if model in MODELS else "dc",
                "True B, paper": shown(known),
                "True B, ours": shown(areas.get((model, "", True)), layout),
                "Selected B, paper": shown(selected),
                "Selected B, ours": shown(areas.get((model, criterion, False)), layout),
            }
        )
    return pd.DataFrame(rows)


def _draw_models(x_label: str, figure: Figure, data: pd.DataFrame) -> None:
    grid = panels(figure, 2, sharey=True)
    for axes, known in zip(grid, (True, False), strict=True):
        rows = data[(data["known"] == known) & data["criterion"].isin(["", "mdl"])]
        for (model, method), line in rows.groupby(["model", "method"], sort=False):
            style: dict[str, Any] = {"color": PALETTE[[*FLAT, *NESTED].index(model)], "linewidth": 1}
            style["label"] = MODELS[model].review_name
            if method == DEFAULT:
                style = {"color": "black", "label": DEFAULT, "linewidth": 2.2}
            axes.plot(line.groupby("network")["ami"].mean(), **style)
        axes.set(xlabel=x_label, title="True number of groups" if known else "With model selection (MDL where needed)")
    grid[0].set_ylabel("AMI with the planted groups")
    legend(figure, grid[1], 7)


def _searches(methods: dict[str, dict[str, Any]], setup: Setup) -> pd.DataFrame:
    options = {"models": setup["models"], "methods": methods, "repeats": setup["repeats"]}
    return setup.benchmark(_networks(_girvan_newman, setup), n_groups="true", **options)


def _draw_searches(figure: Figure, data: pd.DataFrame) -> None:
    (axes,) = panels(figure, 1)
    for colour, (method, rows) in zip(PALETTE, data.groupby("method", sort=False), strict=False):
        style = {"color": "black" if method == DEFAULT else colour, "linestyle": ":" if "MA " in method else "-"}
        curve(axes, rows, "network", "ami", label=method, markersize=3, **style)
    axes.set(xlabel="$k_{out}$", ylabel="Mean AMI with the planted groups")
    legend(figure, axes, 5)


def _tabulate_searches(data: pd.DataFrame) -> pd.DataFrame:
    assortative = data[data["network"] <= 8]
    areas = aumic(assortative, by="method") if assortative["network"].nunique() > 1 else {}
    return pd.DataFrame(
        {
            "Method": method,
            "Paper": _REPORTED_SEARCHES.get(method, shown(None)),
            "AUMIC, k_out ≤ 8": shown(areas.get(method)),
            "AMI at k_out = 6": shown(rows["ami"][np.isclose(rows["network"], 6)].mean()),
            "Evaluations of ΔS": f"{rows['evaluations'].mean():,.0f}",
        }
        for method, rows in data.groupby("method", sort=False)
    )


def _table(title: str, table: int, draw: Draw, x_label: str, settings: dict[str, Any]) -> Experiment:
    parts = {"known": _known, "selected": _selected, "nested": _nested, "default": _default}
    return Experiment(
        f"Funke and Becker 2019, {title}",
        settings | {"repeats": (1, 1, 10), "nested_networks": (1, 3, 10), "default_networks": (1, 10, 10)},
        {name: partial(measure, draw) for name, measure in parts.items()},
        partial(_draw_models, x_label),
        partial(_tabulate_models, table),
        (9, 4),
    )


GIRVAN_NEWMAN = _table(
    "Table 2: the Girvan-Newman test",
    0,
    _girvan_newman,
    "$k_{out}$",
    {
        "mixings": (steps(0, 8, 3), steps(0, 8, 17), steps(0, 8, 17)),
        "networks": (1, 10, 10),
        "selection_networks": (1, 1, 10),
        "group_counts": (range(3, 6), (1, 3, 4, 5, 7, 10), range(1, 11)),
        "steps": (5000, 50_000, 50_000),
    },
)
LFR = _table(
    "Table 3: the LFR benchmark",
    1,
    _lfr,
    "Mixing μ",
    {
        "mixings": ((0.1, 0.5), steps(0, 0.5, 6), steps(0, 0.5, 6)),
        "networks": (1, 3, 10),
        "selection_networks": (1, 1, 10),
        "group_counts": ((15, 25), (15, 20, 25, 30), range(1, 31)),
        "steps": (15_000, 250_000, 250_000),
    },
)
_COMPARED = tuple(model for model in FLAT if model != "microcanonical-dc")
METHODS = Experiment(
    "Funke and Becker 2019, Fig. 5: the methods of search",
    {
        "mixings": ((0, 6, 8, 16), steps(0, 16, 17), steps(0, 16, 33)),
        "models": (("karrer-newman", "dc"), _COMPARED, _COMPARED),
        "networks": (1, 3, 10),
        "repeats": (1, 1, 10),
    },
    {"review": partial(_searches, SEARCHES), "default": partial(_searches, {DEFAULT: {}})},
    _draw_searches,
    _tabulate_searches,
    (9, 4.2),
)
