"""Edge lists: tables with one edge in each row."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.questions import MEETINGS, NEIGHBOURS, Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading, pick
from sbmviz.formats.tables.endpoint_columns import EndpointColumns
from sbmviz.formats.tables.endpoint_nodes import number_ends, with_one_name_a_cell
from sbmviz.formats.tables.other_columns import choose_weight, extract_node_attributes
from sbmviz.formats.tables.relations import check_ties, stack_relations
from sbmviz.formats.tables.table import WIDE, Table
from sbmviz.formats.tables.two_mode import find_modes
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import FLAGS, ONE_WAY, as_text, is_number, is_text, is_word, mostly_numbers, to_numbers
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import counted, listed, quoted

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b", re.IGNORECASE)
_DIRECTION = re.compile(r"(?<!not )(?<!non-)\b(un)?directed\b(?! by)(\W*(false|no|0)\b)?", re.IGNORECASE)


def read_edges(table: Table, reading: Reading, judged: EndpointColumns | None = None) -> Draft:
    """`judged` holds the evidence on the columns, if that has been gathered."""
    if table.frame.empty:
        raise ValueError("The table has no rows of edges. Export it again.")
    reading.found_format = "edges"
    konect = konect_kind(table)
    if table.header is None and table.unit == "Line" and not (konect or reading.columns or reading.format):
        _check_lengths(table)
    reading.endpoints = ends = _choose_ends(table, reading, judged)
    table = with_one_name_a_cell(table, ends, reading)
    two_mode = konect == "bip" if konect and reading.two_mode is None else reading.two_mode
    draft = find_modes(number_ends(table, ends, reading), ends if table.header else titles.UNTITLED, reading, two_mode)
    draft.values = {title: column for title, column in table.frame.items() if title not in ends}
    draft.lines, draft.unit, draft.untyped = table.frame.index, table.unit, not table.typed
    draft.directed = konect == "asym" if konect else _stated_direction(table, list(draft.values)[:200])
    # pandas and R leave the title of their index blank.
    draft.incidental = {table.titles[0]} if table.header and not table.header[0] else set()
    extract_node_attributes(draft, table, reading)
    if draft.edges.min() < 0:
        lone = draft.edges.min(axis=1) < 0
        cells = quoted(", ".join(filter(None, as_text(table.frame.iloc[(row := int(lone.argmax()))]))))
        text = f"Made no edge of {counted(int(lone.sum()), 'row')} with a missing end, and kept the node at the other."
        reading.warn(f"{text} {table.place(row)} ({cells}) is the first.")
        draft.take(~lone)
    draft.weight = choose_weight(table, ends, draft)
    if reading.format == "relations":
        stack_relations(draft, table, reading)
    elif not konect:
        check_ties(draft, table, reading)
    return draft


def konect_kind(table: Table) -> str | None:
    return next((match[1].lower() for text in table.comments if (match := _KONECT.match(text))), None)


def _choose_ends(table: Table, reading: Reading, judged: EndpointColumns | None) -> tuple[str, str]:
    names = table.titles
    if len(names) > WIDE:
        raise ValueError(
            f"The table has {len(names):,} columns, and the limit for a list of edges is {WIDE:,}. "
            "If it is a matrix, set format to matrix."
        )
    if reading.columns is not None:
        source, target = (pick(wanted, names) for wanted in reading.columns)
        if source == target:
            raise ValueError(f"Both ends of the edges are set to the column {quoted(source)}. Choose two columns.")
        return source, target
    if len(names) < 2:
        raise ValueError(
            f"{table.place(0)} has one column ({quoted(table.sample[names[0]][0])}), but an edge needs two. "
            "Part the two nodes with a comma, a semicolon, a tab or a space."
        )
    if len(names) == 2 and any(map(titles.is_weight, table.header or [])):
        raise ValueError(f"Cannot tell which of {listed(names)} hold the two ends of an edge. Set columns.")
    if konect_kind(table) or (len(names) == 2 and table.header is None):
        return names[0], names[1]
    return (judged or EndpointColumns(table)).choose(reading)


def without_extras(table: Table, reading: Reading) -> Table:
    """The table without rows that are clearly not edges: counts on top, totals and remarks below, repeated headers."""
    frame = table.frame
    if frame.shape[1] < 2 or len(frame) < 2 or not is_text(frame.iloc[:, 0]):
        return table
    while len(frame) > max(2, len(table.frame) - 10) and _is_footnote(as_text(frame.iloc[-1])):
        reading.note(f"Skipped the remark in {table.unit.lower()} {frame.index[-1]}, below the table.")
        frame = frame.iloc[:-1]
    first, above, last = (as_text(frame.iloc[at]) for at in (0, -2, -1))
    if table.header is None and _is_size_line([cell for cell in first if cell], frame):
        reading.note(f"Skipped {table.place(0).lower()}, which counts the nodes and edges.")
        frame = frame.iloc[1:]
        frame = frame.iloc[:, :2] if frame.shape[1] == 3 and frame.iloc[:, 2].isna().all() else frame
    elif table.header and _is_units_row(first):
        reading.note(f"Skipped {table.place(0).lower()}, which holds units or rules and no edge.")
        frame = frame.iloc[1:]
    under_words = [cell for cell, other in zip(last[1:], above[1:], strict=True) if is_word(other)]
    if titles.is_total(last[0]) and (not last[1] or (under_words and not any(under_words))):
        reading.note(f"Skipped the totals in {table.unit.lower()} {frame.index[-1]}.")
        frame = frame.iloc[:-1]
    if table.header and is_word(table.header[1]) and is_text(frame.iloc[:, 1]):
        again = (frame.iloc[:, 1] == table.header[1]).to_numpy(dtype=bool, na_value=False)
        if again.any() and (again := again & (frame.iloc[:, 0] == table.header[0]).to_numpy(dtype=bool)).any():
            reading.note(f"Skipped {counted(int(again.sum()), 'repeat')} of the header.")
            frame = frame[~again]
    return table if frame is table.frame else replace(table, frame=frame)


def _is_footnote(cells: list[str]) -> bool:
    return not any(cells[1:]) and (": " in cells[0] or cells[0].startswith("*") or len(cells[0].split()) > 4)


def _is_units_row(cells: list[str]) -> bool:
    fillers = [cell for cell in cells[:2] if re.fullmatch(r"|:?-+:?|\(.*\)|\[.*\]", cell)]
    return len(fillers) == 2 and (any(fillers) or len(cells) == 3) and not any(map(is_number, cells))


def _is_size_line(cells: list[str], frame: pd.DataFrame) -> bool:
    if len(cells) not in (2, 3) or not all(map(str.isdecimal, cells)) or int(cells[-1]) != len(frame) - 1:
        return False
    top, size = max(to_numbers(frame.iloc[1:, side]).max() for side in (0, 1)), int(cells[0])
    return top <= size and (cells[0] == cells[1] if len(cells) == 3 else size <= top + 1 and int(cells[1]) > top)


def _check_lengths(table: Table) -> None:
    """Without a header, rows of unequal length may be names cut at a space, or lists of names."""
    frame = table.frame
    named = not mostly_numbers(table.sample[table.titles[:2][-1]][:50])
    for title in (title for title in table.titles[2:] if frame[title].hasnans):
        present = frame[title].notna().to_numpy()
        extras = as_text(frame[title][present].iloc[:200])
        if not any(extras) or (not any(map(is_word, extras)) and (named or any("." in cell for cell in extras))):
            continue
        short, long = present.argmin(), present.argmax()
        usual, row = (short, long) if present.mean() <= 0.5 else (long, short)
        raise UnclearFileError(
            f"{table.place(int(row))} has {frame.iloc[row].count()} cells, but {table.place(int(usual)).lower()} has "
            f"{frame.iloc[usual].count()}. If a name holds the separator, put it in quotation marks. Otherwise, what "
            "do the rows hold?",
            [NEIGHBOURS, MEETINGS, Interpretation("An edge in each row, and its values", {"format": "edges"})],
        )


def _stated_direction(table: Table, others: list[str]) -> bool | np.ndarray | None:
    for title in others:
        meaning = FLAGS if titles.words(title) in (["directed"], ["is", "directed"]) else ONE_WAY
        if table.sample[title][0].lower() in meaning:
            codes, kinds = pd.factorize(table.frame[title].astype(TEXT).fillna(""))
            if all(kind.lower() in meaning or not kind for kind in kinds):
                usual = meaning[kinds[0].lower()]
                return np.array([meaning.get(kind.lower(), usual) for kind in kinds])[codes]
    stated = {bool(match[1]) == bool(match[2]) for text in table.comments if (match := _DIRECTION.search(text))}
    return stated.pop() if len(stated) == 1 else None
