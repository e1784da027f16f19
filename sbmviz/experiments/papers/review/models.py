"""How well each model finds known groups (Tables 2 and 3, and Fig. 18), and how many (Figs. 9, 10, 15 and 16)."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sbm_engine.partitions import count_groups
from sbmviz.colours.palette import PALETTE
from sbmviz.experiments.experiment import Experiment, Rows, Setup
from sbmviz.experiments.papers.common import steps, with_metadata
from sbmviz.experiments.papers.plotting import GREY, legend, panels, shown
from sbmviz.experiments.papers.review.common import CRITERIA, DEFAULT, FLAT, NESTED, SEARCHES, TESTS, variant, walk
from sbmviz.experiments.runner import aumic
from sbmviz.generators.sampling import planted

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
# The mixings at which the table shows the number of groups.
_MARKS = {"girvan-newman": (4, 12), "lfr": (0.1, 0.6)}
_DASHES = {"aic": ":", "bic": "--"}
# Each real network's dataset.
_NETWORKS = {"football": "football", "books": "polbooks", "blogs": "polblogs", "directed blogs": "polblogs"}
_KINDS = ("From the metadata", "At the metadata's B", "With selection")


def _measure(test: str, setup: Setup, count: str, *, known: bool, **options: Any) -> pd.DataFrame:
    """The choice of B is also tried at the `beyond` mixings, which do not count towards the areas."""
    networks = TESTS[test].networks(setup, [*setup["mixings"], *(() if known else setup["beyond"])], setup[count])
    options |= {"n_groups": "true"} if known else {}
    rows = setup.benchmark(networks, repeats=setup["repeats" if known else "selection_repeats"], **options)
    true = [count_groups(planted(networks[key][at])) for key, at in zip(rows["network"], rows["instance"], strict=True)]
    return rows.assign(known=known, ratio=rows["n_groups"] / true, beyond=~rows["network"].isin(setup["mixings"]))


def _measure_part(test: str, part: str, setup: Setup) -> pd.DataFrame:
    run, flat = partial(_measure, test, setup), {"models": FLAT, "methods": {"MHA": walk(setup["steps"])}}
    if part == "known":
        return run("networks", known=True, **flat)
    if part == "selected":
        return run("selection_networks", known=False, n_groups=setup["group_counts"], criteria=CRITERIA, **flat)
    if part == "nested":
        return run("selection_networks", known=False, models=NESTED, methods={"PAH": SEARCHES["PAH"]})
    return pd.concat([run("networks", known=each, methods={DEFAULT: {}}) for each in (True, False)], ignore_index=True)


def _named(data: pd.DataFrame) -> pd.DataFrame:
    return data.assign(model=data["model"].where(data["method"] != DEFAULT, DEFAULT))


def _tabulate(test: str, data: pd.DataFrame) -> Rows:
    data, table = _named(data), list(TESTS).index(test)
    areas = aumic(data[~data["beyond"]], by=["model", "criterion", "known"]).to_dict()
    ratios = data[~data["known"]].groupby(["model", "criterion", "network"])["ratio"].mean()
    for model, criterion in [*REPORTED, (DEFAULT, "")]:
        known, selected = REPORTED.get((model, criterion), [(None, None)] * 2)[table]
        layout = ".3f" if model == DEFAULT else ".2f"
        yield {
            "Variant": model if model == DEFAULT else variant(model, criterion),
            "True B, paper": shown(known),
            "True B, ours": shown(areas.get((model, "", True)), layout),
            "Selected B, paper": shown(selected),
            "Selected B, ours": shown(areas.get((model, criterion, False)), layout),
            **{f"B / true B at {mark:g}": shown(ratios.get((model, criterion, mark))) for mark in _MARKS[test]},
        }


def _draw(test: str, figure: Figure, data: pd.DataFrame) -> None:
    data, grid = _named(data), panels(figure, 2, 2)
    chosen, usual = ~data["known"], data["criterion"].isin(["", "mdl"])
    plots = (
        (data["known"], "ami", "With the true number of groups"),
        (chosen & usual, "ami", "With selection, by MDL where needed"),
        (chosen & (data["criterion"] != ""), "ratio", "Chosen by MDL (solid), BIC (dashed) or AIC"),
        (chosen & (data["criterion"] == ""), "ratio", "Chosen by the model"),
    )
    for axes, (rows, quantity, title) in zip(grid, plots, strict=True):
        for (model, criterion), line in data[rows].groupby(["model", "criterion"], sort=False):
            style: dict[str, Any] = {"color": "black", "label": DEFAULT, "linewidth": 2.2}
            if model != DEFAULT:
                style = {"color": PALETTE[[*FLAT, *NESTED].index(model)], "label": variant(model), "linewidth": 1}
            axes.plot(line.groupby("network")[quantity].mean(), linestyle=_DASHES.get(criterion, "-"), **style)
        axes.set(xlabel=TESTS[test].mixing, ylabel="AMI" if quantity == "ami" else "B / true B")
        axes.set_title(title, fontsize=10)
        axes.set_ylim(-0.03, 1.03 if quantity == "ami" else 1.05 * np.max(data["ratio"]))
        if quantity == "ratio":
            axes.axhline(1, color=GREY, linewidth=0.5)
    legend(figure, grid[1], 7)


def _measure_real(name: str, setup: Setup) -> pd.DataFrame:
    network, known = with_metadata(_NETWORKS[name], directed=name == "directed blogs")
    network = replace(network, attributes=pd.DataFrame({"planted": known}))
    run, steps = partial(setup.benchmark, {name: network}, repeats=setup["repeats"]), walk(setup["steps"])
    flat = partial(run, models=setup["models"], methods={"MHA": steps})
    counts = setup["football_counts" if name == "football" else "group_counts"]
    frames = [
        flat(n_groups="true", methods={"MHA": steps | {"start": known}}).assign(kind=_KINDS[0]),
        flat(n_groups="true").assign(kind=_KINDS[1]),
        flat(n_groups=counts, criteria=CRITERIA).assign(kind=_KINDS[2]),
        run(models=NESTED, methods={"PAH": SEARCHES["PAH"]}).assign(kind=_KINDS[2]),
        run(n_groups="true", methods={DEFAULT: {}}).assign(kind=_KINDS[1]),
        run(methods={DEFAULT: {}}).assign(kind=_KINDS[2]),
    ]
    return pd.concat(frames, ignore_index=True)


def _means(data: pd.DataFrame) -> pd.DataFrame:
    """The AMI by variant, with a column for each network and kind of run. Bare likelihoods select by MDL."""
    data = data[data["criterion"].isin(["", "mdl"])]
    names = data["model"].map(variant).where(data["method"] != DEFAULT, DEFAULT)
    means = data.assign(name=names).pivot_table("ami", "name", ["network", "kind"], sort=False)
    return means.reindex(columns=pd.MultiIndex.from_product([data["network"].unique(), _KINDS]))


def _draw_real(figure: Figure, data: pd.DataFrame) -> None:
    means, grid = _means(data), panels(figure, data["network"].nunique(), sharey=True)
    places = np.arange(len(means))
    for axes, name in zip(grid, data["network"].unique(), strict=True):
        for offset, kind in zip((-0.27, 0, 0.27), _KINDS, strict=True):
            axes.barh(places + offset, means[name, kind].clip(lower=0), 0.27, label=kind)
        axes.set(title=name, xlabel="AMI with the metadata", xlim=(0, 1), ylim=(len(means) - 0.5, -0.5))
        axes.set_yticks(places, means.index)
    legend(figure, grid[0])


def _tabulate_real(data: pd.DataFrame) -> Rows:
    for label, means in _means(data).map(shown).iterrows():
        yield {"Variant": label} | {name: ", ".join(means[name]) for name in data["network"].unique()}


def _experiment(title: str, test: str, settings: dict[str, Any]) -> Experiment:
    return Experiment(
        f"Funke and Becker 2019, {title}",
        settings | {"networks": (1, 10, 10), "selection_networks": (1, 5, 10), "selection_repeats": (1, 1, 10)},
        {part: partial(_measure_part, test, part) for part in ("known", "selected", "nested", "default")},
        partial(_draw, test),
        partial(_tabulate, test),
        (9, 6.6),
    )


GIRVAN_NEWMAN = _experiment(
    "Table 2 and Figs. 9 and 10: the Girvan-Newman test",
    "girvan-newman",
    {
        "mixings": (steps(0, 8, 3), steps(0, 8, 17), steps(0, 8, 17)),
        "beyond": ((12,), steps(10, 16, 4), steps(8.5, 16, 16)),
        "group_counts": ((1, 4, 5), range(1, 11), range(1, 11)),
        "steps": (5000, 50_000, 50_000),
        "repeats": (1, 2, 10),
    },
)
LFR = _experiment(
    "Table 3 and Figs. 15 and 16: the LFR benchmark",
    "lfr",
    {
        "mixings": ((0.1, 0.5), steps(0, 0.5, 6), steps(0, 0.5, 6)),
        "beyond": ((0.6,),) * 3,
        "group_counts": ((15, 25), (1, *range(12, 31, 2)), range(1, 31)),
        "steps": (15_000, 250_000, 250_000),
        "repeats": (1, 1, 10),
    },
)
REAL = Experiment(
    "Funke and Becker 2019, Fig. 18: real networks against their metadata",
    {
        "models": (("karrer-newman", "dc"), FLAT, FLAT),
        "group_counts": ((2, 4), range(1, 16), range(1, 16)),
        "football_counts": ((8, 12), range(1, 26), range(1, 26)),
        "steps": (15_000, 250_000, 250_000),
        "repeats": (1, 5, 10),
    },
    {name.replace(" ", "-"): partial(_measure_real, name) for name in _NETWORKS},
    _draw_real,
    _tabulate_real,
    (9, 5.4),
)
