"""Which columns of a network that was read are its weights, signs, layers and sides, and whether it is a log."""

import numpy as np
import pandas as pd

from sbmviz.formats.cleaning.edges import CleanEdges
from sbmviz.formats.reading import Reading
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import to_numbers
from sbmviz.network import Network, Recognised, is_log, pair_keys
from sbmviz.network.edge_columns import COUNT, comparable, is_numeric

# As this reader, networkx and igraph call them.
_SIDES = ("side", "bipartite", "type")
_SIGNS = {"+", "-", "pos", "neg", "positive", "negative", "neutral"}
_MOST_LAYERS = 100


def recognise(
    network: Network, settled: CleanEdges, incidental: set[str], reading: Reading, earlier: Recognised | None
) -> Recognised:
    """`network` is made from `settled`, and may have been simplified or cut down since.

    A network that is read again keeps what was recognised `earlier`, except for counts that this reading made.
    """
    table, keeps_repeats = network.edge_attributes, reading.weights is None and not reading.simplify
    likely, others = settled.likely, [title for title in table.columns[:200] if title not in incidental]
    if earlier is not None:
        likely = [title for title in settled.table if title == earlier.weight]
        others = [title for title in others if title in (earlier.signs, earlier.layers)]
    # Simplifying may give a column another title, but never another position.
    likely = [table.columns[settled.table.columns.get_loc(title)] for title in likely]
    if reading.simplify:
        likely.append(COUNT)
    weights = [title for title in likely if _varies(table[title], network.edges)]
    if reading.simplify and settled.repeats:
        # The first of a pair's layers or signs does not stand for the others.
        others = []
    signs = next((title for title in others if _are_signs(table[title], title in weights or bool(earlier))), None)
    layers = next((title for title in others if title not in (signs, *weights) and _are_layers(network, title)), None)
    weight = next((title for title in weights if title != signs), None)
    if layers and signs and not weight and is_numeric(table[signs]):
        # A run has one set of layers.
        weight, signs = signs, None
    named = [title for side in _SIDES for title in network.attributes if title.lower() == side]
    sides = next((title for title in named if _is_bipartition(network.attributes[title], network.edges)), None)
    log = keeps_repeats and (earlier is None or earlier.log) and is_log(settled.repeats, len(settled.edges))
    return Recognised(weight, signs, layers, sides if earlier is None else earlier.sides, log)


def _varies(column: pd.Series, edges: np.ndarray) -> bool:
    """Self-loops do not count, as the diagonal of a matrix is often a filler."""
    if not is_numeric(column):
        return False
    values = to_numbers(column)
    known = (edges[:, 0] != edges[:, 1]) & ~np.isnan(values)
    return bool(known.any() and ((values != values[known.argmax()]) & known).any())


def _few_values(column: pd.Series, most: int) -> list[object]:
    """The distinct values, if there are from two to `most`. The first rows rule most columns out."""
    for part in (column.iloc[: 10 * most], column):
        rows = pd.Series(comparable(part)).drop_duplicates().index
        if len(values := part.iloc[rows].dropna().tolist()) > most:
            return []
    return values if len(values) > 1 else []


def _are_signs(column: pd.Series, is_weight: bool) -> bool:
    titled = titles.is_sign(str(column.name))
    if is_numeric(column) and not titled:
        return is_weight and {-1, 1} <= set(_few_values(column, 3)) <= {-1, 0, 1}
    values = {str(value).lower() for value in _few_values(column, 3)}
    return bool(values) and (titled or values <= _SIGNS)


def _are_layers(network: Network, title: str) -> bool:
    """By their title, or by standing before the ends and telling the repeats of a pair apart."""
    column = network.edge_attributes[title]
    if not (titles.is_layer(title) or title == "column 1") or not _few_values(column, _MOST_LAYERS):
        return False
    if titles.is_layer(title):
        return column.dtype.kind != "f" or not (column % 1).any()
    rows = pd.DataFrame({"pair": pair_keys(network.edges, network.directed), "layer": comparable(column)})
    return bool(rows.duplicated().sum() < 0.1 * rows["pair"].duplicated().sum())


def _is_bipartition(column: pd.Series, edges: np.ndarray) -> bool:
    # A missing value is -1, and so is on neither side.
    codes = pd.factorize(np.where(column.isna(), np.nan, comparable(column)))[0]
    return codes.max(initial=0) == 1 and len(edges) > 0 and bool((codes[edges[:, 0]] + codes[edges[:, 1]] == 1).all())
