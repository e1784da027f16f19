"""Choosing the columns of an edge table that hold the two ends, and the one that holds a weight."""

import re
from itertools import pairwise

from sbmviz.formats.reading import Reading, listed, pick, quoted
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import (
    are_ascending,
    are_stamps,
    is_number,
    is_word,
    mostly_numbers,
    to_number,
    to_numbers,
)

_ARROW = re.compile(r"<?[-=–—]+>?|[→↔:]")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}|\d\d?:\d\d")


def choose_endpoints(table: Table, reading: Reading) -> tuple[str, str]:
    names = table.titles
    if reading.columns is not None:
        source, target = (pick(wanted, names) for wanted in reading.columns)
        if source == target:
            raise ValueError(f"Both ends of the edges are set to the column {quoted(source)}. Choose two columns.")
        return source, target
    if len(names) < 2:
        cell = f" ({quoted(table.sample[names[0]][0])})" if names and len(table.frame) else ""
        raise ValueError(
            f"{table.place(0) if cell else 'The table'} has one column{cell}, but an edge needs two. "
            "Part the two nodes with a comma, a semicolon, a tab or a space."
        )
    header = table.header or [""] * len(names)
    usable = _usable(table)
    pairs = [(names[source], names[target]) for source, target in titles.endpoint_pairs(header)]
    for pair in pairs:
        if [title.lower() for title in pair] == ["source", "target"] or set(pair) == set(usable[:2]):
            return pair
        # Titles such as "from" and "to" may be years, after two columns that plainly share their nodes.
        if set(pair) <= set(usable) and (set(pair) & set(usable[:2]) or _overlap(table, *usable[:2]) < 0.25):
            return pair
    if [title.lower() for title in header[:2]] == ["id", "label"]:
        raise ValueError("This looks like a table of nodes. Give the table of edges, and this one as nodes.")
    if len(usable) < 2:
        if len(names) == 2 and not any(map(titles.is_weight, header)):
            return names[0], names[1]
        raise ValueError(f"Cannot tell which of {listed(names)} hold the two ends of an edge. Set columns.")
    if len(usable) > 2 and _overlap(table, *usable[:2]) < 0.02:
        for pair in ((usable[1], usable[2]), (usable[0], usable[2])):
            few = min(len(set(table.sample[title])) for title in pair) < 10 and mostly_numbers(table.sample[pair[1]])
            constant = len(set(table.sample[usable[0]])) == 1 and is_word(table.sample[usable[0]][0])
            if ((constant and table.header) or not few) and _overlap(table, *pair) >= 0.1:
                return pair
    zeros = [table.sample[title].count("0") / len(table.sample[title]) for title in usable[:2]]
    if len(names) > 3 and len(table.frame) > 3 and min(zeros) >= 0.4 and reading.format is None:
        raise ValueError(
            f"The columns {listed(usable[:2])} hold many zeros, so this could be a matrix or a list of edges. "
            "Set format to matrix, or set columns."
        )
    return usable[0], usable[1]


def choose_weight(table: Table, ends: tuple[str, str], numeric: list[str], n_pairs: int) -> str | None:
    """The column whose zeros mean "no edge". `n_pairs` is the length that a melted matrix would have."""
    named = [title for title in numeric if titles.is_weight(title)]
    if named:
        return min(named, key=lambda title: ("weight" not in title.lower(), "combined" not in title.lower()))
    after = table.titles[table.titles.index(ends[1]) + 1 :]
    if not after or after[0] not in numeric or titles.is_description(after[0]):
        return None
    if not after[0].startswith("column "):
        return (
            after[0] if len(after) == 1 and len(table.frame) == n_pairs > 3 and not titles.is_index(after[0]) else None
        )
    values = to_numbers(table.frame[after[0]])
    return None if are_ascending(values) or are_stamps(values) else after[0]


def _usable(table: Table) -> list[str]:
    """The columns that could hold nodes."""
    names, sample = table.titles[:200], table.sample
    header = dict(zip(names, table.header or [], strict=False))
    usable = []
    for title in names:
        cells = [cell for cell in sample[title][:100] if cell]
        measured = cells and all(map(is_number, cells)) and any(to_number(cell) % 1 for cell in cells)
        dated = cells and all(map(_DATE.match, cells))
        arrows = len(names) > 2 and all(map(_ARROW.fullmatch, cells))
        if cells and not (measured or dated or arrows or titles.is_weight(header.get(title, ""))):
            usable.append(title)
    for title in [title for title in usable if title in header]:
        if len(usable) > 2 and (titles.is_description(header[title]) or titles.is_measure(header[title])):
            usable.remove(title)
    for title in [title for title in usable if title in header and titles.is_index(header[title])]:
        # An "id" whose names return in the next column is a node's id, not a row's.
        named = len(usable) > 2 and is_word(sample[title][0]) and _overlap(table, *usable[:2]) > 0
        if len(usable) > 2 and len(set(sample[title])) == len(sample[title]) and not named:
            usable.remove(title)
    if len(usable) > 2 and _counts_rows(table, *usable[:3]):
        del usable[0]
    # Ids such as 1.1 look like measurements, and are all there is.
    return names[:2] if len(usable) < 2 and table.header is None else usable


def _counts_rows(table: Table, first: str, second: str, third: str) -> bool:
    """Whether a column that runs 1, 2, 3 is an index, rather than the sources of a tree or a path."""
    cells = table.sample[first]
    if len(cells) < 2 or not all(cell.isdecimal() for cell in cells):
        return False
    if any(int(after) != int(before) + 1 for before, after in pairwise(cells)):
        return False
    if all(any(map(is_word, table.sample[title][:20])) for title in (second, third)):
        return True
    nodes = {*table.sample[second], *table.sample[third]}
    return len(cells) >= max(10, 1.3 * len(nodes)) and _overlap(table, second, third) >= 0.3


def _overlap(table: Table, first: str, second: str) -> float:
    one, other = set(table.sample[first]), set(table.sample[second])
    return len(one & other) / max(1, len(one | other))
