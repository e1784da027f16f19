"""Groups that only the weights reveal, and what a threshold does to them."""

from collections.abc import Generator
from typing import Any

import numpy as np

from sbm_engine.diagnostics.agreement import nmi
from sbm_engine.diagnostics.alignment import align
from sbm_engine.layout.discs import as_columns, sunflowers
from sbmviz.generators import planted_partition
from sbmviz.generators.sampling import planted
from sbmviz.lessons.common import extend_curve, fitted
from sbmviz.lessons.exhibits import GREY, Chart, Line, Picture
from sbmviz.lessons.lesson import Dial, Frame, Frames, Inputs, Lesson
from sbmviz.network import Network
from sbmviz.text.words import counted

N_NODES, N_GROUPS, MEAN_DEGREE = 120, 3, 30
CONTRAST = 1.6
KEPT = (2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100)
# A fit's agreement with the planted groups, and its picture.
Found = tuple[float, Picture]


def _found(network: Network, truth: np.ndarray, title: str, **options: Any) -> Generator[None, None, Found]:
    fit = yield from fitted(network, "dc", **options)
    centres = 1.5 * np.sqrt(N_NODES / N_GROUPS) * 1j * np.exp(2j * np.pi * truth / N_GROUPS)
    positions, groups = as_columns(centres + sunflowers(truth, np.zeros(N_NODES))), align(fit.labels, truth)
    agreement = nmi(groups, truth)
    caption = f"{counted(fit.n_groups, 'group')}, agreement {agreement:.2f}"
    return agreement, Picture(title, network, positions, groups, caption)


def _thresholded(network: Network, percent: int, seed: int) -> Generator[None, None, Found]:
    """The fit to the bare network of the heaviest edges."""
    order = np.argsort(-network.edge_attributes["weight"].to_numpy())
    heaviest = Network.from_edges(network.edges[order[: network.n_edges * percent // 100]], network.n_nodes)
    return _found(heaviest, planted(network), f"Threshold: the heaviest {percent}%", seed=seed)


def play(inputs: Inputs) -> Frames:
    # With this share inside the groups, every pair of nodes is as likely as any other to be joined.
    blind: dict[str, Any] = {"mean_degree": MEAN_DEGREE, "strength": 1 / N_GROUPS, "seed": inputs.seed}
    network = planted_partition(N_NODES, N_GROUPS, **blind, weight_contrast=CONTRAST, weight_noise=1)
    truth = planted(network)
    _, bare = yield from _found(network, truth, "Edges only", seed=inputs.seed)
    best, weighted = yield from _found(network, truth, "Edges and weights", covariates="weight", seed=inputs.seed)
    cuts: dict[int, Found] = {}
    while True:
        kept = inputs.values["kept"]
        complete = yield from extend_curve(cuts, kept, KEPT, lambda each: _thresholded(network, each, inputs.seed))
        known, (agreement, yours) = sorted(cuts), cuts[kept]
        lines = [
            Line("using the weights", [0, 100], [best, best], GREY),
            Line("after a threshold", known, [cuts[each][0] for each in known], 0, dots=True),
        ]
        axes = ("Agreement with the planted groups; the ring marks your threshold", "% of the edges kept", "NMI")
        chart = Chart(*axes, lines, x_range=(0, 102), y_range=(-0.08, 1.1), ring=(kept, agreement))
        finding = (
            f"The edges alone give {bare.caption}. The heaviest {kept}% of them give {yours.caption}. "
            f"With their weights, they give {weighted.caption}."
        )
        yield Frame([[bare, yours, weighted], [chart]], finding, waits=complete)


LESSON = Lesson(
    name="weights",
    short_title="10 Weights",
    title="Groups that only the weights reveal",
    idea="The edges fall at random, but are heavier on average inside three planted groups. Discs are the planted "
    "groups, and colours the inferred ones.",
    do="Keep fewer edges. A threshold keeps the heaviest, and forgets their weights.",
    watch="Keep too few edges or too many, and the groups vanish. Modelling the weights finds them, with no "
    "threshold to guess.",
    play=play,
    controls=[Dial("kept", "Edges kept, in %", "", "The heaviest are kept.", KEPT, 70)],
    needs_extensions=True,
)
