"""CSV and other delimited text: finding the separator and the comments. Also networkx's edge and adjacency lists."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.layout import find_table
from sbmviz.formats.tables.name_lists import read_rows
from sbmviz.formats.tables.splitter import COMMENT_MARKS, SPACES, Splitter
from sbmviz.formats.tables.table import Table, cells_at, top_rows
from sbmviz.formats.values.cells import is_number, mostly_numbers
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import counted

_SEPARATORS = ("\t", ";", ",", "|")
# Short rows of a tabbed file are repaired only up to this many, and this width.
_MOST_ROWS, _MOST_COLUMNS = 2_000, 200
_STATED = re.compile(rb'"?sep=([\t;,|: ])"?[,;]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_QUOTED_WORD = re.compile(r'(^|[\s,;|])"[^",;|\t]+"($|[\s,;|])')
_QUOTED_ROW_NAME = re.compile(r'"\d+"[\s,;](-?\d|NA)')
_DECIMAL_COMMA = re.compile(r"[^\s,;]+ +[^\s,;]+( +-?\d+(,\d+)?)+")
# networkx writes the nodes of a grid as "(0, 1) (0, 2)", and Python prints an edge as "('a', 'b')".
_TUPLE_NODES = re.compile(r"\([^()\"]*,[^()\"]*\)[ \t,;]\([^()\"]*\)")
_BRACKETED = re.compile(r" *[\[(]{1,2}[^()\[\]]+,[^()\[\]]+[\])]{1,2},? *")
_PROPERTY = r"""['"]{}['"]: (?:np\.\w+\()?(?:'([^']*)'|"([^"]*)"|(\[[^\]]*\]|\([^)]*\)|[^,()}}]*))"""


def read_table(data: bytes, reading: Reading, *, for_nodes: bool = False) -> Table:
    separator = None
    if stated := _STATED.match(data):
        data, separator = data[stated.end() - 1 :], stated[1].decode()
    lines, properties = _sample(data), None
    if lines and all(re.search(r"[\s,;|]\{('.*)?\}$", line) for line in lines):
        properties = pd.Series(data.decode().split("\n"), dtype=TEXT)
        lines = _sample(data := re.sub(rb"[ \t,;|]\{.*", b"", data))
    if lines and all(map(_TUPLE_NODES.match, lines)):
        data = re.sub(rb"\([^()\"\n]*\)", rb'"\g<0>"', data)
    elif lines and all(map(_BRACKETED.fullmatch, lines)):
        data = re.sub(rb"(?m)^[ \[(]+|[ \]),]+$", b"", data)
        data = re.sub(rb"(?m)(?:^|(?<=, ))'([^'\"\n]*)'", rb'"\1"', data)
    lines = _sample(data)
    separator = separator or find_separator(lines or _sample(data, comments=True))
    if for_nodes and separator == SPACES and lines and len(lines[0].split()) == 1:
        # One column of names, which may hold spaces.
        separator = "\t"
    splitter = Splitter(data, separator, _has_tags(data, lines, separator))
    grid = _split_at_spaces(splitter.grid(), reading) if separator == "\t" else splitter.grid()
    quoted = len(lines) > 1 and all(map(_QUOTED_ROW_NAME.match, lines[1:]))
    table = find_table(grid, reading, splitter, quoted)
    # R and many databases quote every word, even one that would not need it.
    every_word = sum(bool(_QUOTED_WORD.search(line)) for line in lines) > 0.9 * (len(lines) - 1) > 0
    table.separator, table.quoted_text = separator, data if every_word else b""
    if splitter.tags and (b"#" in data) and (tagged := int(table.frame.iloc[:, 0].str.startswith("#", na=False).sum())):
        reading.note(f"Read # as part of a name on {counted(tagged, 'row')}. A comment needs a space after its #.")
    if len(table.frame) and (skipped := sum(line > table.frame.index[0] for line, _ in splitter.comments)):
        reading.note(f"Skipped {counted(skipped, 'comment line')} among the rows.")
    if properties is not None:
        _add_properties(table, properties.iloc[table.frame.index - 1].set_axis(table.frame.index))
    return table


def read_adjacency_list(data: bytes, reading: Reading) -> Draft:
    """Rows that hold a node and then its neighbours."""
    rows = [cells for _, cells in Splitter(data, find_separator(_sample(data), share=0.1)).rows()]
    if any(cell.startswith("{") for cells in rows[:100] for cell in cells):
        raise ValueError(
            "This is a multi-line adjacency list. Save it as an edge list. networkx's write_edgelist does."
        )
    return read_rows(rows, "adjlist", reading)


def find_separator(lines: list[str], share: float = 0.5) -> str:
    lines = [_QUOTED.sub("q", line[:10_000]) for line in lines[-60:]]
    fits = {}
    for separator in _SEPARATORS:
        counts = Counter(line.count(separator) for line in lines if separator in line.strip(" "))
        if lines and counts.total() >= share * len(lines):
            fits[separator] = counts.total() + counts.most_common(1)[0][1]
    if not fits:
        return SPACES
    best = max(fits, key=lambda separator: fits[separator])
    last = lines[-1]
    if best == "\t":
        # Tabs are only spacing if numbers are also separated by spaces, or if rows are lined up with several.
        body = lines[1:] or lines
        mixed = any(re.search(r"\S +\S", line) for line in body) and all(map(is_number, " ".join(body).split()))
        uneven = len({line.count("\t") for line in body}) > 1
        aligned = uneven and len({len(line.split()) for line in lines}) == 1
        return SPACES if mixed or (aligned and not any(re.search(r"\S +\S", line) for line in lines)) else best
    if best == ";" and fits.get(",") == fits[";"] and last.count(",") > last.count(";"):
        return ";" if ", " in last else ","
    if best == "," and all(_DECIMAL_COMMA.fullmatch(line.strip()) for line in lines if "," in line):
        return SPACES
    return best


def _sample(data: bytes, comments: bool = False) -> list[str]:
    lines: list[str] = []
    for match in re.finditer(rb"[^\n]+", data):
        line = match[0][:100_000]
        if line.strip(b" \t,;") and (comments or not line.lstrip().startswith(COMMENT_MARKS)):
            lines.append(line.decode(errors="ignore"))
        if len(lines) == 100 or (match.end() > 1 << 22 and len(lines) > 2):
            break
    return lines


def _has_tags(data: bytes, lines: list[str], separator: str) -> bool:
    """Whether rows that start with "#word" are edges, and not comments or a header."""
    split = None if separator == SPACES else separator
    rows = [line.split(split) for line in lines]
    everything = [line.split(split) for line in _sample(data, comments=True)]
    tagged = [row for row in everything if len(row) > 1 and re.match(r"#[^\s#]", row[0])]
    if any(re.match(r"\s*#\w", cell) for row in rows + tagged for cell in row[1:2]):
        return True
    if mostly_numbers(row[0].strip('" ') for row in rows[1:] or rows if row):
        return False
    if len(lines) < 2:
        return len(tagged) > 1 or bool(lines and tagged and everything[0] not in tagged and split)
    # Marked lines above all the others are a preamble.
    first = everything.index(rows[0]) if rows[0] in everything else len(everything)
    above = [row for row in everything[:first] if row in tagged]
    below = [row for row in everything[first:] if row in tagged and len(row) == len(rows[-1])]
    if split is None:
        return len(below) > 2
    return bool(below) or not above or (len(above) > 2 and all(len(row) == len(rows[-1]) for row in above))


def _split_at_spaces(grid: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Repair rows with a space typed for a tab. A short row is split if that fills it with numbers and known names."""
    if not 1 < grid.shape[1] <= _MOST_COLUMNS or not grid[grid.shape[1] - 1].hasnans:
        return grid
    rows = top_rows(grid)
    # Any row with all its tabs is as wide as the table, but a stray cell may make one wider.
    width = max(size for size in map(len, rows) if sum(len(row) >= size for row in rows) >= len(rows) / 4)
    full = [row for row in rows if len(row) == width]
    short = np.flatnonzero(grid[width - 1].isna())
    if width < 2 or not 0 < len(short) <= _MOST_ROWS:
        return grid
    numeric = [mostly_numbers(cells_at(full[1:] or full, at)) for at in range(width)]
    spaced, split = any(" " in cell for row in full[1:] for cell in row), {}
    again = {at: " ".join(grid.iloc[at].dropna()).split() for at in short.tolist()}
    pieces = list({cell for row in again.values() for cell in row})
    known = {c for at in range(width) if not numeric[at] for c in grid[at][grid[at].isin(pieces)].unique()}
    for at, row in again.items():
        names = [cell for cell, is_numeric in zip(row, numeric, strict=False) if not (is_numeric and is_number(cell))]
        # "New York" is one name, unless "New" and "York" are nodes, or no name has a space and one of them is a node.
        nodes = known.issuperset(names) or (not spaced and known.intersection(names) and at > 0)
        if len(row) == width and len(names) == numeric.count(False) and nodes:
            split[at] = row
    if split:
        grid = grid.copy()
        for place in range(width):
            grid.iloc[list(split), place] = [row[place] for row in split.values()]
        reading.note(f"Read a space as a tab on {counted(len(split), 'line')}, such as line {grid.index[min(split)]}.")
    return grid


def _add_properties(table: Table, lines: pd.Series) -> None:
    """Columns for the keys of the dictionaries that networkx writes after each pair."""
    keys = dict.fromkeys(re.findall(r"[{ ]'([^']+)': ", " ".join(lines.iloc[:10_000])))
    for key in list(keys)[:50]:
        forms = lines.str.extract(_PROPERTY.format(re.escape(key))).fillna("")
        table.frame[key] = forms[0] + forms[1] + forms[2]
