"""Tables with one edge a row."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sbmviz.dtypes import TEXT
from sbmviz.formats.drafts.draft import Draft, two_mode_draft
from sbmviz.formats.drafts.spellings import note_similar_names
from sbmviz.formats.reading import Reading, listed, pick, quoted
from sbmviz.formats.tables.ends import Ends
from sbmviz.formats.tables.modes import are_numbered_apart
from sbmviz.formats.tables.relations import check_ties, stack_relations
from sbmviz.formats.tables.survey import Survey
from sbmviz.formats.tables.table import WIDE, Table
from sbmviz.formats.tables.weight import about_ends, choose_weight
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import (
    FLAGS,
    as_text,
    blank,
    is_number,
    is_text,
    is_word,
    matches,
    mostly_numbers,
    to_numbers,
)
from sbmviz.formats.values.numbering import number_nodes
from sbmviz.network import counted

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b", re.IGNORECASE)
_DIRECTION = re.compile(r"(?<!not )(?<!non-)\b(un)?directed\b(?! by)(\W*(false|no|0)\b)?", re.IGNORECASE)
_ONE_WAY = {"directed": True, "undirected": False, "mutual": False}


def read_edges(table: Table, reading: Reading, judged: Ends | None = None) -> Draft:
    """`judged` holds the evidence on the columns, if that has been gathered."""
    reading.found_format = "edges"
    konect = konect_kind(table)
    reading.endpoints = ends = _choose_ends(table, reading, judged)
    _check_rows(table, ends, ragged=bool(konect or reading.columns or reading.format))
    draft = _numbered(table, ends, reading)
    draft.values = {title: column for title, column in table.frame.items() if title not in ends}
    reading.about_ends = about_ends(table, ends)
    draft.weight = choose_weight(table, ends, draft, reading.about_ends)
    draft.lines, draft.unit, draft.untyped = table.frame.index, table.unit, not table.typed
    others = [title for title in table.titles[:200] if title not in ends]
    draft.directed = konect == "asym" if konect else _stated_direction(table, others)
    if reading.format == "relations":
        stack_relations(draft, table, reading)
    elif not konect:
        check_ties(draft, table, reading)
    return draft


def konect_kind(table: Table) -> str | None:
    return next((match[1].lower() for text in table.comments if (match := _KONECT.match(text))), None)


def _choose_ends(table: Table, reading: Reading, judged: Ends | None) -> tuple[str, str]:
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
        ends, why = (names[0], names[1]), ""
    else:
        judged = judged or Ends(Survey(table))
        best = judged.decide() if len(names) > 2 else judged.choices[0]
        first, second = judged.pair_of(best)
        ends, why = (first.title, second.title), best.reasons()
    if len(names) > 2:
        why = f": {why}" * bool(why)
        reading.note(f"Read the edges from {quoted(ends[0])} and {quoted(ends[1])}, of {len(names)} columns{why}.")
    return ends


def _numbered(table: Table, ends: tuple[str, str], reading: Reading) -> Draft:
    """The edges between one set of nodes, or between two."""
    source, target = _whole_numbers(table.frame[ends[0]], table.frame[ends[1]], reading)
    by_title = table.header is not None and titles.are_two_kinds(*ends) and mostly_numbers(table.sample[ends[0]][:50])
    konect = konect_kind(table)
    if not (reading.two_mode or (reading.two_mode is None and (konect == "bip" or by_title))):
        draft = Draft(*number_nodes(source, target))
        if reading.two_mode is False or konect or not are_numbered_apart(draft, ends, reading):
            note_similar_names(draft.names, reading)
            _note_stars(draft, ends, reading)
            return draft
    (left, first), (right, second) = number_nodes(source), number_nodes(target)
    return two_mode_draft(left[:, 0], right[:, 0], first, second, ends if table.header else ("left", "right"), reading)


def _note_stars(draft: Draft, ends: tuple[str, str], reading: Reading) -> None:
    """Members and their clubs look just like nodes and their labels, so this is no reason to ask."""
    rows = len(draft.edges)
    if 10 <= rows <= len(draft.names) and not reading.columns:
        sources, targets = (np.count_nonzero(np.bincount(side)) for side in draft.edges.T)
        if sources == rows and 1 < targets <= rows / 5:
            reading.note(
                f"Each name in {quoted(ends[0])} has one edge, to one of {targets:,} others. If those are its labels, "
                "give this table as nodes, beside a table of edges."
            )


def without_extras(table: Table, reading: Reading) -> Table:
    """The table without rows that are plainly no edges: counts on top, totals below, and the header again."""
    frame = table.frame
    if frame.empty:
        raise ValueError("The table has no rows of edges. Export it again.")
    if frame.shape[1] < 2 or len(frame) < 2 or not is_text(frame.iloc[:, 0]):
        return table
    first, last = as_text(frame.iloc[0]), as_text(frame.iloc[-1])
    if table.header is None and _is_size_line([cell for cell in first if cell], frame):
        reading.note(f"Skipped {table.place(0).lower()}, which counts the nodes and edges.")
        frame = frame.iloc[1:]
        frame = frame.iloc[:, :2] if frame.shape[1] == 3 and frame.iloc[:, 2].isna().all() else frame
    elif table.header and _is_units_row(first):
        reading.note(f"Skipped {table.place(0).lower()}, which holds units or rules and no edge.")
        frame = frame.iloc[1:]
    if titles.is_total(last[0]) and (not last[1] or _holds_sums(last, as_text(frame.iloc[-2]))):
        reading.note(f"Skipped the totals in {table.place(-1).lower()}.")
        frame = frame.iloc[:-1]
    if table.header and is_word(table.header[1]) and is_text(frame.iloc[:, 1]):
        again = (frame.iloc[:, 1] == table.header[1]).to_numpy(dtype=bool, na_value=False)
        if again.any() and (again := again & (frame.iloc[:, 0] == table.header[0]).to_numpy(dtype=bool)).any():
            reading.note(f"Skipped {counted(int(again.sum()), 'repeat')} of the header.")
            frame = frame[~again]
    if frame.empty:
        raise ValueError("The table has no rows of edges. Export it again.")
    return table if frame is table.frame else replace(table, frame=frame)


def _holds_sums(last: list[str], above: list[str]) -> bool:
    """Whether the row is blank under every column of words but the first, and there are some."""
    under_words = [cell for cell, other in zip(last[1:], above[1:], strict=True) if is_word(other)]
    return bool(under_words) and not any(under_words)


def _is_units_row(cells: list[str]) -> bool:
    fillers = sum(bool(re.fullmatch(r"|:?-+:?|\(.*\)|\[.*\]", cell)) for cell in cells[:3])
    return fillers >= 2 and not any(map(is_number, cells)) and not (is_word(cells[0]) and not cells[1])


def _is_size_line(cells: list[str], frame: pd.DataFrame) -> bool:
    if len(cells) not in (2, 3) or not all(map(str.isdecimal, cells)) or int(cells[-1]) != len(frame) - 1:
        return False
    top = max(to_numbers(frame.iloc[1:, side]).max() for side in (0, 1))
    if len(cells) == 3:
        return cells[0] == cells[1] and top <= int(cells[0])
    return top <= int(cells[0]) <= top + 1 and int(cells[1]) > top


def _check_rows(table: Table, ends: tuple[str, str], ragged: bool) -> None:
    frame = table.frame
    for title in ends:
        if frame[title].dtype == object and frame[title].iloc[:1000].map(type).isin([list, dict, np.ndarray]).any():
            raise ValueError(f"The column {quoted(title)} holds lists, but an end of an edge is one name. Set columns.")
        if (absent := blank(frame[title])).any():
            row, count = int(absent.argmax()), int(absent.sum())
            more = f", like {counted(count - 1, 'more row')}" if count > 1 else ""
            text = quoted(" ".join(filter(None, as_text(frame.iloc[row]))))
            raise ValueError(
                f"{table.place(row)} ({text}) has no node in {quoted(title)}{more}. "
                "An edge needs two nodes; list nodes without edges in a node table."
            )
    if table.header is not None or ragged or table.unit != "Line":
        return
    # Without a header, rows of unequal length may be names cut at a space, or lists of neighbours.
    named = not mostly_numbers(table.sample[ends[1]][:50])
    for title in table.titles[2:]:
        present = frame[title].notna().to_numpy()
        if present.all():
            continue
        extras = as_text(frame[title][present].iloc[:200])
        if not any(extras) or (not any(map(is_word, extras)) and (named or any("." in cell for cell in extras))):
            continue
        row, usual = (
            (present.argmax(), present.argmin()) if present.mean() <= 0.5 else (present.argmin(), present.argmax())
        )
        raise ValueError(
            f"{table.place(int(row))} has {frame.iloc[row].count()} cells, but {table.place(int(usual)).lower()} has "
            f"{frame.iloc[usual].count()}. Put quotation marks around names that hold the separator, or set format "
            "to adjlist for lists of neighbours, or to edges to ignore the extra cells."
        )


def _whole_numbers(source: pd.Series, target: pd.Series, reading: Reading) -> tuple[pd.Series, pd.Series]:
    """Ids that a program turned into floats, as numpy's savetxt does and pandas does to a column with a gap."""
    forms = [
        "float"
        if column.dtype.kind == "f" or (is_text(column) and _all_match(column, r"\d+\.0+|\d\.\d{6,}e\+\d+"))
        else "integer"
        if column.dtype.kind in "iu" or (is_text(column) and _all_match(column.iloc[:50], r"0|[1-9]\d*"))
        else "text"
        for column in (source, target)
    ]
    if "float" not in forms or "text" in forms:
        return source, target
    if forms == ["float", "float"] and is_text(source) and "e" not in source.iloc[0]:
        return source, target
    values = [to_numbers(source), to_numbers(target)]
    if not all(((np.abs(numbers) < 2**53) & (numbers == np.floor(numbers))).all() for numbers in values):
        return source, target
    reading.note("Read ids that were stored with a decimal point as whole numbers, so that 7.0 is node 7.")
    return pd.Series(values[0].astype(np.int64)), pd.Series(values[1].astype(np.int64))


def _all_match(column: pd.Series, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, column.iloc[0])) and bool(matches(column, pattern).all())


def _stated_direction(table: Table, others: list[str]) -> bool | np.ndarray | None:
    for title in others:
        meaning = FLAGS if titles.words(title) in (["directed"], ["is", "directed"]) else _ONE_WAY
        if table.sample[title][0].lower() in meaning:
            codes, kinds = pd.factorize(table.frame[title].astype(TEXT).fillna(""))
            if all(kind.lower() in meaning or not kind for kind in kinds):
                usual = meaning[kinds[0].lower()]
                return np.array([meaning.get(kind.lower(), usual) for kind in kinds])[codes]
    stated = {bool(match[1]) == bool(match[2]) for text in table.comments if (match := _DIRECTION.search(text))}
    return stated.pop() if len(stated) == 1 else None
