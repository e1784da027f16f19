"""Adjacency and two-mode matrices, from tables and from entries that another reader found."""

import re
from typing import Any

import numpy as np
import pandas as pd

from sbmviz.formats.drafts.draft import Draft, two_mode_draft
from sbmviz.formats.reading import Reading, quoted
from sbmviz.formats.tables.shape import TICKS, loose
from sbmviz.formats.tables.symmetry import count_unequal, each_pair_once
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import MISSING, as_text, blank, is_word, to_numbers
from sbmviz.formats.values.columns import whole_if_possible
from sbmviz.formats.values.numbering import typed_names
from sbmviz.network import counted


def read_matrix(table: Table, reading: Reading) -> Draft:
    reading.found_format = "matrix"
    frame, header = table.frame, table.header
    if frame.empty:
        raise ValueError("The matrix has no rows. Export it again.")
    first = as_text(frame.iloc[:, 0])
    if header is None:
        labelled = any(map(is_word, first))
    else:
        counting = len(set(first)) == len(first) and (len(frame) != frame.shape[1] or len(frame) > 3)
        labelled = not header[0] or any(map(is_word, first)) or counting
    row_names = first if labelled else None
    column_names = None if header is None else header[int(labelled) :]
    frame = frame.iloc[:, int(labelled) :]
    if row_names and titles.is_total(row_names[-1]):
        frame, row_names = frame.iloc[:-1], row_names[:-1]
        reading.note("Skipped the row of totals.")
    if column_names and titles.is_total(column_names[-1]):
        frame, column_names = frame.iloc[:, :-1], column_names[:-1]
        reading.note("Skipped the column of totals.")
    if frame.empty:
        raise ValueError("The matrix has no entries beside its labels. Export it again.")
    _check_labels(row_names, column_names, table)
    rows, columns, values, halved = _entries(frame, table, reading)
    square = frame.shape[0] == frame.shape[1]
    if row_names and column_names and not reading.two_mode:
        row_keys, column_keys = row_names, column_names
        if set(row_names) != set(column_names) and all(
            len(set(map(loose, names))) == len(names) for names in (row_names, column_names)
        ):
            row_keys, column_keys = list(map(loose, row_names)), list(map(loose, column_names))
        shared = len(set(row_keys) & set(column_keys))
        by_name = any(map(is_word, row_names)) and shared > min(frame.shape) / 2
        if shared == max(frame.shape) or by_name or reading.two_mode is False:
            names = dict(zip(column_keys, column_names, strict=True)) | dict(zip(row_keys, row_names, strict=True))
            keys = pd.Index(dict.fromkeys(row_keys + column_keys))
            if row_keys != column_keys:
                reading.note(f"Matched the columns to the rows by name: {shared:,} of {len(keys):,} names are in both.")
            columns = keys.get_indexer(column_keys)[columns]
            return adjacency_draft(rows, columns, values, typed_names(names[key] for key in keys), reading, halved)
        # R and pandas number the side that was given no names.
        if square and (_is_numbering(column_names, "[VX]?") or _is_numbering(row_names, "")):
            row_names, column_names = (
                (row_names, None) if _is_numbering(column_names, "[VX]?") else (None, column_names)
            )
    if square and not reading.two_mode and not (row_names and column_names):
        given = row_names or column_names
        labels = typed_names(given) if given else np.arange(len(frame))
        return adjacency_draft(rows, columns, values, labels, reading, halved)
    left = typed_names(row_names) if row_names else np.arange(frame.shape[0])
    right = typed_names(column_names) if column_names else np.arange(frame.shape[1])
    return incidence_draft(rows, columns, values, left, right, reading)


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
            how = " up to rounding" * rounded
            reading.note(f"The matrix is symmetric{how}, so the network is undirected and has each edge once.")
            kept = each_pair_once(rows, columns, values, len(names))
            rows, columns, values = rows[kept], columns[kept], values[kept]
        elif reading.directed is None:
            directed = True
            triangular = (rows <= columns).all() or (rows >= columns).all()
            reading.note(
                f"The matrix is not symmetric in {counted(unequal, 'cell')}, so edges run from row to column."
                + (" Only one triangle is filled: if it stands for both, set directed to false." * bool(triangular))
            )
        else:
            order = np.argsort(-np.abs(values.astype(float)), kind="stable")
            keys = np.minimum(rows, columns).astype(np.int64) * len(names) + np.maximum(rows, columns)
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


def _entries(frame: pd.DataFrame, table: Table, reading: Reading) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    """Rows, columns and values of the cells that are edges, and whether one triangle was left out."""
    found, unknown, zeros = [], 0, 0
    above = below = False
    for position, (title, column) in enumerate(frame.items()):
        values, empty = to_numbers(column).copy(), blank(column)
        odd = np.flatnonzero(np.isnan(values) & ~empty)
        for row, cell in zip(odd.tolist(), as_text(column.iloc[odd]) if len(odd) else [], strict=True):
            if cell in TICKS:
                values[row] = 1
            elif cell.lower() in MISSING:
                unknown, empty = unknown + 1, empty | (np.arange(len(empty)) == row)
            else:
                raise ValueError(
                    f"{table.place(row)} has {quoted(cell)} under {quoted(title)}, where a number belongs."
                )
        above, below = above or not empty[:position].all(), below or not empty[position + 1 :].all()
        zeros += int((values == 0).sum() - (values[position : position + 1] == 0).sum())
        rows = np.flatnonzero(~np.isnan(values) & ((values != 0) | reading.keep_zeros)).astype(np.int32)
        found.append((rows, np.full(len(rows), position, np.int32), values[rows]))
    halved = above != below and zeros > 0 and frame.shape[0] == frame.shape[1]
    if halved:
        reading.note("One triangle of the matrix is left blank, so the other stands for both.")
    elif table.unit == "Line" and (short := frame.iloc[:, -1].isna().to_numpy()).any() and (zeros or not table.header):
        row = int(short.argmax())
        raise ValueError(f"{table.place(row)} has {frame.iloc[row].count()} of the {frame.shape[1]} entries of a row.")
    if zeros and not reading.keep_zeros and _measures(found):
        reading.note(
            f"Read {counted(zeros, 'cell')} of zero as no edge. Set keep_zeros if zero is a value like any other."
        )
    if unknown:
        reading.note(f"Read {counted(unknown, 'cell')} marked as missing as no edge.")
    rows, columns, values = map(np.concatenate, zip(*found, strict=True))
    found.clear()
    own = {getattr(dtype, "numpy_dtype", dtype) for dtype in frame.dtypes}
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in own):
        values = values.astype(np.result_type(*own), copy=False)
    else:
        values = whole_if_possible(values)
    order = np.argsort(rows, kind="stable")
    return rows[order], columns[order], values[order], halved


def _measures(found: list[tuple[np.ndarray, np.ndarray, np.ndarray]]) -> bool:
    """Whether some entries are negative or fractions. Among counts, a zero plainly means no edge."""
    return any(((values < 0) | (values != np.floor(values))).any() for *_, values in found)


def _check_labels(row_names: list[str] | None, column_names: list[str] | None, table: Table) -> None:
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
