"""Adjacency and two-mode matrices, from tables and from entries that another reader found."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft, two_mode_draft
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.matrix_entries import count_unequal, each_pair_once, find_margins, read_entries
from sbmviz.formats.tables.multirow_header import forward_filled
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import as_text, blank, folded, is_word, to_number
from sbmviz.formats.values.columns import typed_attribute
from sbmviz.formats.values.numbering import typed_names
from sbmviz.network import pair_keys
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import counted, listed, quoted

Names = list[str] | None
# What stands beside the matrix: for each title, a cell for each row or for each column.
About = dict[str, list[str]]


def read_matrix(table: Table, reading: Reading) -> Draft:
    reading.found_format = "matrix"
    if table.frame.empty:
        raise ValueError("The matrix has no rows. Export it again.")
    frame, row_names, column_names = _labelled(table)
    about: tuple[About, About] = {title: as_text(column) for title, column in table.beside.items()}, {}
    for at, band in enumerate(table.bands):
        cells = [band.get(title, "") for title in frame.columns]
        about[1][band.get(table.titles[0]) or f"band {at + 1}"] = forward_filled(cells)
    if table.bands:
        about[0].update({title: forward_filled(cells) for title, cells in about[0].items()})
    margins = find_margins(frame, row_names or [], column_names or [], reading) if not frame.empty else [[], []]
    for axis, names in enumerate((row_names or [], column_names or [])):
        for at in (at for at in margins[axis] if not titles.is_total(names[at])):
            about[1 - axis][names[at]] = as_text(frame.iloc[:, at] if axis else frame.iloc[at])
    if table.bands and row_names and column_names and _holds_titles(frame, row_names, column_names):
        margins[0].append(0)
    kept = [np.delete(np.arange(size), skipped) for size, skipped in zip(frame.shape, margins, strict=True)]
    if any(margins):
        frame = frame.iloc[kept[0], kept[1]]
        row_names = row_names and [row_names[at] for at in kept[0]]
        column_names = column_names and [column_names[at] for at in kept[1]]
    if frame.empty:
        raise ValueError("The matrix has no entries beside its labels. Export it again.")
    table = replace(table, frame=frame)
    _check_labels(row_names, column_names, table)
    draft, nodes = _draft(table, row_names, column_names, reading)
    _add_attributes(draft, about, kept, nodes, reading)
    return draft


def _labelled(table: Table) -> tuple[pd.DataFrame, Names, Names]:
    """The entries, and the names of their rows and columns if they have any."""
    frame, header = table.frame, table.header
    first = as_text(frame.iloc[:, 0])
    labelled = any(map(is_word, dict.fromkeys(first[:100_000])))
    if header is not None and not labelled:
        counting = len(set(first)) == len(first) and (len(frame) != frame.shape[1] or len(frame) > 3)
        measured = any(to_number(cell) % 1 > 0 for cell in first) and not set(first) <= set(header)
        labelled = not header[0] or (counting and not measured)
    return frame.iloc[:, int(labelled) :], first if labelled else None, header and header[int(labelled) :]


def _holds_titles(frame: pd.DataFrame, row_names: list[str], column_names: list[str]) -> bool:
    """Whether the first row only gives the titles of the labels, as pandas writes under a header of several rows."""
    return set(row_names[1:]) == set(column_names) and bool(blank(frame.iloc[0]).all())


def _draft(table: Table, row_names: Names, column_names: Names, reading: Reading) -> tuple[Draft, list[np.ndarray]]:
    """The network, and the node that each row and each column stands for."""
    height, width = table.frame.shape
    rows, columns, values, halved = read_entries(table, reading)
    if row_names and column_names and not reading.two_mode:
        row_keys, column_keys = list(map(folded, row_names)), list(map(folded, column_names))
        if set(row_names) == set(column_names) or any(len(set(side)) < len(side) for side in (row_keys, column_keys)):
            row_keys, column_keys = row_names, column_names
        shared = len(set(row_keys) & set(column_keys))
        by_name = any(map(is_word, row_names)) and shared > min(height, width) / 2
        if shared == max(height, width) or by_name or reading.two_mode is False:
            names = dict(zip(column_keys, column_names, strict=True)) | dict(zip(row_keys, row_names, strict=True))
            keys = pd.Index(dict.fromkeys(row_keys + column_keys))
            if row_keys != column_keys:
                reading.note(f"Matched the columns to the rows by name: {shared:,} of {len(keys):,} names are in both.")
            places, labels = keys.get_indexer(column_keys), typed_names(names[key] for key in keys)
            return adjacency_draft(rows, places[columns], values, labels, reading, halved), [np.arange(height), places]
        # R and pandas number the side that was given no names.
        if height == width and ((numbered := _is_numbering(column_names, "[VX]?")) or _is_numbering(row_names, "")):
            row_names, column_names = (row_names, None) if numbered else (None, column_names)
    if height == width and not reading.two_mode and not (row_names and column_names):
        given = row_names or column_names
        labels = typed_names(given) if given else np.arange(height)
        return adjacency_draft(rows, columns, values, labels, reading, halved), [np.arange(height)] * 2
    left = typed_names(row_names) if row_names else np.arange(height)
    right = typed_names(column_names) if column_names else np.arange(width)
    return incidence_draft(rows, columns, values, left, right, reading), [np.arange(height), height + np.arange(width)]


def _add_attributes(
    draft: Draft, about: tuple[About, About], kept: list[np.ndarray], nodes: list[np.ndarray], reading: Reading
) -> None:
    """What stands beside the rows and above the columns describes their nodes. One that says the same is merged."""
    added: dict[str, pd.Series] = {}
    for side, places, numbers in zip(about, kept, nodes, strict=True):
        for title, cells in side.items():
            column = pd.Series(cells, dtype=TEXT).iloc[places].set_axis(numbers).reindex(range(len(draft.names)))
            if column.dropna().tolist() == list(map(str, draft.names[column.notna()])):
                continue
            both = {old: column.notna() & added[old].notna() for old in added}
            same = (old for old, mask in both.items() if mask.any() and column[mask].equals(added[old][mask]))
            name = next(same, None) or (f"band {len(added) + 1}" if titles.is_untitled(title) else title)
            added[name] = added[name].fillna(column) if name in added else column
    if added:
        draft.add_attributes(pd.DataFrame({title: typed_attribute(column, reading) for title, column in added.items()}))
        reading.note(f"Kept what stands beside the matrix as attributes of the nodes: {listed(list(added), 5)}.")


def adjacency_draft(
    rows: np.ndarray, columns: np.ndarray, values: np.ndarray, names: Any, reading: Reading, halved: bool = False
) -> Draft:
    """A network from the entries of a square matrix. `halved` says that one triangle stands for both."""
    if halved and reading.directed:
        off = rows != columns
        rows, columns = np.append(rows, columns[off]), np.append(columns, rows[off])
        values = np.append(values, values[off])
    directed = bool(reading.directed)
    if not halved and not directed and len(rows):
        unequal, rounded = count_unequal(rows, columns, values, len(names))
        if not unequal or rounded:
            how = " up to rounding" if rounded else ""
            reading.note(f"The matrix is symmetric{how}, so the network is undirected and has each edge once.")
            kept = each_pair_once(rows, columns, values, len(names))
            rows, columns, values = rows[kept], columns[kept], values[kept]
        elif reading.directed is None:
            directed = True
            note = f"The matrix is not symmetric in {counted(unequal, 'cell')}, so edges run from row to column."
            if (rows <= columns).all() or (rows >= columns).all():
                note += " Only one triangle is filled: if it stands for both, set directed to false."
            reading.note(note)
        else:
            order = np.argsort(-np.abs(values.astype(float)), kind="stable")
            keys = pair_keys(np.column_stack([rows, columns]), directed=False)
            kept = np.sort(order[np.unique(keys[order], return_index=True)[1]])
            reading.note(f"Made the matrix symmetric: {counted(len(rows) - len(kept), 'pair')} kept the larger entry.")
            rows, columns, values = rows[kept], columns[kept], values[kept]
    edges = np.column_stack([rows, columns])
    return Draft(edges, names, directed, values={"weight": pd.Series(values)}, weight="weight", settled=True)


def incidence_draft(
    rows: np.ndarray, columns: np.ndarray, values: np.ndarray, left: np.ndarray, right: np.ndarray, reading: Reading
) -> Draft:
    if reading.two_mode is False:
        raise ValueError(f"A matrix of {len(left):,} rows by {len(right):,} columns is two-mode. Unset two_mode.")
    draft = two_mode_draft(rows, columns, left, right, ("row", "column"), reading)
    draft.values, draft.weight = {"weight": pd.Series(values)}, "weight"
    return draft


def _check_labels(row_names: Names, column_names: Names, table: Table) -> None:
    for names, is_row in ((row_names, True), (column_names, False)):
        seen = {""}
        for position, name in enumerate(names or []):
            if name in seen:
                place = table.place(position) if is_row else f"Column {position + 1 + bool(row_names)} of the header"
                problem = f"repeats the name {quoted(name)}" if name else "has no name"
                raise ValueError(f"{place} {problem}. Give each row and column of the matrix a name of its own.")
            seen.add(name)


def _is_numbering(names: list[str], prefix: str) -> bool:
    bare = [re.sub(f"^{prefix}", "", name) for name in names]
    return any(bare == [str(number + start) for number in range(len(names))] for start in (0, 1))
