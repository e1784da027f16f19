"""Tables with a row for every pair of nodes, and a column for each relation that a pair may have."""

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.questions import MOST_CHOICES, Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import empty_share, mostly_numbers, to_numbers
from sbmviz.formats.values.columns import from_cells, whole_if_possible
from sbmviz.network import pair_keys
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import listed, quoted


def check_ties(draft: Draft, table: Table, reading: Reading) -> None:
    """Ask which rows are edges if every pair has one, and the values that could tell are mostly zero."""
    if reading.weights is not None or reading.keep_zeros or len(draft.edges) < 6:
        return
    empty = _empty_shares(draft, table)
    sparse = [title for title, share in empty.items() if share >= 0.5]
    settled = draft.weight is not None and (sparse == [draft.weight] or not titles.is_untitled(draft.weight))
    if not sparse or settled or draft.weight not in (None, *empty) or not _lists_every_pair(draft):
        return
    values = {title: np.nan_to_num(to_numbers(draft.values[title])) for title in empty}
    # In a season of games, red cards are rare, but few rows are all zeros.
    if not 0 < np.logical_or.reduce(list(values.values())).mean() <= 0.85:
        return
    label = "Each relation as a layer" if len(values) > 1 else f"The pairs with a value in {quoted(sparse[0])}"
    layers = Interpretation(label, {"format": "relations"}, "an edge for each cell that is not zero")
    counts = [title for title, column in values.items() if (column >= 0).all() and not (column % 1).any()]
    singles = [Interpretation(f"Only {quoted(t)}", {"weights": t}, "its values count the edges") for t in counts]
    raise UnclearFileError(
        f"Every pair of nodes has a row, and the weights in {listed(sparse, 5)} are mostly zero. Which rows are edges?",
        [layers, *singles[: MOST_CHOICES - 2], Interpretation("Every row", {"keep_zeros": True}, "even of zeros")],
    )


def stack_relations(draft: Draft, table: Table, reading: Reading) -> None:
    """Make an edge of each cell that is not zero, with its column's title as its `relation`."""
    relations = list(_empty_shares(draft, table))
    if not relations:
        raise ValueError("No column beside the two ends holds numbers with zeros among them. Leave format unset.")
    columns = [from_cells(draft.values[title], reading, lenient=True) for title in relations]
    values = np.nan_to_num(np.column_stack(list(map(to_numbers, columns))))
    rows, places = np.nonzero(values)
    draft.take(rows)
    rest = {title: column for title, column in draft.values.items() if title not in relations}
    own = {"relation": pd.Series(relations, dtype=TEXT).iloc[places]}
    own["weight"] = pd.Series(whole_if_possible(values[rows, places]))
    draft.values = own | {f"{title}_2" if title in own else title: column for title, column in rest.items()}
    draft.weight, reading.found_format = "weight", "relations"
    reading.note(f"Made an edge of each cell of {listed(relations, 5)} but zeros. The layer 'relation' says which.")


def _empty_shares(draft: Draft, table: Table) -> dict[str, float]:
    """The columns that could be relations, and how much of each is zero or blank."""
    sample, names = table.sample, [title for title in list(draft.values)[:200] if title not in draft.incidental]
    names = [title for title in names if not (titles.is_description(title) or titles.is_code(title))]
    shares = {title: empty_share(sample[title][:: 1 + len(sample[title]) // 200]) for title in names}
    return {title: share for title, share in shares.items() if share >= 0.05 and mostly_numbers(sample[title][:200])}


def _lists_every_pair(draft: Draft) -> bool:
    """Whether nearly all pairs within each component have a row, and as many rows as one another."""
    from scipy.sparse import coo_array, csgraph

    size, edges = len(draft.names), draft.edges[draft.edges[:, 0] != draft.edges[:, 1]]
    repeats = np.unique(pair_keys(edges, directed=False), return_counts=True)[1]
    if len(repeats) < 6 or np.bincount(repeats).max() < 0.8 * len(repeats):
        return False
    parts = csgraph.connected_components(coo_array((np.ones(len(edges)), edges.T), (size, size)), directed=False)[1]
    sources, targets = (np.bincount(side, minlength=size) > 0 for side in edges.T)
    if (sources & targets).any():
        members = np.bincount(parts)
        possible = (members * (members - 1) // 2).sum()
    else:
        possible = np.bincount(parts, sources) @ np.bincount(parts, targets)
    # A tree of few nodes, or a star, has every pair that it could have.
    return bool(len(repeats) >= max(0.9 * possible, 1.2 * size))
