"""The covariates of `models/extras.py` as adjacency lists, and scratch memory for their sums.

A node has a port for each covariate in which it has an edge. Sums come in threes: the number of edges, Σx and Σy. They
are kept in fixed point, as floats would depend on the order of adding, and a saved chain could not be resumed exactly.

A cell is keyed from the side of one of its groups. The key of that group's diagonal cell is the covariate's number, and
any other is `count + ((group << shift | direction) << bits | covariate)`.
"""

import math

import numpy as np

from sbm_engine.jit import Floats, Ints, Longs, Struct
from sbm_engine.likelihoods.catalog import FORMULAS
from sbm_engine.models.extras import Covariate
from sbm_engine.models.fast_math import log_table
from sbm_engine.state.counts import Row

_MOST_KEYS = 1 << 29


class Covariates(Struct, plain=("shift", "n_edges", "n_nodes")):
    count: int
    n_linking: int  # these come first. The others have self-loops only, and so only diagonal cells
    bits: int
    formulas: Ints
    numbers: Floats  # for each covariate: the units of x and y, and its parameter
    logs: Floats
    by_count: Floats
    by_count_starts: Longs
    port_starts: Ints  # by node
    of_ports: Ints  # each port's covariate
    loops: Longs  # by port
    link_starts: Ints  # by port
    links: Ints  # as in a Graph, without self-loops
    far_ports: Ints
    values: Longs  # x and y, by link

    def __init__(self, covariates: list[Covariate], n_nodes: int, shift: int) -> None:
        self.n_nodes, self.shift, self.n_edges = n_nodes, shift, sum(len(each.pairs) for each in covariates)
        if not covariates:
            self.links = self.of_ports = np.zeros(0)
            return
        linking = [bool((each.pairs[:, 0] != each.pairs[:, 1]).any()) for each in covariates]
        covariates = [covariates[index] for index in np.argsort(np.logical_not(linking), kind="stable")]
        self.count, self.n_linking, self.bits = len(covariates), sum(linking), max(sum(linking) - 1, 0).bit_length()
        if self.width(n_nodes + 2) > _MOST_KEYS:
            raise ValueError(f"{self.n_linking:,} layers are too many for {n_nodes:,} nodes. Join the rarest into one.")
        units = np.array([[_unit(each.x), _unit(each.y)] for each in covariates])
        self.formulas = np.array([FORMULAS.index(each.formula) if each.formula else -1 for each in covariates])
        self.numbers = np.column_stack([units, [each.parameter for each in covariates]]).ravel()
        self.logs = log_table()
        self.by_count = np.concatenate([each.by_count for each in covariates])
        self.by_count_starts = np.cumsum([0, *(len(each.by_count) for each in covariates)])
        self._list_links(covariates, np.concatenate([_fixed(*each) for each in zip(covariates, units, strict=True)]))

    def width(self, n_groups: int) -> int:
        """The number of keys."""
        return self.count + (n_groups << self.shift << self.bits if self.n_linking else 0)

    def most_cells(self) -> int:
        """A bound on the cells that any set of nodes can touch from its own side."""
        return min(self.width(self.n_nodes + 2), len(self.links) + self.count)

    def _list_links(self, covariates: list[Covariate], values: np.ndarray) -> None:
        pairs = np.concatenate([each.pairs for each in covariates]).astype(np.int64)
        owners = np.repeat(np.arange(self.count), [len(each.pairs) for each in covariates])
        keys, ports = np.unique((pairs * self.count + owners[:, None]).ravel(), return_inverse=True)
        self.port_starts = np.searchsorted(keys, np.arange(self.n_nodes + 1) * self.count)
        self.of_ports = keys % self.count
        looped = pairs[:, 0] == pairs[:, 1]
        loops = np.zeros((len(keys), 3), np.int64)
        np.add.at(loops, ports[::2][looped], np.pad(values[looped], ((0, 0), (1, 0)), constant_values=1))
        self.loops = loops.ravel()
        ends = np.flatnonzero(np.repeat(~looped, 2))
        ends = ends[np.argsort(ports[ends], kind="stable")]
        self.link_starts = np.searchsorted(ports[ends], np.arange(len(keys) + 1))
        self.links = pairs.ravel()[ends ^ 1] << self.shift | (ends & self.shift)
        self.far_ports, self.values = ports[ends ^ 1], values[ends >> 1].ravel()


def _unit(values: np.ndarray | None) -> float:
    """The smallest power of two in whose multiples no sum overflows."""
    return 1.0 if values is None else 2.0 ** (math.frexp(np.abs(values).sum())[1] - 61)


def _fixed(covariate: Covariate, units: np.ndarray) -> np.ndarray:
    columns = [np.zeros(len(covariate.pairs)) if values is None else values for values in (covariate.x, covariate.y)]
    return np.round(np.column_stack(columns) / units).astype(np.int64)


class BundleExtras(Struct):
    """A bundle's pinned nodes and covariate sums. Its inner edges have the diagonal's key. Entries count from 1."""

    n_pinned: int
    size: int
    entries: Ints  # by key, or 0
    keys: Ints
    sums: Longs
    priced: bool
    departures: Floats  # by entry: the change in the source's cell
    row: Row

    def __init__(self, covariates: Covariates) -> None:
        most = covariates.most_cells() + 2
        self.entries, self.keys = np.zeros(covariates.width(covariates.n_nodes + 2), np.int32), np.zeros(most, np.int32)
        self.sums, self.departures = np.zeros(3 * most, np.int64), np.zeros(most)
        self.row = Row(most)


class CovariateDivision(Struct):
    """The two-group workspace's covariates. A column is a covariate's cell with an outer group, in one direction."""

    toward: Longs  # from a port to a side, at 18 × port + 6 × side + 3 × direction
    ends: Ints  # by port: where its inner links end, and where its outer entries do. It uses its links' positions
    links: Ints  # inner: a position in the covariates' links; outer: its column's cell on side 0
    outer_sums: Longs
    last_deltas: Floats  # by item: the covariates' ΔS of changing sides, or -∞ if it has not been priced where it is
    n_columns: int
    columns: Ints  # their keys
    column_cells: Ints  # by key, or 0
    n_used: int
    used: Ints  # the covariates in which the items have ports
    in_use: Ints
    sums: Longs  # by cell: first 9 × covariate + 3 × from + to among the sides, and then 3 for each column
    costs: Floats
    n_stale: int
    stale: Ints  # the cells whose sums have changed since their costs were computed
    stale_covariates: Ints  # by cell: its covariate plus 1 if it is stale, and else 0

    def __init__(self, covariates: Covariates) -> None:
        links, cells = len(covariates.links), 9 * covariates.count + 3 * covariates.most_cells()
        self.last_deltas = np.zeros(covariates.n_nodes)
        self.toward = np.zeros(18 * len(covariates.of_ports), np.int64)
        self.ends, self.links = np.zeros(2 * len(covariates.of_ports), np.int32), np.zeros(links, np.int32)
        self.outer_sums, self.columns = np.zeros(3 * links, np.int64), np.zeros(covariates.most_cells(), np.int32)
        self.column_cells = np.zeros(covariates.width(covariates.n_nodes + 2), np.int32)
        self.used, self.in_use = np.zeros((2, covariates.count + 1), np.int32)
        self.sums, self.costs = np.zeros(3 * cells, np.int64), np.zeros(cells)
        self.stale, self.stale_covariates = np.zeros((2, cells + 1), np.int32)
