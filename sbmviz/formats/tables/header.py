"""Whether the first row, or the comment above it, holds titles, and which columns they stand over."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd

from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.table import Row, cells_at, recurs, refitted
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import DATE, as_text, is_label, is_number, is_word, mostly_numbers, to_number
from sbmviz.text.words import quoted

# Entries beyond this many columns add nothing to the evidence.
_WIDE = 200


def is_header(grid: pd.DataFrame, rows: list[Row], width: int, reading: Reading, unit: str) -> bool:
    """Whether the first row holds titles. Without strong evidence this guesses, as only one edge is at stake."""
    first, body = rows[0], rows[1:]
    if len(first) == 1 < width or any(cell.endswith(",") for cell in first):
        first = refitted(first, width)
    chosen, words = {str(title).casefold() for title in reading.columns or ()}, filter(is_word, first)
    if (chosen and chosen <= set(map(str.casefold, words))) or _is_plainly_header(grid, first, body, width):
        return True
    if not all(map(is_word, filter(None, first))) or min(len(first), width) < 2 or not all(first[:2]):
        return width == 1 and titles.is_list(first[0])
    ends = grid.iloc[1:, : min(width, 3)]
    copies = (ends.iloc[:, 0] == first[0]) & (ends.iloc[:, 1] == first[1])
    if any((column.isin(first[:2]) & ~copies).any() for _, column in ends.items()):
        return False
    # "n1,n2" above "n3,n4" is an edge, and above "Ann,Bob" a header.
    alike = any(_stem(row[0]) == _stem(first[0]) for row in body if row != first)
    if not alike and titles.are_usual(first):
        return True
    guess = not alike and _stands_out(first, body)
    taken, other = ("titles", "an edge") if guess else ("an edge", "titles")
    if not alike and not (guess and len(body) >= 10):
        text = f"Took {unit.lower()} {grid.index[0]} ({quoted(', '.join(first[:2]))}) for {taken}."
        reading.warn(f"{text} Its names appear nowhere else.", f"Take it for {other}", header=not guess)
    return guess


def has_row_names(header: Row, rows: list[Row], spaced: bool, quoted: bool) -> bool:
    """Whether a header that is one cell short lacks its first cell, as R writes it, and not its last."""
    names, second, third, last = (cells_at(rows, at) for at in (0, 1, 2, len(header)))
    if len(set(names)) < len(names):
        return False
    if quoted or set(names) & set(header) or (not mostly_numbers(names) and not any(map(is_word, second + last))):
        return True
    if not all(map(str.isdigit, names)) or not any(last):
        return False
    if any(map(is_word, second)) or (len(header) > 4 and not titles.endpoint_pairs(header[:2])):
        return True
    if names == [str(number + 1) for number in range(len(names))]:
        return len(header) > 2 or (all(map(str.isdigit, last)) and (spaced or _shares(last, second, 2)))
    if len(header) > 2 and not titles.endpoint_pairs(header[:2]):
        return names == list(map(str, range(len(names)))) or not _shares(second, names, 3)
    return len(rows) > 3 and _shares(third, second, 3) and not _shares(second, names, 3)


def _shares(cells: Row, others: Row, least: int) -> bool:
    """Whether there are at least `least` different cells, and half of them are among the others."""
    return len(set(cells)) >= least and len(set(cells) & set(others)) >= len(set(cells)) / 2


def names_ends(rows: list[Row]) -> bool:
    """Whether the first row is a header beyond doubt."""
    return bool(titles.endpoint_pairs(rows[0], weak=False)) and not recurs(rows[0], rows[1:])


def comment_header(comment: str, width: int) -> Row | None:
    """The cells of a comment that has one for each column."""
    text = comment.lstrip("#%/")
    for separator in ("\t", ",", ";", "|", None):
        # "Nodes: 7 Edges: 9" states facts, but among many tabbed titles a colon is part of one.
        if ":" in text and (separator != "\t" or width < 3 or text.count(":") >= width):
            continue
        for body in (text.strip(), text):
            cells = [cell.strip().strip('"') for cell in body.split(separator)]
            if len(cells) == width > 1 and not any(map(is_number, cells)):
                return cells
    return None


def reads_as_titles(cells: Row, comment: str) -> bool:
    """Prose has commas too, but it has no tabs, and seldom as many commas as a wide table."""
    known = titles.is_index(cells[0]) or any(map(titles.is_weight, cells[2:])) or all(map(titles.is_noun, cells[:2]))
    short = all(len(cell.split()) < 4 for cell in cells) or (len(cells) > 3 and not comment.endswith("."))
    return known or "\t" in comment.lstrip("#%/").strip() or (bool(re.search(r"[\t,;|]", comment)) and short)


def _is_plainly_header(grid: pd.DataFrame, first: Row, body: list[Row], width: int) -> bool:
    # In contact tracing the first case has a blank source, but its other end is a name like those below.
    first_case = recurs(first, body) and any(map(is_label, cells_at(body, 1)))
    blank_corner = first[0] == "" and width > 2 and any(first[1:3]) and not first_case
    if names_ends([first, *body]) or blank_corner or _labels_matrix(grid, first, body, width):
        return True
    columns = [(title, cells_at(body, at)) for at, title in enumerate(first[: min(width, 50)])]
    over_numbers = [is_word(title) for title, cells in columns if mostly_numbers(cells)]
    dated = any(title.isalpha() and cells[1:] and all(map(DATE.match, cells)) for title, cells in columns)
    over_blanks = is_word(first[0]) and body[1:] and not any(cells_at(body, 0))
    return sum(over_numbers) >= 2 or (bool(over_numbers == [True] or dated or over_blanks) and not recurs(first, body))


def _stem(cell: str) -> str:
    return re.sub(r"\d+|(?<=[\W_])\w$", "", cell)


def _stands_out(first: Row, body: list[Row]) -> bool:
    """Whether the row is written in another style than the rest, or is the only one that touches no other."""
    seen = Counter(cell for row in body for cell in row[:2])
    lonely = sum(all(seen[cell] == 1 for cell in row[:2]) for row in body)
    own, rest = ({(c.islower(), c.isupper(), any(map(str.isdigit, c))) for c in cells} for cells in (first[:2], seen))
    return (len(body) > 1 and len(rest) == 1 and rest.isdisjoint(own)) or (len(body) >= 10 and lonely <= len(body) / 50)


def _labels_matrix(grid: pd.DataFrame, first: Row, body: list[Row], width: int) -> bool:
    """Whether the first row names the columns of a matrix, perhaps with numbers."""
    if len(grid) == width + 1 > 3 and len(set(first)) == width and all(map(str.isdigit, first)):
        size = min(10, *map(len, body), len(body))
        corner = np.nan_to_num([[to_number(cell) for cell in row[:size]] for row in body[:size]])
        if not corner.diagonal().any() and (width > 4 or (corner == corner.T).all()):
            return True
        if (corner[:, 0] % 1).any() or (width > 3 and first in ([str(at + n) for at in range(width)] for n in (0, 1))):
            return True
    labels = first[-(width - 1) :] if len(first) in (width, width - 1) else first[1:]
    values = [cell for row in body for cell in row[1:_WIDE]]
    wordy = sum(is_label(cell) for cell in values) > len(values) / 5
    if len(labels) < 2 or len(set(labels)) < len(labels) or wordy:
        return False
    gappy = sum(cell == "" or to_number(cell) == 0 for cell in values) >= len(values) / 4
    numbers = [to_number(cell) for cell in labels[:_WIDE]]
    top = np.nanmax([0, *map(to_number, values)])
    # A symmetric matrix without labels also has its first row again as its first column.
    bare = len(first) == width and not any(map(is_word, first[:_WIDE]))
    if bare and not _are_ids(numbers, top, sparse=sum(to_number(cell) == 0 for cell in values) > 2 * len(body)):
        return False
    square = len(grid) - 1 == len(labels) and set(labels) == set(as_text(grid.iloc[1:, 0]))
    if square and (len(labels) > 2 or not bare):
        return True
    return len(labels) > 2 and gappy and (np.min(numbers) > top or all(map(is_word, labels[:_WIDE])))


def _are_ids(numbers: list[float], top: float, sparse: bool) -> bool:
    """Whether distinct numbers differ from the entries below them: whole, and in order or on another scale."""
    if any(number % 1 for number in numbers):
        return False
    counting = sorted(numbers) == [min(numbers) + step for step in range(len(numbers))]
    rising = len(numbers) > 7 and all(one < other for one, other in pairwise(numbers))
    return sparse or counting or rising or min(numbers) > 3 * top
