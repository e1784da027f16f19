"""The sheets of `models/extras.py` as adjacency lists, and the scratch in which a bundle's share of them is summed.

A node has a port for each sheet in which it has an edge. Sums come in threes: the number of edges, Σx and Σy. They are
kept in fixed point, as floats would depend on the order of adding, and a saved chain could not go on exactly.

A cell is keyed from the side of one of its groups. The key of that group's diagonal cell is the sheet's number, and
any other is `count + ((group << shift | direction) << bits | sheet)`.
"""

import math

import numpy as np

from sbm_engine.jit import Floats, Ints, Longs, Struct
from sbm_engine.likelihoods.catalog import FORMULAS
from sbm_engine.models.extras import Sheet
from sbm_engine.models.fast_math import log_table
from sbm_engine.state.counts import Row

_MOST_KEYS = 1 << 29


class Sheets(Struct, plain=("shift", "n_edges", "n_nodes")):
    count: int
    n_linking: int  # these come first. The others have self-loops only, and so only diagonal cells
    bits: int
    formulas: Ints
    numbers: Floats  # for each sheet: the units of x and y, and its parameter
    logs: Floats
    by_count: Floats
    by_count_starts: Longs
    port_starts: Ints  # by node
    port_sheets: Ints
    loops: Longs  # by port
    link_starts: Ints  # by port
    links: Ints  # as in a Graph, without self-loops
    far_ports: Ints
    values: Longs  # x and y, by link

    def __init__(self, sheets: list[Sheet], n_nodes: int, shift: int) -> None:
        self.n_nodes, self.shift, self.n_edges = n_nodes, shift, sum(len(sheet.pairs) for sheet in sheets)
        if not sheets:
            self.links = self.port_sheets = np.zeros(0)
            return
        linking = [bool((sheet.pairs[:, 0] != sheet.pairs[:, 1]).any()) for sheet in sheets]
        sheets = [sheets[index] for index in np.argsort(np.logical_not(linking), kind="stable")]
        self.count, self.n_linking, self.bits = len(sheets), sum(linking), max(sum(linking) - 1, 0).bit_length()
        if self.width(n_nodes + 2) > _MOST_KEYS:
            raise ValueError(f"{self.n_linking:,} layers are too many for {n_nodes:,} nodes. Join the rarest into one.")
        units = np.array([[_unit(sheet.x), _unit(sheet.y)] for sheet in sheets])
        self.formulas = np.array([FORMULAS.index(sheet.formula) if sheet.formula else -1 for sheet in sheets])
        self.numbers = np.column_stack([units, [sheet.parameter for sheet in sheets]]).ravel()
        self.logs = log_table()
        self.by_count = np.concatenate([sheet.by_count for sheet in sheets])
        self.by_count_starts = np.cumsum([0, *(len(sheet.by_count) for sheet in sheets)])
        self._list_links(sheets, np.concatenate([_fixed(*each) for each in zip(sheets, units, strict=True)]))

    def width(self, n_groups: int) -> int:
        """The number of keys."""
        return self.count + (n_groups << self.shift << self.bits if self.n_linking else 0)

    def most_cells(self) -> int:
        """A bound on the cells that any set of nodes can touch from its own side."""
        return min(self.width(self.n_nodes + 2), len(self.links) + self.count)

    def _list_links(self, sheets: list[Sheet], values: np.ndarray) -> None:
        pairs = np.concatenate([sheet.pairs for sheet in sheets]).astype(np.int64)
        owners = np.repeat(np.arange(self.count), [len(sheet.pairs) for sheet in sheets])
        keys, ports = np.unique((pairs * self.count + owners[:, None]).ravel(), return_inverse=True)
        self.port_starts = np.searchsorted(keys, np.arange(self.n_nodes + 1) * self.count)
        self.port_sheets = keys % self.count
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


def _fixed(sheet: Sheet, units: np.ndarray) -> np.ndarray:
    columns = [np.zeros(len(sheet.pairs)) if values is None else values for values in (sheet.x, sheet.y)]
    return np.round(np.column_stack(columns) / units).astype(np.int64)


class Cargo(Struct):
    """What a bundle carries beside its edges. Its inner edges have the diagonal's key. Entries count from 1."""

    n_pinned: int
    size: int
    entries: Ints  # by key, or 0
    keys: Ints
    sums: Longs
    priced: bool
    departures: Floats  # by entry: the change in the source's cell
    row: Row

    def __init__(self, sheets: Sheets) -> None:
        most = sheets.most_cells() + 2
        self.entries, self.keys = np.zeros(sheets.width(sheets.n_nodes + 2), np.int32), np.zeros(most, np.int32)
        self.sums, self.departures = np.zeros(3 * most, np.int64), np.zeros(most)
        self.row = Row(most)


class SheetDivision(Struct):
    """The sheets' part of the two-group workspace. A column is a sheet's cell with an outer group, in one direction."""

    toward: Longs  # from a port to a side, at 18 × port + 6 × side + 3 × direction
    ends: Ints  # by port: where its inner links end, and where its outer entries do. It has the room of its links
    links: Ints  # inner: a position in the sheets' links; outer: its column's cell on side 0
    outer_sums: Longs
    last_deltas: Floats  # by item: the sheets' ΔS of changing sides, or -∞ if it has not been priced where it is
    n_columns: int
    columns: Ints  # their keys
    column_cells: Ints  # by key, or 0
    n_used: int
    used: Ints  # the sheets in which the items have ports
    in_use: Ints
    sums: Longs  # by cell: first 9 × sheet + 3 × from + to among the sides, and then 3 for each column
    costs: Floats
    n_stale: int
    stale: Ints  # the cells whose sums have changed since their costs were worked out
    stale_sheets: Ints  # by cell: its sheet plus 1 if it is stale, and else 0

    def __init__(self, sheets: Sheets) -> None:
        links, cells = len(sheets.links), 9 * sheets.count + 3 * sheets.most_cells()
        self.last_deltas = np.zeros(sheets.n_nodes)
        self.toward = np.zeros(18 * len(sheets.port_sheets), np.int64)
        self.ends, self.links = np.zeros(2 * len(sheets.port_sheets), np.int32), np.zeros(links, np.int32)
        self.outer_sums, self.columns = np.zeros(3 * links, np.int64), np.zeros(sheets.most_cells(), np.int32)
        self.column_cells = np.zeros(sheets.width(sheets.n_nodes + 2), np.int32)
        self.used, self.in_use = np.zeros((2, sheets.count + 1), np.int32)
        self.sums, self.costs = np.zeros(3 * cells, np.int64), np.zeros(cells)
        self.stale, self.stale_sheets = np.zeros((2, cells + 1), np.int32)
