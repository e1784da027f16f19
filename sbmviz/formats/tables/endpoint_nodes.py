"""Turning the two endpoint columns into nodes: several names in a cell, missing names, and ids stored as floats."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values.cells import MISSING, blank, is_text, matches, to_numbers
from sbmviz.formats.values.columns import whole_if_possible
from sbmviz.formats.values.multiple_names import find_separator, split_names
from sbmviz.formats.values.numbering import number_nodes
from sbmviz.network.dtypes import TEXT, inferred
from sbmviz.storage import limits
from sbmviz.text.words import counted, listed, quoted

_MARKS = {"NaN", *(spell(mark) for mark in MISSING for spell in (str.lower, str.upper, str.title))}


def with_one_name_a_cell(table: Table, ends: tuple[str, str], reading: Reading) -> Table:
    """A row for each name in a cell that holds several."""
    for title, other in (ends, ends[::-1]):
        column, cells = table.frame[title], table.sample[title]
        if column.dtype.kind in "iuf" or (reading.split == "" and is_text(column)):
            continue
        separator = reading.split or find_separator(title, cells, set(table.sample[other]))
        if not separator and {list, set, np.ndarray}.isdisjoint(map(type, column.iloc[:1000])):
            if cell := next((cell for cell in cells if re.search(r"(?<!&amp);", cell)), None):
                reading.warn(f"Read {quoted(cell)} in {quoted(title)} as one name.", "Split such cells", split=";")
            continue
        lists = [split_names(cell, separator or ",") or [""] for cell in column.tolist()]
        counts, stored = np.fromiter(map(len, lists), np.int64), int(table.frame.memory_usage(deep=True).sum())
        texts = [cells.str.len().fillna(0) for name, cells in table.frame.items() if is_text(cells) and name != title]
        limits.check_expanded(int(counts @ sum(texts, np.full(len(counts), 64))), stored, "A row for each name")
        names = inferred(pd.Series([name for names in lists for name in names], dtype=object))
        if several := int((counts > 1).sum()):
            reading.note(f"Made an edge for each name in {counted(several, 'cell')} of {quoted(title)} with several.")
        rows = table.frame.iloc[np.arange(len(counts)).repeat(counts)]
        table = replace(table, frame=rows.assign(**{title: names.array}))
    return table


def number_ends(table: Table, ends: tuple[str, str], reading: Reading) -> Draft:
    """A row for each of the table's, with -1 for an end that names no node."""
    columns = [table.frame[title] for title in ends]
    absent = np.zeros((len(table.frame), 2), bool)
    for side, column in enumerate(columns):
        if column.hasnans or reading.missing:
            absent[:, side] = column.isna() | column.astype(TEXT).isin(reading.missing or ())
    draft = _numbered(columns, absent, reading)
    # Blanks and marks are sought among the names, which are fewer than the cells.
    names = pd.Index(draft.names if draft.names.dtype == object else [], dtype=object, tupleize_cols=False)
    if not (marked := names.isin(_MARKS if reading.missing is None else [""])).any():
        return draft
    absent |= np.column_stack([blank(column) for column in columns])
    marks = marked[draft.edges] & ~absent
    for side, column in enumerate(columns):
        # "NA" is Namibia among words, unless the file puts its words in quotation marks and leaves this one bare.
        others, rows = column[~marks[:, side] & ~absent[:, side]], np.flatnonzero(marks[:, side])
        numbers = len(others) > 1 and matches(others, r"-?(0|[1-9]\d*)(\.0+)?").all()
        absent[rows, side] = numbers or table.are_bare(column.iloc[rows])
    if (kept := marks & ~absent).any() and not table.quoted_text:
        found = draft.names[np.unique(draft.edges[kept])].tolist()
        text = f"Took {listed(found)} for the name of a node, on {counted(int(kept.any(axis=1).sum()), 'row')}."
        reading.warn(text, "Take it for no node", missing=found)
    return _numbered(columns, absent, reading)


def _numbered(columns: list[pd.Series], absent: np.ndarray, reading: Reading) -> Draft:
    if not absent.any():
        return Draft(*number_nodes(*_whole_numbers(columns, reading)))
    if absent.any(axis=1).all():
        raise ValueError(f"No row has a node in both {listed([column.name for column in columns])}. Set columns.")
    cells = pd.concat(_whole_numbers([column[~gone] for column, gone in zip(columns, absent.T, strict=True)], reading))
    codes, names = number_nodes(cells.iloc[np.argsort(np.nonzero(~absent.T)[1], kind="stable")])
    edges = np.full(absent.shape, -1, np.int32)
    edges[~absent] = codes[:, 0]
    return Draft(edges, names)


def _whole_numbers(columns: list[pd.Series], reading: Reading) -> list[pd.Series]:
    """Ids that a program turned into floats, as numpy's savetxt does and pandas does to a column with a gap."""
    floats = [column.dtype.kind == "f" or _all_match(column, r"\d+\.0+|\d\.\d{6,}e\+\d+") for column in columns]
    whole = [column.dtype.kind in "iu" or _all_match(column.iloc[:50], r"0|[1-9]\d*") for column in columns]
    as_typed = all(floats) and is_text(columns[0]) and "e" not in columns[0].iloc[0]
    if not any(floats) or as_typed or not all(map(max, floats, whole)):
        return columns
    values = [whole_if_possible(to_numbers(column)) for column in columns]
    if any(numbers.dtype.kind == "f" for numbers in values):
        return columns
    reading.note("Read ids that were stored with a decimal point as whole numbers, so that 7.0 is node 7.")
    return [pd.Series(numbers) for numbers in values]


def _all_match(column: pd.Series, pattern: str) -> bool:
    return is_text(column) and bool(re.fullmatch(pattern, column.iloc[0])) and bool(matches(column, pattern).all())
