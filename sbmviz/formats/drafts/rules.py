"""The rules on zeros, direction and repeats, which are the same for every source."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sbmviz.edge_columns import differs, take_rows
from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.drafts.repeats import count_repeats
from sbmviz.formats.drafts.weights import edge_columns, note_zeros
from sbmviz.formats.reading import Reading, listed
from sbmviz.formats.values import titles
from sbmviz.network import counted, pair_keys


class Settled(NamedTuple):
    """Edges with their columns, row for row. `weights` and `likely` are those of `EdgeColumns`."""

    edges: np.ndarray
    table: pd.DataFrame
    weights: np.ndarray | None
    likely: list[str]
    directed: bool = False

    def take(self, rows: np.ndarray) -> "Settled":
        """The rows at some positions or under a mask. Every step that changes the rows goes through here."""
        edges = self.edges[rows]
        table = take_rows(self.table, rows) if len(self.table.columns) else pd.DataFrame(index=range(len(edges)))
        return self._replace(edges=edges, table=table, weights=None if self.weights is None else self.weights[rows])


def settle_edges(draft: Draft, reading: Reading) -> Settled:
    found, stated = Settled(draft.edges, *edge_columns(draft, reading)), draft.directed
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
    found = _without_mirror_image(found._replace(directed=directed), stated, draft.settled, reading)
    if reading.weights is not None and found.weights is not None:
        counts = found.weights.astype(np.int64)
        reading.note(f"Read the weights as counts: {counted(len(counts), 'row')} became {counts.sum():,} edges.")
        found = found._replace(weights=None).take(np.arange(len(counts), dtype=np.int32).repeat(counts))
    return found


def _without_mirror_image(found: Settled, stated: bool | None, settled: bool, reading: Reading) -> Settled:
    """Half of the rows, if the list gives every edge once in each direction. Notes loops and repeats."""
    edges, directed = found.edges, found.directed
    source, target = edges[:, 0], edges[:, 1]
    repeats, opposites = count_repeats(edges)
    loops = int(np.count_nonzero(source == target))
    mirrored = not settled and opposites > 0 and 2 * opposites == len(edges) - loops
    if mirrored and directed:
        if reading.directed is None:
            reading.note(
                "The file says directed, yet every edge has its opposite. Set directed to false to merge them."
            )
    elif mirrored:
        if _may_halve(found, reading):
            reading.note(f"Every edge is listed in both directions, so each is kept once: {opposites:,} in all.")
            found, opposites = found.take(source <= target), 0
    elif opposites and not directed and stated is None and reading.directed is None:
        reading.suggests_direction = True
        reading.note(
            f"Read as undirected, but {counted(opposites, 'pair')} of nodes appear in both orders, which suggests "
            "direction. Set directed to keep it."
        )
    if repeats := repeats + (0 if directed else opposites):
        reading.note(f"Kept {counted(repeats, 'repeated edge')}.")
    if loops:
        reading.note(f"Kept {counted(loops, 'self-loop')}.")
    return found


def _may_halve(found: Settled, reading: Reading) -> bool:
    """Whether a mirrored list loses no counts by being halved. Notes what else its opposite rows differ in."""
    edges, weights = found.edges, found.weights
    if weights is None and found.table.columns.empty:
        return True
    keys = pair_keys(edges, directed=False)
    halves = [np.flatnonzero(side) for side in (edges[:, 0] < edges[:, 1], edges[:, 0] > edges[:, 1])]
    forward, backward = (rows[np.argsort(keys[rows])] for rows in halves)
    unequal = [title for title, column in found.table.items() if differs(column, forward, backward)]
    alike = weights is None or np.allclose(weights[forward], weights[backward], equal_nan=True)
    if not alike and reading.weights is not None:
        reading.suggests_direction = reading.directed is None
        reading.note("Opposite rows differ in weight, which suggests direction. Set directed to keep it.")
        return False
    if alike and weights is not None and reading.weights is None:
        # The weights may still differ by rounding.
        unequal = [title for title in unequal if title != found.likely[0]]
    # Ids and descriptions of the two ends differ in any mirrored list.
    telling = any(title in found.likely[:1] or titles.is_kind(title) for title in unequal)
    if unequal:
        reading.suggests_direction = telling and reading.directed is None
        reading.note(
            f"Opposite rows differ in {listed(unequal, 5)}{', which suggests direction' * telling}. Each edge has the "
            "values of the row that starts at its earlier node. Set directed to keep both rows."
        )
    return True
