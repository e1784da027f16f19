"""Deciding whether a table is a matrix, and which columns would be its labels and its entries."""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from sbmviz.formats.tables.multirow_header import forward_filled
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import TICKS, as_text, blank, empty_share, folded, is_label, mostly_numbers, to_number


class Confidence(IntEnum):
    """How sure it is that a table is a matrix. LIKELY is preferred to an edge list, and POSSIBLE asks the user."""

    NONE, POSSIBLE, LIKELY, CERTAIN = range(4)


Verdict = tuple[Confidence, str]
_NO: Verdict = Confidence.NONE, ""


def as_matrix(table: Table) -> tuple[Table, Confidence, str]:
    """The table with its row labels first and its entries after them, how surely it is a matrix, and why."""
    if titles.are_plain_ends(*[*table.titles, ""][:2]) and table.titles[1] not in table.sample[table.titles[0]]:
        return table, *_NO
    rearranged, most = _rearranged(table)
    if rearranged is not table and (verdict := judge_matrix(rearranged))[0]:
        return rearranged, min(verdict[0], most), verdict[1]
    return table, *judge_matrix(table)


def _rearranged(table: Table) -> tuple[Table, Confidence]:
    """A matrix may have its labels in any column, and an index, categories or remarks beside it."""
    if table.header is None or len(table.titles) < 4:
        return table, Confidence.NONE
    sample, written = table.sample, dict(zip(table.titles, table.header, strict=True))
    texts = [title for title, cells in sample.items() if _is_text(cells)]
    heads = set(map(folded, table.header)) - {""}
    # Numbers are labels only under bands, where the header is beyond doubt.
    possible = texts + (table.titles[:8] if table.bands else [])
    matching = [t for t in possible if sum(folded(c) in heads for c in sample[t]) > 0.7 * len(sample[t])]
    matching = [title for title in matching if title in texts or len(set(sample[title])) == len(sample[title])]
    beside = {*texts, *matching[:1]}
    entries = [t for t in table.titles if t not in beside and written[t].lower() not in ("", "id", "index")]
    if table.bands and beside and (start := table.titles.index((matching or texts)[0])) < 8:
        # Numbers before the names of the rows are an index.
        entries = [title for title in entries if title not in table.titles[:start]]
    sparse = empty_share([cell for title in entries[:2] for cell in sample.get(title, [])]) >= 0.2
    if not matching and not (texts and (sparse or table.bands) and len(entries) > 2):
        return table, Confidence.NONE
    frame, most = table.frame, Confidence.CERTAIN
    label = (matching or texts)[0]
    if not matching and len(texts) > 1 and table.titles.index(texts[1]) - table.titles.index(texts[0]) < 3:
        # Two columns of text side by side are the ends of edges, unless one only sorts the other into categories.
        first, second = (sample[title] for title in texts[:2])
        named = [title for title in texts[:4] if len(set(sample[title]) - {""}) == len(sample[title])]
        if titles.endpoint_pairs(table.header) or (set(first) & set(second)) - {""} or not (named or table.bands):
            return table, Confidence.NONE
        label = named[-1] if named else texts[1]
        if not named:
            parts = zip(forward_filled(as_text(frame[texts[0]])), as_text(frame[label]), strict=True)
            frame = frame.assign(**{label: [" ".join(filter(None, part)) for part in parts]})
        if not table.bands and all(first) and all(second) and len(entries) < 5:
            most = Confidence.POSSIBLE
    if [label, *entries] == table.titles:
        return table, Confidence.NONE
    rest = [title for title in table.titles if title in beside and title != label]
    about = {title: frame[title] for title in rest if not blank(frame[title]).all()}
    header = [written[title] for title in (label, *entries)]
    return replace(table, frame=frame[[label, *entries]], header=header, beside=about), most


def _is_text(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:50] if cell]
    return sum(is_label(cell) for cell in filled) > len(filled) / 2


def judge_matrix(table: Table) -> Verdict:
    rows, width = table.frame.shape
    if width < 3 or not rows:
        return _NO
    block = _MatrixEvidence(table)
    words = sum(is_label(cell) for cell in block.cells) / len(block.cells)
    verdict = block.without_header() if table.header is None else block.with_header(table.header)
    # A matrix with a few stray words is still one, and its error then names the first of them.
    return verdict if words <= 1 / 8 or (words < 1 / 3 and table.header and verdict[0] == Confidence.CERTAIN) else _NO


