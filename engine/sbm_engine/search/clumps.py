"""Clumps: small, tightly knit sets of nodes within a group.

They are only candidates, for a first coarsening and for moving many nodes at once. The model has the last word.
"""

import numpy as np

from sbm_engine.jit import Ints, Longs, Struct, kernel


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
        used = np.bincount(labels) > 0
        self.count = int(used.sum())
        # Single nodes keep their numbers, which saves a look-up a link.
        self.of_nodes = (np.cumsum(used) - 1)[labels] if self.count < len(labels) else np.arange(self.count)
        self.starts, self.nodes = np.zeros(self.count + 2, np.int32), np.empty(len(labels), np.int32)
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
