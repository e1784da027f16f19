"""What a network was read with that a plain fit would leave out."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sbmviz.edge_columns import COUNT, comparable
from sbmviz.formats.drafts.rules import Settled
from sbmviz.formats.reading import Reading
from sbmviz.formats.values.cells import to_numbers
from sbmviz.network import Network

# As this reader, networkx and igraph call them.
_SIDES = ("side", "bipartite", "type")


class Hints(NamedTuple):
    # The edge column that holds weights which vary.
    weight: str | None = None
    # The node attribute that tells two modes apart. Nodes without edges may lack it.
    sides: str | None = None


def find_hints(network: Network, settled: Settled, reading: Reading) -> Hints:
    """`network` is made from `settled`, and may have been simplified or cut down since."""
    table = network.edge_attributes
    # Simplifying may give a column another title, but never another position.
    likely = [table.columns[settled.table.columns.get_loc(title)] for title in settled.likely]
    likely += [COUNT] * reading.simplify
    weight = next((title for title in likely if _varies(table[title], network.edges)), None)
    named = [title for side in _SIDES for title in network.attributes if title.lower() == side]
    sides = next((title for title in named if _parts_every_edge(network.attributes[title], network.edges)), None)
    return Hints(weight, sides)


def _varies(column: pd.Series, edges: np.ndarray) -> bool:
    """Self-loops do not count, as the diagonal of a matrix is often a filler."""
    if column.dtype.kind not in "biuf":
        return False
    values = to_numbers(column)
    known = (edges[:, 0] != edges[:, 1]) & ~np.isnan(values)
    return bool(known.any() and ((values != values[known.argmax()]) & known).any())


def _parts_every_edge(column: pd.Series, edges: np.ndarray) -> bool:
    # A missing value is -1, and so is on neither side.
    codes = pd.factorize(np.where(column.isna(), np.nan, comparable(column)))[0]
    return codes.max(initial=0) == 1 and len(edges) > 0 and bool((codes[edges[:, 0]] + codes[edges[:, 1]] == 1).all())
