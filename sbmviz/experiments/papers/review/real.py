"""Fig. 18: the groups of three real networks against their metadata."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sbmviz.colours.palette import PALETTE
from sbmviz.experiments.experiment import Experiment, Rows, Setup
from sbmviz.experiments.papers.common import classic
from sbmviz.experiments.papers.plotting import legend, panels, shown
from sbmviz.experiments.papers.review.common import CRITERIA, DEFAULT, FLAT, NESTED, SEARCHES, variant, walk

# Each network's dataset, attribute and whether it keeps its directions.
_NETWORKS = {
    "football": ("football", "conference", False),
    "books": ("polbooks", "leaning", False),
    "blogs": ("polblogs", "leaning", False),
    "directed blogs": ("polblogs", "leaning", True),
}
_KINDS = ("From the metadata", "At the metadata's B", "With selection")


def _measure(name: str, setup: Setup) -> pd.DataFrame:
    dataset, attribute, directed = _NETWORKS[name]
    network = (classic(dataset) if directed else classic(dataset).undirected()).simplified()
    known = pd.factorize(network.attributes[attribute])[0]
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


def _draw(figure: Figure, data: pd.DataFrame) -> None:
    means, grid = _means(data), panels(figure, data["network"].nunique(), sharey=True)
    places = np.arange(len(means))
    for axes, name in zip(grid, data["network"].unique(), strict=True):
        for offset, colour, kind in zip((-0.27, 0, 0.27), PALETTE, _KINDS, strict=False):
            axes.barh(places + offset, means[name, kind].clip(lower=0), 0.27, color=colour, label=kind)
        axes.set(title=name, xlabel="AMI with the metadata", xlim=(0, 1), ylim=(len(means) - 0.5, -0.5))
        axes.set_yticks(places, means.index)
    legend(figure, grid[0])


def _tabulate(data: pd.DataFrame) -> Rows:
    for label, means in _means(data).map(shown).iterrows():
        yield {"Variant": label} | {name: ", ".join(means[name]) for name in data["network"].unique()}


REAL = Experiment(
    "Funke and Becker 2019, Fig. 18: real networks against their metadata",
    {
        "models": (("karrer-newman", "dc"), FLAT, FLAT),
        "group_counts": ((2, 4), range(1, 16), range(1, 16)),
        "football_counts": ((8, 12), range(1, 26), range(1, 26)),
        "steps": (15_000, 250_000, 250_000),
        "repeats": (1, 5, 10),
    },
    {name.replace(" ", "-"): partial(_measure, name) for name in _NETWORKS},
    _draw,
    _tabulate,
    (9, 5.4),
)
