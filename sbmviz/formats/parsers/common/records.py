"""The nodes and edges of formats that declare them one by one: GML, the XML formats, JSON, DOT and GDF."""

import re
from array import array
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.reading import Reading
from sbmviz.formats.unpacking.text import line_at
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import FLAGS, MISSING, as_text, is_text, mostly_numbers
from sbmviz.formats.values.columns import SparseColumns, from_cells, from_objects
from sbmviz.formats.values.numbering import typed_names
from sbmviz.network.dtypes import TEXT, inferred
from sbmviz.text.words import listed, quoted

# The titles under which a weight that an edge does not state is 1.
DEFAULT_ONE = ("weight", "value", "strength")
# How to parse each type that files declare, in the order to try. Any other type is text.
PARSERS: dict[str, tuple[Any, ...]] = {
    **dict.fromkeys(["int", "integer", "long", "short", "byte", "tinyint", "smallint", "bigint"], (int, float)),
    **dict.fromkeys(["decimal", "numeric"], (int, float)),
    **dict.fromkeys(["float", "double", "real"], (float,)),
    **dict.fromkeys(["boolean", "bool", "bit"], (lambda text: FLAGS[text.strip().lower()],)),
}


class Records:
    """Collects nodes and edges as a parser meets them, and then makes a `Draft` of them. Ids are compared as text."""

    def __init__(self, unit: str = "Line") -> None:
        self.unit = unit
        self.nodes: dict[str, dict[str, Any]] = {}
        # Edges may come before their nodes, so ends are numbered as they appear and put in order at the end.
        self._seen: dict[str, int] = {}
        self._ends, self._lines, self._one_way = array("i"), array("q"), array("b")
        self._values = SparseColumns("edge")
        # For the nodes and the edges that state no value of their own.
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        # The declared types, by title. Values stay text until their whole column is known.
        self.types: dict[str, dict[str, str]] = {"node": {}, "edge": {}}

    def add_node(self, key: object, attributes: dict[str, Any], line: int) -> None:
        if key is None:
            raise ValueError(f"{self.unit} {line} has a node without an id. Give it one.")
        if (key := str(key)) in self.nodes:
            raise ValueError(f"{self.unit} {line} declares the node {quoted(key)} again. Give each node its own id.")
        self.nodes[key] = attributes

    def add_edge(
        self, source: object, target: object, values: Mapping[str, Any], line: int, directed: bool | None = None
    ) -> None:
        if source is None or target is None:
            lacking = "source" if source is None else "target"
            raise ValueError(f"{self.unit} {line} has an edge without a {lacking}. Mend it.")
        self._values.add(values)
        seen = self._seen
        self._ends.append(seen.setdefault(str(source), len(seen)))
        self._ends.append(seen.setdefault(str(target), len(seen)))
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
        for title in self.types["node"].keys() & attributes:
            if (kind := self.types["node"][title].lower()) in PARSERS:
                attributes[title] = _attribute(typed(as_text(attributes[title]), kind, reading))
        names = take_names(attributes, labels, ids, reading)
        draft = Draft(edges, names, directed, attributes, lines=self._lines, unit=self.unit, ids=ids, declared=True)
        one_way = np.asarray(self._one_way)
        if (one_way >= 0).any():
            draft.directed = np.where(one_way < 0, bool(directed), one_way > 0)
        draft.values, draft.weight = self._edge_columns(reading)
        # The file declares an order of columns, which its first edge may not show.
        draft.values |= {title: draft.values.pop(title) for title in self.types["edge"] if title in draft.values}
        return draft

    def _edge_columns(self, reading: Reading) -> tuple[dict[str, pd.Series], str | None]:
        """The columns, and the title of the weight."""
        columns = self._values.columns(from_objects, self.defaults["edge"])
        weight = weight_title(columns)
        if weight and weight.lower() in DEFAULT_ONE and columns[weight].hasnans:
            # A default fills only what is not stated, so a stated NaN stays.
            one = self.defaults["edge"].get(weight, "1" if is_text(columns[weight]) else 1)
            columns[weight] = self._values.columns(from_objects, {weight: one})[weight]
        for title in self.types["edge"].keys() & columns:
            if (kind := self.types["edge"][title].lower()) in PARSERS:
                columns[title] = from_objects(typed(as_text(columns[title]), kind, reading))
        return columns, weight


def typed(cells: list[str], kind: str, reading: Reading | None = None) -> list[Any]:
    """A column or a list in its declared type. If some cell is not of it, a column is read as a table's is."""
    if kind.lower() not in PARSERS:
        return cells
    for parse in PARSERS[kind.lower()]:
        with suppress(ValueError, KeyError):
            return [None if cell.strip().lower() in MISSING else parse(cell) for cell in cells]
    return cells if reading is None else from_cells(pd.Series(cells, dtype=TEXT).str.strip(), reading).tolist()


def attribute_frame(rows: list[dict[Any, Any]], defaults: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """One column per key. Whole numbers stay whole where some nodes lack them."""
    columns = SparseColumns("node", rows).columns(_attribute, defaults)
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
            cause = f"{quoted(title)} is missing or repeated for {unfit:,} of them"
            reading.note(f"Nodes are named by id, because {cause}.")
    return ids


def drop_repeated_names(draft: Draft, candidates: Iterable[str]) -> None:
    """Remove those attributes among `candidates` that only say the nodes' names again."""
    for title in set(candidates).intersection(draft.attributes):
        if draft.attributes[title].tolist() == list(map(str, draft.names.tolist())):
            del draft.attributes[title]


def weight_title(values: Mapping[str, pd.Series]) -> str | None:
    named = filter(titles.is_weight, values)
    numeric = [title for title in named if mostly_numbers(as_text(values[title].dropna().iloc[:200]))]
    return min(numeric, key=lambda title: title.lower() != "weight", default=None)


def note_layers(names: Sequence[Any], things: str, title: str, reading: Reading) -> None:
    if len(names) > 1:
        reading.note(f"Kept {len(names):,} {things} in the edge column {title!r}, as layers: {listed(names, 5)}.")


def skip_preamble(data: bytes, start: int, comments: bytes, reading: Reading) -> int:
    """The line that holds `start`, with a note if more than the pattern `comments` comes before it."""
    line = line_at(data, start)
    if not re.fullmatch(comments, data[:start]):
        reading.note(f"Skipped the text above line {line}.")
    return line


def skip_other_networks(count: int, reading: Reading) -> None:
    if count > 1:
        reading.warn(f"Read the first of the file's {count:,} networks. To read another, save it in a file of its own.")
