"""Every method of search, each declared once. This file imports no kernel, so that listing them is quick."""

import math
from typing import NamedTuple


class Method(NamedTuple):
    """`function` is "file:name" in this folder: a generator over a `SearchState` that yields every few milliseconds."""

    title: str
    summary: str
    function: str
    nested: bool = False  # it can build a hierarchy
    agglomerates: bool = False  # it merges groups, so it uses σ and can go on from a start with too many
    local: bool = False  # it improves a partition at a fixed B, and leaves starts and the choice of B to `methods.py`
    settings: tuple[str, ...] = ()  # its own options, which its fits record
    most_nodes: float = math.inf
    estimator: bool = False  # it solves a problem of its own on the bare edges, and the model only scores the answer
    soft: bool = False  # it gives each node's chance of each group
    counts: bool = False  # it estimates B by itself
    most_work: float = math.inf  # of (N + E) B²

    @property
    def takes_start(self) -> bool:
        return self.soft or not self.estimator

    def most_groups(self, n_nodes: int, n_edges: int, *, given: bool) -> int:
        """A search for B makes many attempts, so it stays further below `most_work` than a B that is given."""
        work = self.most_work if given or self.counts else self.most_work / 10
        return int(min(n_nodes, max(2, math.sqrt(work / max(n_nodes + n_edges, 1)))))


DEFAULT_METHOD = "auto"
SCHEDULES = ("geometric", "linear", "abrupt")
# fmt: off
METHODS = {
    "auto": Method(
        "Automatic", "Agglomeration, then annealed node moves, splits and merges. The best choice for a good answer.",
        "automatic:automatic", nested=True, agglomerates=True),
    "agglomerative": Method(
        "Agglomerative", "The heuristic of Peixoto 2014: merge the most alike groups, round after round.",
        "automatic:agglomerative", nested=True, agglomerates=True),
    "kernighan-lin": Method(
        "Kernighan-Lin", "Move every node once, best move first, and go back to the best state. Small networks only.",
        "kernighan_lin:kernighan_lin", local=True, most_nodes=5_000),
    "kl-greedy": Method(
        "Greedy K-L", "Give each node its best group in turn, until none moves.", "kernighan_lin:greedy", local=True),
    "kl-em": Method(
        "EM K-L", "Find each node's best group, then move them all at once.", "kernighan_lin:simultaneous", local=True),
    "metropolis": Method(
        "Metropolis", "A random walk at β = 1 that proposes groups uniformly; keeps the best state.",
        "methods:metropolis", local=True, settings=("steps",)),
    "metropolis-hastings": Method(
        "Metropolis-Hastings", "A random walk at β = 1 that proposes groups through neighbours; keeps the best state.",
        "methods:metropolis_hastings", local=True, settings=("steps",)),
    "annealing": Method(
        "Annealing", "The merge-split chain, cooled by a schedule.",
        "methods:annealing", nested=True, settings=("steps", "schedule")),
    "belief-propagation": Method(
        "Belief propagation", "Messages along the edges, with EM. Sees the faintest groups of a sparse network.",
        "estimators.belief:belief_propagation", estimator=True, soft=True, most_work=1e9),
    "variational-em": Method(
        "Variational EM", "EM that takes the nodes' groups as independent. Suits dense networks.",
        "estimators.variational:variational_em", estimator=True, soft=True, most_work=4e9),
    "spectral": Method(
        "Spectral", "k-means on the eigenvectors of the Bethe Hessian, which also count the groups.",
        "estimators.counting:spectral", estimator=True, counts=True, most_work=4e9),
    "sdp": Method(
        "Semidefinite", "A low-rank relaxation of modularity, rounded. Finds only assortative groups.",
        "estimators.sdp:sdp", estimator=True, most_work=4e9),
}
# fmt: on
