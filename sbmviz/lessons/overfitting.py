"""Overfitting: likelihood against description length, and modularity on a network with no groups."""

from collections.abc import Generator

import numpy as np

from sbm_engine.partitions import largest_first
from sbmviz.generators import planted_partition
from sbmviz.inference.entropy import entropy
from sbmviz.inference.result import Fit
from sbmviz.lessons.common import WIDE, fitted, laid_out
from sbmviz.lessons.exhibits import Chart, Line, Picture
from sbmviz.lessons.lesson import Dial, Frame, Frames, Inputs, Lesson
from sbmviz.network import Network
from sbmviz.text.words import counted

LIKELIHOOD = "karrer-newman-dc"
MOST_GROUPS = 10


def by_modularity(network: Network, seed: int) -> tuple[np.ndarray, float]:
    """The groups that the Louvain method finds, largest first, and their modularity."""
    import networkx

    graph = networkx.empty_graph(network.n_nodes)
    graph.add_edges_from(network.edges.tolist())
    communities = networkx.community.louvain_communities(graph, seed=seed)
    labels = np.empty(network.n_nodes, np.int32)
    for label, members in enumerate(communities):
        labels[list(members)] = label
    return largest_first([labels])[0], networkx.community.modularity(graph, communities)


def _likeliest(network: Network, n_groups: int, fewer: Fit | None, seed: int) -> Generator[None, None, Fit]:
    """The better of a fresh search and one from the fit with one group `fewer`, which can only improve on that."""
    fresh = yield from fitted(network, LIKELIHOOD, n_groups=n_groups, seed=seed)
    if fewer is None:
        return fresh
    start = fewer.labels.copy()
    start[np.flatnonzero(start == np.bincount(start).argmax())[::2]] = fewer.n_groups
    grown = yield from fitted(network, LIKELIHOOD, n_groups=n_groups, method="kl-greedy", start=start, seed=seed)
    return min(fresh, grown, key=lambda fit: fit.entropy)


def play(inputs: Inputs) -> Frames:
    n_planted, seed = inputs.values["planted"], inputs.seed
    network = planted_partition(240, n_planted, mean_degree=6, strength=0.92, seed=seed).largest_component()
    positions = yield from laid_out(network, WIDE)
    communities, score = by_modularity(network, seed)
    best = yield from fitted(network, "dc", seed=seed)
    found = counted(communities.max() + 1, "group"), counted(best.n_groups, "group")
    pictures = [
        Picture("Maximising modularity", network, positions, communities, f"{found[0]}, with modularity {score:.2f}"),
        Picture("Minimising description length", network, positions, best.labels, found[1]),
    ]
    truth = "This network is random" if n_planted == 1 else f"This network has {n_planted} planted groups"
    finding = f"{truth}. Modularity finds {found[0]}, and description length {found[1]}."
    scores, fit = [], None
    for n_groups in range(1, MOST_GROUPS + 1):
        fit = yield from _likeliest(network, n_groups, fit, seed)
        scores.append((fit.entropy, entropy(network, fit.labels, "dc")))
        misfits, lengths = (np.array(scores) - scores[0]).T
        counts = np.arange(1, n_groups + 1)
        lines = [
            Line("minus the log-likelihood", counts, misfits, 1, dots=True),
            Line("description length; the ring marks its minimum", counts, lengths, 0, dots=True),
        ]
        title = "The likeliest partition into B groups, scored in two ways against one group (lower is better)"
        minimum = lengths.argmin() + 1, lengths.min()
        chart = Chart(title, "Groups B", "Nats", lines, x_range=(0.6, MOST_GROUPS + 0.4), ring=minimum)
        yield Frame([pictures, [chart]], finding, waits=n_groups == MOST_GROUPS)


LESSON = Lesson(
    name="overfitting",
    short_title="3 Overfitting",
    title="Overfitting",
    idea="More groups always fit better, even when they fit only noise. Description length also charges for writing "
    "the groups down.",
    do="Start with one planted group, which is a random network. Then plant more.",
    watch="The likelihood improves with every group, but description length is lowest at the true number. "
    "Modularity finds many groups where there are none.",
    play=play,
    controls=[Dial("planted", "Planted groups", "", "1 is a random network.", range(1, 7), 1, restarts=True)],
)
