"""What a level keeps for covariates, types, pins and the assortative model, and the hooks that kernels call.

A plain run pays one test of `level.extended` at each hook. The code behind them is in `extended/`.
"""

from pkgutil import resolve_name
from typing import Any

import numpy as np

from sbm_engine.jit import Floats, Ints, Longs, Struct
from sbm_engine.jit.hooks import hook
from sbm_engine.models.catalog import Family, Model
from sbm_engine.models.priors import TypedPrior, has_edge_prior
from sbm_engine.partitions import group_types
from sbm_engine.state.counts import CountTable
from sbm_engine.state.graph import Graph

load_item = hook("sbm_engine.extended.loading:load_item")
load_group = hook("sbm_engine.extended.loading:load_group")
load_clump = hook("sbm_engine.extended.loading:load_clump")
extra_delta = hook("sbm_engine.extended.moving:extra_delta")
follow_move = hook("sbm_engine.extended.moving:follow_move")
typed_count_delta = hook("sbm_engine.extended.rules:typed_count_delta")
link_if_allowed = hook("sbm_engine.extended.rules:link_if_allowed")
pool_extras = hook("sbm_engine.extended.dividing:pool_extras")
transfer_extras = hook("sbm_engine.extended.dividing:transfer_extras")
extra_transfer_delta = hook("sbm_engine.extended.dividing:extra_transfer_delta")
extra_division_entropy = hook("sbm_engine.extended.dividing:extra_division_entropy")
gather_pins = hook("sbm_engine.extended.dividing:gather_pins")

# `edge_prior`: how the block matrix is paid for, given its number of cells.
NO_EDGE_PRIOR, UNIFORM_EDGES, POISSON_EDGES = range(3)


class Constraints(Struct):
    """What decides which groups may join: their types and pinned nodes, and the number of groups of each type."""

    types: Ints
    pinned: Ints
    counts: Longs
    floors: Longs

    def copy(self) -> "Constraints":
        return Constraints(types=self.types, pinned=self.pinned.copy(), counts=self.counts.copy(), floors=self.floors)


class Extension(Struct):
    constraints: Constraints
    has_pins: bool
    n_edges: int
    typed: bool
    type_sizes: Longs  # the nodes of each type
    partners: Ints  # by pair of types: in how many directions they are linked
    n_cells: int
    edge_prior: int
    planted: bool
    inner: int  # the edges within groups
    has_covariates: bool
    index: CountTable  # from a group and a key to the cell's entry below, or to 0, which is empty
    sums: Longs
    costs: Floats
    free: Ints
    n_free: int

    def __init__(
        self, graph: Graph, model: Model, labels: np.ndarray, slots: int, item_types: np.ndarray | None
    ) -> None:
        """`item_types` is given for an upper level, where only types apply."""
        rules, lowest = graph.rules, item_types is None
        types = group_types([labels], rules.types if item_types is None else item_types)
        self.constraints = Constraints(
            types=np.pad(types, (0, slots - len(types))),
            pinned=np.bincount(labels[rules.pinned], minlength=slots) if lowest else np.zeros(slots),
            counts=np.bincount(types),
            floors=rules.quotas if lowest and rules.quotas is not None else np.zeros(rules.n_types),
        )
        self.typed, self.has_pins, self.n_edges = rules.typed, lowest and rules.n_classes > 0, len(graph.edges)
        if rules.typed and lowest:
            self._add_types(model, graph.typed_prior(model))
        if model.family is Family.PLANTED:
            self.planted, self.inner = True, int((labels[graph.edges[:, 0]] == labels[graph.edges[:, 1]]).sum())
        if lowest and graph.covariates.count:
            self._add_covariates(graph, slots)

    def _add_types(self, model: Model, prior: TypedPrior) -> None:
        linked = prior.linked.toarray() > 0
        self.type_sizes, self.n_cells = np.bincount(prior.types), int(prior.cells(self.constraints.counts).sum())
        self.partners = (linked.astype(int) + linked.T).ravel()
        if has_edge_prior(model) and self.n_edges:
            self.edge_prior = POISSON_EDGES if model.poisson_edges else UNIFORM_EDGES

    def _add_covariates(self, graph: Graph, slots: int) -> None:
        covariates = graph.covariates
        most = min(covariates.n_edges, slots * covariates.width(slots)) + 1
        self.has_covariates, self.index = True, CountTable(slots, covariates.width(slots), 2 * most)
        self.sums, self.costs = np.zeros(3 * most + 3, np.int64), np.zeros(most + 1)
        self.free, self.n_free = np.arange(most, 0, -1, dtype=np.int32), most


def is_extended(graph: Graph, model: Model) -> bool:
    return graph.rules.binding or graph.covariates.count > 0 or model.family is Family.PLANTED


def filling_kernel(name: str) -> Any:
    """A kernel of `extended/filling.py`, which imports this layer and so cannot be imported by it."""
    return resolve_name(f"sbm_engine.extended.filling:{name}")
