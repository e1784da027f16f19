"""The detectability threshold of the planted partition model."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from sbm_engine.diagnostics.alignment import align
from sbmviz.generators import detectability_threshold, planted_partition
from sbmviz.generators.sampling import planted
from sbmviz.lessons.common import extend_curve, fitted, in_discs, single_move_chain
from sbmviz.lessons.exhibits import GREY, Chart, Line, Picture
from sbmviz.lessons.lesson import Dial, Frame, Frames, Inputs, Lesson
from sbmviz.network import Network

N_NODES, MEAN_DEGREE = 2000, 9
MODEL = "karrer-newman-dc"
STRENGTHS = tuple(round(0.5 + 0.025 * step, 3) for step in range(15))
CLEAR = 0.8
THRESHOLD = detectability_threshold(2, MEAN_DEGREE) or 1.0
# Pairs of β and sweeps. The cold ones keep the start from melting before the groups can grow in it.
WARM_UP = ((2, 40), (1, 80), (1, 80))
VOTING_SWEEPS = 100


class Recovery(NamedTuple):
    """The share of the nodes that the chain places correctly, and that belief propagation does."""

    share: float
    believed: float
    picture: Picture


def _connected_half(network: Network) -> np.ndarray:
    """A start that knows nothing of the groups but that they are assortative, as the threshold itself assumes."""
    adjacency = csr_array((np.ones(network.n_edges), network.edges.T), shape=(N_NODES, N_NODES))
    nearest = breadth_first_order(adjacency, network.degrees.argmax(), directed=False)[0][: N_NODES // 2]
    return np.isin(np.arange(N_NODES), nearest).astype(int)


def _inferred(strength: float, seed: int, name: str = "Your network") -> Generator[None, None, Recovery]:
    """Each node goes to the group where a chain puts it most often, which does better than the one best partition."""
    network = planted_partition(N_NODES, 2, mean_degree=MEAN_DEGREE, strength=strength, seed=seed)
    chain = single_move_chain(network, MODEL, n_groups=2, start=_connected_half(network), seed=seed)
    for beta, sweeps in WARM_UP:
        chain.tune(beta=beta)
        chain.run(sweeps)
        yield
    votes = np.mean(np.asarray(chain.run(VOTING_SWEEPS, keep_labels=True).labels), axis=0) > 0.5
    truth = planted(network)
    messages = yield from fitted(network, "plain", method="belief-propagation", n_groups=2, seed=seed)
    share, believed = (max((found == truth).mean(), (found != truth).mean()) for found in (votes, messages.labels))
    title, caption = f"{name}: c = {strength}", f"{share:.0%} of the nodes are placed correctly"
    positions, groups = in_discs(truth, spacing=2.2), align(votes.astype(int), truth)
    return Recovery(share, believed, Picture(title, network, positions, groups, caption, with_edges=False))


def play(inputs: Inputs) -> Frames:
    clear = yield from _inferred(CLEAR, inputs.seed, "Well above the threshold")
    outcomes: dict[float, Recovery] = {}
    while True:
        strength = inputs.values["strength"]
        complete = yield from extend_curve(outcomes, strength, STRENGTHS, lambda each: _inferred(each, inputs.seed))
        known, yours = sorted(outcomes), outcomes[strength]
        chart = Chart(
            "One network for each c; the ring marks yours",
            "Share c of the edges that lie inside the planted groups",
            "% correct",
            [
                Line("tossing a coin", [0, 1], [50, 50], GREY),
                Line("the chain", known, [100 * outcomes[each].share for each in known], 0, dots=True),
                Line("belief propagation", known, [100 * outcomes[each].believed for each in known], 1, dots=True),
            ],
            x_range=(STRENGTHS[0] - 0.01, STRENGTHS[-1] + 0.01),
            y_range=(42, 105),
            rules=[(THRESHOLD, f"threshold c* = {THRESHOLD:.3f}")],
            ring=(strength, 100 * yours.share),
        )
        side = "below" if strength < THRESHOLD else "above"
        finding = (
            f"c = {strength} is {side} the threshold. The chain gets {yours.share:.0%} right, belief propagation "
            f"{yours.believed:.0%}, and a coin 50%."
        )
        yield Frame([[yours.picture, clear.picture], [chart]], finding, waits=complete)


LESSON = Lesson(
    name="detectability",
    short_title="8 Detectability",
    title="The detectability threshold",
    idea="Two groups of 1,000 nodes are planted, with 9 edges at each node on average. Discs are the planted groups, "
    "and colours the inferred ones.",
    do="Slide c up across the threshold.",
    watch="Below it the groups exist, yet in a large network no method can beat a coin. Above it the colours "
    "begin to sort themselves. Belief propagation, which is thought to be the best possible, gets a little closer to "
    "the threshold.",
    play=play,
    controls=[Dial("strength", "Edges inside groups", "c", "0.5 is a random network.", STRENGTHS, 0.6)],
)
