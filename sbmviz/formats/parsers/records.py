"""Collecting the nodes and edges of formats that declare them one by one: GML, GraphML, GEXF and JSON."""

from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sbmviz.dtypes import inferred
from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.reading import Reading, quoted
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import as_text, mostly_numbers
from sbmviz.formats.values.columns import Keyed, filled_with_one, from_objects
from sbmviz.formats.values.numbering import typed_names


class Records:
    def __init__(self, unit: str = "Line") -> None:
        self.unit = unit
        self.nodes: dict[str, dict[str, Any]] = {}
        # Edges may come before their nodes, so ends are numbered as they appear and put in order at the end.
        self._seen: dict[str, int] = {}
        self._ends, self._lines, self._one_way = array("i"), array("q"), array("b")
        self._values = Keyed("edge")
        # For the nodes and the edges that state no value of their own.
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}

    @property
    def n_edges(self) -> int:
        return len(self._lines)

    def add_node(self, key: str | None, attributes: dict[str, Any], line: int) -> None:
        if key is None:
            raise ValueError(f"{self.unit} {line} has a node without an id. Give it one.")
        if key in self.nodes:
            raise ValueError(f"{self.unit} {line} declares the node {quoted(key)} again. Give each node its own id.")
        self.nodes[key] = attributes

    def add_edge(
        self, source: str | None, target: str | None, values: Mapping[str, Any], line: int, directed: bool | None = None
    ) -> None:
        if source is None or target is None:
            lacking = "source" if source is None else "target"
            raise ValueError(f"{self.unit} {line} has an edge without a {lacking}. Mend it.")
        self._values.add(values)
        seen = self._seen
        self._ends.append(seen.setdefault(source, len(seen)))
        self._ends.append(seen.setdefault(target, len(seen)))
        self._lines.append(line)
        self._one_way.append(-1 if directed is None else directed)

    def draft(self, directed: bool | None, labels: tuple[str, ...], reading: Reading) -> Draft:
        """`labels` are the attributes that name the nodes better than their ids, if one is complete and distinct."""
        if not self.nodes and not self._seen:
            raise ValueError("The file declares no nodes and no edges. Export it again.")
        nodes = self.nodes or {key: {} for key in self._seen}
        numbers = {key: number for number, key in enumerate(nodes)}
        edges = np.array([numbers.get(key, -1) for key in self._seen], np.int32)[np.asarray(self._ends)].reshape(-1, 2)
        if (edges < 0).any():
            end = int((edges < 0).argmax())
            key = list(self._seen)[self._ends[end]]
            raise ValueError(
                f"{self.unit} {self._lines[end // 2]} has an edge to {quoted(key)}, which is not among the nodes. "
                "Declare the node, or remove the edge."
            )
        ids = typed_names(nodes)
        attributes = attribute_frame(list(nodes.values()), self.defaults["node"])
        draft = Draft(edges, take_names(attributes, labels, ids, reading), directed, attributes, ids=ids)
        one_way = np.asarray(self._one_way)
        if (one_way >= 0).any():
            draft.directed = np.where(one_way < 0, bool(directed), one_way > 0)
        draft.values = self._values.columns(from_objects, self.defaults["edge"])
        named = filter(titles.is_weight, draft.values)
        tops = {title: filled_with_one(draft.values[title].iloc[:200]) for title in named}
        draft.weight, draft.lines, draft.unit, draft.declared = weight_title(tops), self._lines, self.unit, True
        return draft


def attribute_frame(rows: list[dict[Any, Any]], defaults: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """One column per key. Whole numbers stay whole where some nodes lack them."""
    columns = Keyed("node", rows).columns(_attribute, defaults)
    return pd.DataFrame(columns, index=pd.RangeIndex(len(rows)), copy=False)


def _attribute(values: list[Any]) -> pd.Series:
    column = pd.Series(np.fromiter(values, object, len(values)), dtype=object)
    whole = column.hasnans and inferred(column.dropna()).dtype.kind == "i"
    return column.astype("Int64") if whole else inferred(column)


def take_names(attributes: pd.DataFrame, labels: tuple[str, ...], ids: np.ndarray, reading: Reading) -> np.ndarray:
    """Remove and return the first attribute among `labels` that can name the nodes, or else return the ids."""
    for title in labels:
        if title in attributes:
            names = as_text(attributes[title])
            if all(names) and len(set(names)) == len(names):
                del attributes[title]
                return typed_names(names)
            unfit = len(names) - len(set(names) - {""})
            reading.note(
                f"Nodes are named by id, because {quoted(title)} is missing or repeated for {unfit:,} of them."
            )
    return ids


def weight_title(values: Mapping[str, pd.Series]) -> str | None:
    named = [title for title in values if titles.is_weight(title) and mostly_numbers(as_text(values[title].iloc[:200]))]
    return min(named, key=lambda title: title.lower() != "weight", default=None)
