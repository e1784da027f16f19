"""Clumps: small, tightly knit sets of nodes within a group.

They are only candidates, for a first coarsening and for moving many nodes at once. The model decides whether they move.
"""

import numpy as np

from sbm_engine.jit import Ints, Longs, Struct, kernel, routine
from sbm_engine.partitions import count_groups, without_gaps
from sbm_engine.state.bundle import Bundle, clear, set_apart, tally
from sbm_engine.state.extension import load_clump
from sbm_engine.state.graph import fetch_ahead
from sbm_engine.state.level import Level, item_ends


class Clumps(Struct):
    count: int
    of_nodes: Ints
    starts: Ints
    nodes: Ints  # clump after clump
    # While clumps gather into larger ones, each named after one of its clumps:
    joined: Ints
    groups: Ints  # by clump; only those of one group may join
    own_volumes: Longs
    volumes: Longs
    scale: float  # two sets join if their links outnumber the product of their volumes over this
    at_once: bool

    def __init__(self, labels: np.ndarray) -> None:
        labels = without_gaps(labels)
        self.count = count_groups(labels)
        # Single nodes keep their numbers, which saves a look-up a link.
        self.of_nodes = labels if self.count < len(labels) else np.arange(self.count)
        self.starts, self.nodes = np.zeros(self.count + 2, np.int32), np.empty(len(labels), np.int32)
        self.joined = np.arange(self.count, dtype=np.int32)
        _list_nodes(self)

    def first_nodes(self) -> np.ndarray:
        return self.nodes[self.starts[: self.count]]


@kernel
def _list_nodes(clumps: Clumps) -> None:
    starts = clumps.starts
    for node in range(len(clumps.nodes)):
        starts[clumps.of_nodes[node] + 2] += 1
    for clump in range(clumps.count):
        starts[clump + 2] += starts[clump + 1]
    for node in range(len(clumps.nodes)):
        clumps.nodes[starts[clumps.of_nodes[node] + 1]] = node
        starts[clumps.of_nodes[node] + 1] += 1


@routine
def gather_clump(bundle: Bundle, classes: Bundle, level: Level, clumps: Clumps, clump: int) -> None:
    """Make a clump the bundle. `classes` is scratch."""
    graph, shift, first, last = level.graph, level.shift, clumps.starts[clump], clumps.starts[clump + 1]
    bundle.source, bundle.n_items = level.labels[clumps.nodes[first]], last - first
    clear(bundle)
    clear(classes)
    bundle.outs = bundle.ins = inner = 0
    for at in range(first, last):
        node = clumps.nodes[at]
        fetch_ahead(graph, clumps.nodes, at, graph.n_nodes, level.labels)
        fetch_ahead(graph, clumps.nodes, at, graph.n_nodes, clumps.of_nodes)
        outs, ins = item_ends(level, node)
        bundle.outs += outs
        bundle.ins += ins
        for index in range(graph.starts[node], graph.starts[node + 1]):
            link = graph.links[index]
            tally(bundle, level.labels[link >> shift] << shift | (link & shift), 1)
            inner += clumps.of_nodes[link >> shift] == clump
        for direction in range(1 + shift if level.has_histogram else 0):
            tally(classes, graph.degree_classes[node << shift | direction], 1)
    bundle.loops, bundle.n_classes = inner >> shift, classes.size
    set_apart(bundle, shift, -bundle.loops, -bundle.loops)
    for index in range(classes.size):
        bundle.classes.keys[index] = classes.keys[index]
        bundle.classes.counts[index] = classes.counts[classes.keys[index]]
    if level.extended:
        load_clump(bundle.extras, level, clumps, clump)
