"""The rows of the Groups tab: groups in words, and the nodes that were searched for or picked."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sbmviz.export import groups_matching, groups_table
from sbmviz.live.intake.candidates import node_rows
from sbmviz.network import Network
from sbmviz.network.dtypes import TEXT

MOST_GROUPS = 300
MOST_NODES = 200


class TablePage(NamedTuple):
    """The first rows of a table, and how many there are in all."""

    rows: pd.DataFrame
    total: int


class Membership:
    """Remembers its last description and its last search, which on a large network are the slow parts."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._described: tuple[np.ndarray, np.ndarray | None, pd.DataFrame] | None = None
        self._found: tuple[str, np.ndarray] | None = None

    def groups(
        self, labels: np.ndarray, text: str, order: str, *, descending: bool, modules: np.ndarray | None = None
    ) -> TablePage:
        """The groups that hold a node matching the text, or whose own number it is."""
        if self._described is None or self._described[0] is not labels or self._described[1] is not modules:
            self._described = labels, modules, groups_table(self.network, labels, modules=modules)
        table = self._described[2]
        order = order if order in table else "group"
        if text:
            numbers = table["group"]
            table = table[numbers.isin(np.unique(labels[self._matching(text)])) | (numbers.astype(str) == text)]
        return TablePage(table.sort_values(order, ascending=not descending, kind="stable")[:MOST_GROUPS], len(table))

    def nodes(self, labels: np.ndarray, text: str, among: np.ndarray, pointed: int | None) -> TablePage:
        """Those `among` the nodes that match the text, or whose group's number it is.

        The one `pointed` at comes first, and then the best connected.
        """
        numbered = [group for group in range(labels.max(initial=0) + 1) if str(group) == text]
        wanted = np.isin(labels, numbered)
        wanted[self._matching(text)] = True
        nodes = np.flatnonzero(wanted & among)
        first = nodes[np.lexsort((-self.network.degrees[nodes], nodes != pointed))[:MOST_NODES]]
        return TablePage(node_rows(self.network, first).set_axis(labels[first]), len(nodes))

    def _matching(self, text: str) -> np.ndarray:
        if self._found is None or self._found[0] != text:
            # With each node as a group of its own, the matching groups are the matching nodes.
            alone = np.arange(self.network.n_nodes)
            self._found = text, groups_matching(self.network, alone, text) if text else alone
        return self._found[1]


def nodes_named(network: Network, text: str) -> np.ndarray:
    """The nodes whose names contain the text, in any letter case: whole names first, then beginnings, then hubs."""
    names, text = pd.Series(network.names).astype(TEXT), text.strip()
    lowered = names.str.lower()
    nodes = np.flatnonzero(lowered.str.contains(text.lower(), regex=False).to_numpy(bool, na_value=False))
    names, lowered = names.iloc[nodes], lowered.iloc[nodes]
    misfits = (~lowered.str.startswith(text.lower(), na=False), lowered != text.lower(), names != text)
    return nodes[np.lexsort((-network.degrees[nodes], *(each.to_numpy(bool) for each in misfits)))]
