"""Finding the table in a grid of cells: titles above it, its header, and rows that do not fit."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from sbmviz.formats.reading import Reading, quoted
from sbmviz.formats.tables.table import SAMPLE_CELLS, Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import as_text, blank, is_number, is_word, mostly_numbers, to_number, to_numbers
from sbmviz.network import counted, distinct_titles

Row = list[str]
_PREAMBLE_ROWS = 30


def find_table(
    grid: pd.DataFrame,
    reading: Reading,
    comments: Sequence[tuple[int, str]] = (),
    *,
    spaced: bool = False,
    unit: str = "Line",
) -> Table:
    """`spaced` says that cells were parted by spaces, so that a title or a name may have been cut into words."""
    if grid.empty:
        raise ValueError("The file holds no rows of data. Export it again.")
    top = grid.iloc[: max(12, min(200, SAMPLE_CELLS // grid.shape[1]))]
    rows = [[cell for cell in row if isinstance(cell, str)] for row in top.to_numpy(dtype=object).tolist()]
    width = Counter(map(len, reversed(rows[1:] or rows))).most_common(1)[0][0]
    start = _preamble(rows, top.index.tolist(), width)
    if start:
        first = " ".join(filter(None, rows[0]))
        reading.note(f"Skipped {counted(start, unit.lower())} above the table, from {quoted(first)}.")
    above = [text for line, text in comments if line < grid.index[start]]
    grid, rows = grid.iloc[start:], rows[start:]
    remarked = _comment_header(above[-1], width) if above and reading.header is not False else None
    header: Row | None = None
    if remarked and (reading.header or titles.endpoint_pairs(remarked)) and not _names_endpoints(rows):
        header = remarked
    elif reading.header or (reading.header is None and _is_header(grid, rows, width, reading, unit)):
        header = _refitted(rows[0], width) if spaced or len(rows[0]) == 1 else rows[0]
        grid, rows = grid.iloc[1:], rows[1:]
    elif remarked and _reads_as_titles(remarked, above[-1]):
        header = remarked
    if header is not None and len(header) == width - 1 and _has_row_names(header, rows, spaced):
        header = ["", *header]
    grid = _fitted(grid, header, width, spaced, unit)
    written = None if header is None else (header + [""] * grid.shape[1])[: grid.shape[1]]
    names = [title or f"column {at + 1}" for at, title in enumerate(written or [""] * grid.shape[1])]
    return Table(grid.set_axis(distinct_titles(names), axis=1), written, above, unit)


def _column(rows: list[Row], position: int) -> Row:
    return [row[position] for row in rows if position < len(row)]


def _recurs(row: Row, others: list[Row]) -> bool:
    names = set(filter(is_word, row))
    return any(names.intersection(other) for other in others if other != row)


def _names_endpoints(rows: list[Row]) -> bool:
    """Whether the first row is a header beyond doubt."""
    return bool(titles.endpoint_pairs(rows[0], weak=False)) and not _recurs(rows[0], rows[1:])


def _preamble(rows: list[Row], lines: list[int], width: int) -> int:
    """How many rows stand above the header, or above the data if there is no header."""
    for at, row in enumerate(rows[:_PREAMBLE_ROWS]):
        plain = titles.endpoint_pairs(row, weak=False) or {"Vertex", "Vertex 1"}.intersection(row)
        if plain and not any(_recurs(earlier, rows[at:]) for earlier in rows[: at + 1]):
            if not any(all(map(is_number, earlier[:2])) and len(earlier) > 1 for earlier in rows[:at]):
                return at
            break
    numeric = [at for at in range(min(width, 50)) if mostly_numbers(_column(rows[len(rows) // 2 :], at))]

    def wordy(row: Row) -> bool:
        return bool(numeric) and not any(is_number(row[at]) for at in numeric if at < len(row))

    start = 0
    for at, row in enumerate(rows[: min(_PREAMBLE_ROWS, len(rows) - 1)]):
        following, filled = rows[at + 1], sum(map(bool, row))
        if _recurs(row, rows[at + 1 :]) and (len(row) >= width - 1 or not numeric):
            break
        over_header = wordy(following) and any(map(is_word, (following[n] for n in numeric if n < len(following))))
        over_header = over_header and any(map(is_word, following[:2]))
        set_apart = lines[at + 1] > lines[at] + 1 and lines[-1] - lines[at + 1] < 1.5 * (len(rows) - at)
        if over_header:
            is_title = any(map(is_word, row)) and (wordy(row) or set_apart or len(row) != width)
        elif set_apart and all(map(is_word, following)) and len(rows) > at + 3:
            is_title = any(map(is_word, row)) and (len(row) != width or not _recurs(following, rows[at + 2 :]))
        elif filled == 1:
            is_title = width > 1 and (set_apart or not titles.endpoint_pairs(_refitted(row, width)))
        else:
            prose = is_word(row[0]) and len(_refitted(row, width)) not in (width, width - 1)
            is_title = prose and (set_apart or (wordy(row) and len(row) > width and all(map(is_number, following))))
        if is_title:
            start = at + 1
        elif not is_word(row[0]) or filled >= width:
            break
    return start


def _refitted(row: Row, width: int) -> Row:
    """A header that was typed with another separator than the rows, split again."""
    text = " ".join(row)
    for separator in ",;|\t":
        if text.count(separator) == width - 1 > 0:
            return [cell.strip() for cell in text.split(separator)]
    return text.split() if len(text.split()) == width else row


def _comment_header(comment: str, width: int) -> Row | None:
    text = comment.lstrip("#%/")
    for separator in ("\t", ",", ";", "|", None):
        for body in (text.strip(), text):
            cells = [cell.strip().strip('"') for cell in body.split(separator)]
            if len(cells) == width > 1 and not any(map(is_number, cells)) and ":" not in text:
                return cells
    return None


def _reads_as_titles(cells: Row, comment: str) -> bool:
    known = titles.is_index(cells[0]) or any(map(titles.is_weight, cells[2:])) or all(map(titles.is_noun, cells[:2]))
    return known or (bool(re.search(r"[\t,;|]", comment)) and all(len(cell.split()) < 4 for cell in cells))


def _style(cell: str) -> tuple[bool, ...]:
    return cell.islower(), cell.isupper(), any(map(str.isdigit, cell))


def _is_header(grid: pd.DataFrame, rows: list[Row], width: int, reading: Reading, unit: str) -> bool:
    first, body = rows[0], rows[1:]
    if len(first) == 1 < width or any(cell.endswith(",") for cell in first):
        first = _refitted(first, width)
    if _names_endpoints([first, *body]) or (first[0] == "" and width > 2 and any(first[1:3])):
        return True
    if reading.columns and {str(title).casefold() for title in reading.columns} <= {
        cell.casefold() for cell in first if is_word(cell)
    }:
        return True
    numeric = [at for at in range(min(width, len(first), 50)) if mostly_numbers(_column(body, at))]
    if _labels_matrix(grid, first, body, width):
        return True
    words = sum(is_word(first[at]) for at in numeric)
    if words >= 2 or (words == len(numeric) == 1 and not _recurs(first, body)):
        return True
    if not all(map(is_word, filter(None, first))) or min(len(first), width) < 2 or not all(first[:2]):
        return False
    ends = grid.iloc[1:, : min(width, 3)]
    copies = (ends.iloc[:, 0] == first[0]) & (ends.iloc[:, 1] == first[1])
    if any((column.isin(first[:2]) & ~copies).any() for _, column in ends.items()):
        return False
    # "n1,n2" above "n3,n4" is an edge, and above "Ann,Bob" a header.
    shape = re.sub(r"\d+|(?<=[\W_])\w$", "", first[0])
    alike = any(re.sub(r"\d+|(?<=[\W_])\w$", "", row[0]) == shape for row in body if row != first)
    if not alike and (
        titles.endpoint_pairs(first) or sum(map(titles.is_noun, first)) >= 2 or any(map(titles.is_weight, first[2:]))
    ):
        return True
    seen = Counter(cell for row in body for cell in row[:2])
    lonely = sum(all(seen[cell] == 1 for cell in row[:2]) for row in body)
    styles = {_style(cell) for cell in seen}
    unlike = len(body) > 1 and len(styles) == 1 and not styles.intersection(map(_style, first[:2]))
    is_header = not alike and (unlike or (len(body) >= 10 and lonely <= len(body) / 50))
    place, text = f"{unit.lower()} {grid.index[0]}", quoted(", ".join(first[:2]))
    reading.note(
        f"Took {place} ({text}) for {'a header' if is_header else 'an edge'}, although it could be "
        f"{'an edge' if is_header else 'a header'}: its names appear nowhere else. Set header to decide."
    )
    return is_header


def _labels_matrix(grid: pd.DataFrame, first: Row, body: list[Row], width: int) -> bool:
    """Whether the first row names the columns of a matrix, perhaps with numbers."""
    if len(grid) == width + 1 > 3 and len(set(first)) == width and all(map(str.isdigit, first)):
        size = min(10, *map(len, body), len(body))
        corner = np.nan_to_num([[to_number(cell) for cell in row[:size]] for row in body[:size]])
        if not corner.diagonal().any() and (width > 4 or (corner == corner.T).all()):
            return True
    labels = first[-(width - 1) :] if len(first) in (width, width - 1) else first[1:]
    values = [cell for row in body for cell in row[1:]]
    if (
        len(labels) < 2
        or len(set(labels)) < len(labels)
        or sum(is_word(cell) and cell not in "xX" for cell in values) > len(values) / 5
    ):
        return False
    square = len(grid) - 1 == len(labels) and set(labels) == set(as_text(grid.iloc[1:, 0]))
    if square and (len(labels) > 2 or len(first) < width or any(map(is_word, first))):
        return True
    zeros = sum(cell == "" or to_number(cell) == 0 for cell in values)
    tall = (
        min(map(to_number, labels)) > np.nanmax([0, *map(to_number, values)]) if all(map(is_number, labels)) else False
    )
    return len(labels) > 2 and zeros >= len(values) / 4 and (tall or all(map(is_word, labels)))


def _has_row_names(header: Row, rows: list[Row], spaced: bool) -> bool:
    """Whether a header that is one cell short lacks its first cell, as R writes it, or its last."""
    names, second, last = _column(rows, 0), _column(rows, 1), _column(rows, len(header))
    if len(set(names)) < len(names):
        return False
    if set(names) & set(header) or (not mostly_numbers(names) and not any(map(is_word, second + last))):
        return True
    counting = names == [str(number + 1) for number in range(len(names))]
    if not all(map(str.isdigit, names)) or not any(last):
        return False
    if any(map(is_word, second)) or (counting and (len(header) > 2 or (spaced and all(map(str.isdigit, last))))):
        return True
    return (
        counting
        and all(map(str.isdigit, last))
        and len(set(last) & set(second)) >= len(set(last)) / 2
        and len(set(last)) > 1
    )


def _fitted(grid: pd.DataFrame, header: Row | None, width: int, spaced: bool, unit: str) -> pd.DataFrame:
    """The grid without empty columns at its edges. A row that is longer than it can be is an error."""
    named = max((at + 1 for at, title in enumerate(header or []) if title), default=0)
    last = grid.shape[1]
    while last > max(named, min(width, 2), 0 if header else _bare_square(grid, width)) and blank(grid[last - 1]).all():
        last -= 1
    grid = grid.reindex(columns=range(named), fill_value="") if last < named else grid.iloc[:, :last]
    if header is None:
        return grid
    for position in range(len(header), last):
        filled = ~blank(grid[position])
        if filled.any() and (position >= width or (spaced and np.isnan(to_numbers(grid[position])[filled]).any())):
            row = int(filled.argmax())
            cause = "a space" if spaced else "the separator"
            raise ValueError(
                f"{unit} {grid.index[row]} has {grid.iloc[row].count()} cells, but the header has {len(header)}. "
                f"Put quotation marks around names and numbers that hold {cause}."
            )
    return grid


def _bare_square(grid: pd.DataFrame, width: int) -> int:
    return width if len(grid) == width > 3 else 0
