"""The rules on zero weights, direction and repeated edges, which are the same for every source."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sbmviz.formats.cleaning.weights import edge_columns, note_zeros
from sbmviz.formats.draft import Draft, count_repeats
from sbmviz.formats.reading import Reading
from sbmviz.formats.values import titles
from sbmviz.network import pair_keys
from sbmviz.network.edge_columns import comparable, take_rows
from sbmviz.text.words import counted

# With this share of its pairs in both orders, a list is directed. Fewer may be an undirected edge entered twice.
MUTUAL_SHARE = 0.05


class CleanEdges(NamedTuple):
    """Edges with their columns, row for row."""

    edges: np.ndarray
    table: pd.DataFrame
    # The numbers whose zeros mean no edge: counts if the option `weights` is set, and else the source's weights.
    weights: np.ndarray | None
    # The titles in `table` that may be weights, the likeliest first.
    likely: list[str]
    directed: bool = False
    # How many rows repeat an earlier pair.
    repeats: int = 0

    def take(self, rows: np.ndarray) -> "CleanEdges":
        """The rows at some positions or under a mask. Every step that changes the rows goes through here."""
        edges = self.edges[rows]
        table = take_rows(self.table, rows) if len(self.table.columns) else pd.DataFrame(index=range(len(edges)))
        return self._replace(edges=edges, table=table, weights=None if self.weights is None else self.weights[rows])


def clean_edges(draft: Draft, reading: Reading) -> CleanEdges:
    found, stated = CleanEdges(draft.edges, *edge_columns(draft, reading)), draft.directed
    keeps_zeros = reading.keep_zeros or (draft.declared and reading.weights is None)
    if found.weights is not None and not keeps_zeros and (zeros := found.weights == 0).any():
        note_zeros(int(zeros.sum()), reading)
        found = found.take(~zeros)
        stated = stated[~zeros] if isinstance(stated, np.ndarray) else stated
    if isinstance(stated, np.ndarray):
        both_ways = np.flatnonzero(~stated & (found.edges[:, 0] != found.edges[:, 1]))
        if stated.any() and len(both_ways) and reading.directed is not False:
            reading.note(f"Some edges are directed, so {counted(len(both_ways), 'undirected edge')} run both ways.")
            found = found.take(np.append(np.arange(len(stated)), both_ways))
            found.edges[len(stated) :] = found.edges[both_ways, ::-1]
        stated = bool(stated.any())
    directed = bool(stated) if reading.directed is None else reading.directed
    if stated is not None and stated != directed:
        reading.note(f"Read as {'' if directed else 'un'}directed, as asked, although the source says otherwise.")
    found = _resolve_opposites(found._replace(directed=directed), stated, draft, reading)
    if reading.weights is not None and found.weights is not None:
        counts = found.weights.astype(np.int64)
        reading.note(f"Read the weights as counts: {counted(len(counts), 'row')} became {counts.sum():,} edges.")
        found = found._replace(weights=None).take(np.arange(len(counts), dtype=np.int32).repeat(counts))
    return found


def _resolve_opposites(found: CleanEdges, stated: bool | None, draft: Draft, reading: Reading) -> CleanEdges:
    """Pairs in both orders are one edge each if all rows agree with their opposites, and otherwise show direction."""
    source, target = found.edges.T
    repeats, opposites = count_repeats(found.edges)
    loops = int(np.count_nonzero(source == target))
    pairs = len(source) - repeats - opposites - len(np.unique(source[source == target]) if loops else ())
    if not draft.settled and opposites == pairs > 0 and _is_mirrored(found, draft.incidental):
        if not found.directed:
            found, opposites = found.take(source <= target), 0
            repeats = count_repeats(found.edges)[0] if repeats else 0
            reading.note(f"Every edge is listed in both directions, so each is kept once: {len(found.edges):,} in all.")
        elif reading.directed is None:
            reading.note(
                "The file says directed, yet every edge has its opposite. Set directed to false to merge them."
            )
    elif opposites and stated is None and reading.directed is None:
        both = f"it has {opposites:,} of {counted(pairs, 'pair')} of nodes in both orders"
        if opposites >= max(min(2, pairs), MUTUAL_SHARE * pairs):
            found = found._replace(directed=True)
            reading.note(f"Read the list as directed, as {both}. Set directed to false if the order means nothing.")
        else:
            reading.warn(f"Read the list as undirected, although {both}.", "Keep the direction", directed=True)
    if repeats := repeats + (0 if found.directed else opposites):
        reading.note(f"Kept {counted(repeats, 'repeated edge')}.")
    if loops:
        reading.note(f"Kept {counted(loops, 'self-loop')}.")
    return found._replace(repeats=repeats)


def _is_mirrored(found: CleanEdges, incidental: set[str]) -> bool:
    """Whether each row has an opposite of its own with the same values, up to rounding. Row ids are ignored."""
    source, target = found.edges.T
    forward, backward = np.flatnonzero(source < target), np.flatnonzero(source > target)
    if len(forward) != len(backward):
        return False
    columns = [] if found.weights is None else [found.weights]
    for title in found.table.columns.difference(list(incidental), sort=False):
        values = comparable(found.table[title])
        columns += [] if titles.is_row_key(title) and pd.Index(values).is_unique else [values]
    columns.append(pair_keys(found.edges, directed=False))
    one, other = (rows[np.lexsort([column[rows] for column in columns])] for rows in (forward, backward))
    return all(
        np.allclose(column[one], column[other], 1e-12, 0, equal_nan=True)
        if column.dtype.kind == "f"
        else np.array_equal(column[one], column[other])
        for column in columns
    )
