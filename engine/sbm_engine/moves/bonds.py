"""Growing a clump by random bonds, as in the cluster moves of Swendsen and Wang, and of Wolff.

From one node, the clump spreads along edges within the node's group. An edge bonds with chance 1 - exp(-J / k), where
k is the lesser degree of its two ends. So a leaf or a clique holds on, and an edge between hubs lets go. The strength J
is drawn anew each time, which gives clumps of every size.
"""

import math

from sbm_engine.jit import inline, routine
from sbm_engine.moves.workspace import Workspace
from sbm_engine.state.graph import Graph
from sbm_engine.state.level import Level
from sbm_engine.state.rng import Rng, uniform

# The number of the clump in `work.clumps`. All other nodes are in clump 0.
GROWN = 1
_WEAKEST, _STRONGEST = 2.0, 32.0
# Growth is given up beyond this many links, or with chance 1/x² only beyond x times as many.
_USUAL_LINKS = 100


@inline
def _grip(graph: Graph, node: int, other: int) -> float:
    return 1 / min(graph.starts[node + 1] - graph.starts[node], graph.starts[other + 1] - graph.starts[other])


@inline
def _exponential(rng: Rng) -> float:
    return -math.log(1 - uniform(rng))


@inline
def draw_strength(rng: Rng) -> float:
    return _WEAKEST * math.exp(math.log(_STRONGEST / _WEAKEST) * uniform(rng))


@routine
def grow_clump(level: Level, work: Workspace, seed: int, strength: float) -> bool:
    """Returns False if it grew too large. That depends on the clump alone, and so holds for the move back too."""
    graph, clumps, group = level.graph, work.clumps, level.labels[seed]
    for at in range(clumps.starts[GROWN + 1]):
        clumps.of_nodes[clumps.nodes[at]] = 0
    clumps.nodes[0], clumps.of_nodes[seed], size, done = seed, GROWN, 1, 0
    most, links = _USUAL_LINKS / math.sqrt(1 - uniform(work.rng)), graph.starts[seed + 1] - graph.starts[seed]
    # One random number serves all edges up to the next that bonds.
    slack = _exponential(work.rng)
    while done < size and links <= most:
        node = clumps.nodes[done]
        for link in range(graph.starts[node], graph.starts[node + 1]):
            other = graph.links[link] >> graph.shift
            if level.labels[other] == group and clumps.of_nodes[other] != GROWN:
                slack -= strength * _grip(graph, node, other)
                if slack < 0:
                    clumps.nodes[size], clumps.of_nodes[other], slack = other, GROWN, _exponential(work.rng)
                    size, links = size + 1, links + graph.starts[other + 1] - graph.starts[other]
        work.effort += 2 * (graph.starts[node + 1] - graph.starts[node])
        done += 1
    clumps.starts[GROWN + 1] = size
    return links <= most


@routine
def tally_grips(level: Level, work: Workspace, strength: float) -> None:
    """Add to `work.weights`, by place, minus the log chance that the clump would not bond with the rest of a group."""
    graph, clumps = level.graph, work.clumps
    for at in range(clumps.starts[GROWN + 1]):
        node = clumps.nodes[at]
        for link in range(graph.starts[node], graph.starts[node + 1]):
            other = graph.links[link] >> graph.shift
            if clumps.of_nodes[other] != GROWN:
                work.weights[level.places[level.labels[other]]] += strength * _grip(graph, node, other)
