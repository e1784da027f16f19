"""Degree correction, on the two networks of Karrer and Newman 2011."""

from functools import cache

import numpy as np

from sbm_engine.diagnostics.alignment import align
from sbmviz import datasets
from sbmviz.lessons.common import TALL, fitted, laid_out
from sbmviz.lessons.exhibits import Picture
from sbmviz.lessons.lesson import Choice, Frame, Frames, Inputs, Lesson
from sbmviz.network import Network

# The data set, the attribute that holds the known division, and what to call it.
NETWORKS = {
    "Karate club": ("karate", "club", "the club's real split"),
    "Political blogs": ("polblogs", "leaning", "the blogs' leanings"),
}
SIDES = {"karrer-newman": "Without degree correction", "karrer-newman-dc": "With degree correction"}

# The blogs take a second to lay out, and a whole class may ask at once.
_layouts: dict[str, np.ndarray] = {}


@cache
def _network(name: str) -> Network:
    return datasets.load(name).undirected().simplified().largest_component()


def play(inputs: Inputs) -> Frames:
    name, attribute, division = NETWORKS[inputs.values["network"]]
    network = _network(name)
    known, classes = network.attributes[attribute].factorize()
    if name not in _layouts:
        _layouts[name] = yield from laid_out(network, TALL)
    positions = _layouts[name]
    truth = Picture(f"For comparison: {division}", network, positions, known, key=list(enumerate(classes)))
    pictures = [Picture(title, network, positions, None, "Fitting…") for title in SIDES.values()]
    shares = []
    for side, (model, title) in enumerate(SIDES.items()):
        yield Frame([[*pictures, truth]], "Looking for the best two groups…")
        groups = align((yield from fitted(network, model, n_groups=2, seed=inputs.seed)).labels, known)
        means = np.bincount(groups, network.degrees) / np.bincount(groups)
        key = [(group, f"{mean:.1f}") for group, mean in enumerate(means)]
        pictures[side] = Picture(title, network, positions, groups, "Mean degree:", key)
        shares.append((groups == known).mean())
    finding = (
        f"Without the correction, {shares[0]:.0%} of the nodes match {division}; with it, {shares[1]:.0%}. "
        "Tossing a coin would match about 50%."
    )
    yield Frame([[*pictures, truth]], finding, waits=True)


LESSON = Lesson(
    name="degrees",
    short_title="2 Degrees",
    title="Degree correction",
    idea="The plain model expects the nodes of a group to have similar degrees. The corrected one lets each node "
    "keep its own.",
    do="Compare the two fits, each with two groups. Then switch to the political blogs.",
    watch="Larger dots have more edges. The plain model parts the hubs from the rest; the corrected one finds the "
    "two camps.",
    play=play,
    controls=[Choice("network", "Network", list(NETWORKS))],
)