class _MatrixEvidence:
    """What the top of a table shows, if its first column may be labels and the rest entries."""

    def __init__(self, table: Table) -> None:
        self.table, (self.rows, self.width) = table, table.frame.shape
        self.columns = columns = list(table.sample.values())[:200]
        self.cells = [cell for column in columns[1:] for cell in column[:50]]
        self.labels = labels = columns[0]
        self.named = not mostly_numbers(labels) and any(labels)
        self.distinct = len(set(labels)) >= 0.9 * len(labels)
        # The ends of edges are seldom 0 or blank, and the entries of a matrix often are.
        front = [cell for column in columns[1:3] for cell in column]
        gappy = sum(empty_share(column) > 0 for column in columns[1:]) >= len(columns) / 2
        self.sparse = empty_share(self.cells) >= 0.25 and empty_share(front) >= 0.2 and (self.named or gappy)
        self.binary = all(cell in TICKS or not to_number(cell) > 1 for cell in self.cells)

    def without_header(self) -> Verdict:
        rows, width = self.rows, self.width
        if self.named:
            labelled = self.distinct and width > 3 and (self.sparse or rows == width - 1)
            return (Confidence.LIKELY, "each row has a name of its own, and then numbers") if labelled else _NO
        binary = self.binary and not any(to_number(cell) > 1 for cell in self.labels)
        if rows == width:
            corner = np.nan_to_num([[to_number(cell) for cell in column[:10]] for column in self.columns[:10]])
            if np.allclose(corner, corner.T, rtol=1e-6, atol=0) and (width > 3 or not corner.diagonal().any()):
                return Confidence.CERTAIN, "it is square and symmetric"
            if binary or width > 6 or (width > 3 and self.sparse):
                return Confidence.CERTAIN if width > 10 else Confidence.LIKELY, "it is square"
        elif binary and rows > 2:
            return Confidence.LIKELY, "no cell is above 1"
        elif width > 3 and min(map(empty_share, self.columns[:2])) >= 0.4:
            return Confidence.LIKELY, "its first columns are often 0 or blank"
        # Ids such as 1.1 would recur in the other column, and be followed by something else.
        fractions = [np.mean([to_number(cell) % 1 > 0 for cell in column[:50]]) for column in self.columns[:4]]
        first, second = map(set, self.columns[:2])
        ids = width < 5 and rows != width and len(first & second) > 0.1 * len(first | second)
        if rows > 2 and min(fractions) > 0 and np.mean(fractions) >= 0.4 and not ids:
            return Confidence.LIKELY, "its first columns hold measurements"
        return _NO

    def with_header(self, header: list[str]) -> Verdict:
        rows, width, named = self.rows, self.width, self.named
        side = set(map(folded, as_text(self.table.frame.iloc[: 2 * width, 0])))
        if len(set(map(folded, header[1:])) & side) >= max(2, (0.7 if named else 1) * max(rows, width - 1)):
            return Confidence.CERTAIN, "its columns have the names of its rows"
        if self.table.bands:
            return Confidence.CERTAIN, "several rows of labels stand above a block of numbers"
        if titles.endpoint_pairs(header) or (any(map(titles.is_weight, header[1:4])) and width < 6):
            return _NO
        if rows == width and not named and header[0]:
            fractions = any(to_number(cell) % 1 > 0 for cell in self.labels)
            if self.sparse or self.binary or fractions or width > 6 or header[0].isdigit():
                return Confidence.LIKELY, "it is square"
        # In a path or a tree, the second column holds the first one's ids again.
        seconds = set(self.columns[1])
        tree = len(seconds) > max(2, len(self.labels) / 2) and len(seconds - set(self.labels)) <= 1
        tree = tree and not (width > 5 and empty_share(self.cells) >= 0.3 and rows < 20)
        if named:
            filled = self.sparse or width > 3 or not header[0]
        else:
            filled = width > 3 and (self.binary or (not tree and (self.sparse or self._holds_no_ids())))
        if self.distinct and filled:
            return Confidence.LIKELY, "each row has a name of its own, and then numbers"
        if self.binary and rows > 2 and set(self.labels) <= {"0", "1"}:
            return Confidence.LIKELY, "no cell is above 1"
        if self.distinct and width > 3 and (titles.are_one_series(header[1:200]) or (width > 6 and not tree)):
            tops = [np.nanmax([0, *map(to_number, column[:50])]) for column in self.columns[1:]]
            return (Confidence.POSSIBLE, "its columns are alike") if max(tops[:2]) <= 3 * np.median(tops) else _NO
        return _NO

    def _holds_no_ids(self) -> bool:
        """Whether all columns but the first hold measurements, or many are full of zeros from the second on."""
        measured = all(any(to_number(cell) % 1 > 0 for cell in column[:50]) for column in self.columns[1:])
        gaps = [empty_share(column) for column in self.columns[1:]]
        return measured or (self.width > 6 and sum(gaps) >= 0.4 * len(gaps) and max(gaps[:2]) >= 0.2)
