"""Adding a second table, with one node a row, to a network."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import as_text, blank
from sbmviz.formats.values.columns import typed_attribute
from sbmviz.formats.values.numbering import typed_names
from sbmviz.network import name_array
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import counted, listed, quoted


def add_nodes(draft: Draft, table: Table, reading: Reading, *, typed: bool) -> None:
    """Attributes by matching key. Rows that match no node are isolated nodes. `typed` keeps the values as they are."""
    known = [pd.Index(pd.Series(keys).astype(TEXT)) for keys in (draft.names, draft.ids) if keys is not None]
    table = _with_first_row(table, known[0]) if not typed else table
    if (frame := table.frame).empty:
        raise ValueError("The node table has no rows.")
    title, nodes = _key(table, known)
    keys = _keys(frame[title])
    if len(nodes) and not nodes.isin(keys).any():
        raise ValueError(
            f"No column of the node table ({listed(table.titles, 5)}) holds the network's names, "
            f"such as {listed(nodes[:3].tolist())}. Check that the two tables belong together."
        )
    if (broken := blank(frame[title]) | keys.duplicated()).any():
        name = as_text(frame[title])[(row := int(broken.argmax()))]
        problem = f"repeats the node {quoted(name)}" if name else f"has nothing in {quoted(title)}"
        raise ValueError(f"{table.place(row)} of the node table {problem}. Give each node one row.")
    rows, extra = keys.get_indexer(nodes), np.flatnonzero(~keys.isin(nodes))
    if not nodes.is_unique:
        raise ValueError("Some nodes share the id that the node table uses. List nodes there by their full names.")
    added = frame.drop(columns=title).reset_index(drop=True)
    if not typed:
        useful = [name for name, column in added.items() if not blank(column).all()]
        own = replace(reading, separator=table.separator, head=table.head)
        added = pd.DataFrame({name: typed_attribute(added[name], own) for name in useful}, index=added.index)
    if (rows < 0).any():
        added = added.astype({name: "Int64" for name, dtype in added.dtypes.items() if dtype == np.int64})
        absent = nodes[rows < 0]
        reading.note(f"The node table lacks {counted(len(absent), 'node')}, such as {quoted(absent[0])}.")
    if len(extra):
        new = frame[title].iloc[extra].tolist()
        names = draft.names.tolist() + new
        draft.names = name_array(names) if typed else typed_names(map(str, names))
        reading.note(f"The node table adds {counted(len(extra), 'node')} without edges, such as {quoted(new[0])}.")
    added = added.reindex(np.append(rows, extra)).reset_index(drop=True)
    reading.note(f"Added {counted(added.shape[1], 'attribute')} from the node table, matched by {quoted(title)}.")
    # What the table says of a node's side or class comes before what the edges showed.
    again = [name for name in added if name in draft.attributes and draft.untyped and not (rows < 0).any()]
    draft.attributes = draft.attributes.drop(columns=again)
    draft.add_attributes(added)


def _with_first_row(table: Table, nodes: pd.Index) -> Table:
    """A node table is read as having a header. This undoes that where the first cell is a node."""
    header = table.header
    if not header or header[0] not in nodes or header[0] in table.frame.iloc[:, 0].array:
        return table
    line = table.frame.index[0] - 1 if len(table.frame) else 1
    first = pd.DataFrame([header], columns=table.titles, index=[line], dtype=TEXT)
    return Table.of(pd.concat([first, table.frame]), None, unit=table.unit, separator=table.separator)


def _keys(column: pd.Series) -> pd.Index:
    if column.dtype.kind == "f" and (column % 1 == 0).all():
        column = column.astype(np.int64)
    return pd.Index(column.astype(TEXT))


def _key(table: Table, known: list[pd.Index]) -> tuple[str, pd.Index]:
    """The column, and the kind of node key, that match best."""

    def merit(choice: tuple[str, pd.Index]) -> tuple[bool, int, bool]:
        title, nodes = choice
        matches, words = int(nodes.isin(_keys(table.frame[title])).sum()), set(titles.words(title))
        named = bool(words) and words <= titles.NODE_KEYS
        return named and matches > len(nodes) / 2, matches, named

    return max(((title, nodes) for title in table.titles[:50] for nodes in known), key=merit)
