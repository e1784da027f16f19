"""Rows that list several names: a node and its neighbours, a respondent's nominations, or the members of a meeting."""

import re
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.questions import MEETINGS, NEIGHBOURS, Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.column_statistics import ColumnStatistics, Profile
from sbmviz.formats.tables.endpoint_columns import EndpointColumns
from sbmviz.formats.tables.table import Row, Table
from sbmviz.formats.tables.two_mode import mark_sides
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import MISSING, as_text, blank, is_word, matches, mostly_numbers
from sbmviz.formats.values.columns import typed_attribute
from sbmviz.formats.values.multiple_names import split_names
from sbmviz.formats.values.numbering import number_nodes
from sbmviz.network import distinct_titles
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import counted, listed, quoted

# Surveys code "nobody", "refused" and "not at this school" like this.
_CODE = r"0|-\d+|9{2,}|7{3,}|8{3,}|9{2,}[5-8]"


class Lists(NamedTuple):
    """The column that names each row, if any, and those that hold the names in it."""

    key: Profile | None
    columns: list[Profile]
    format: str
    sure: bool = True

    @property
    def choice(self) -> Interpretation:
        start = "each row" if self.key is None else quoted(self.key.title)
        example = f"from {start} to the names in {listed([column.title for column in self.columns], 3)}"
        return Interpretation("Lists of names", {"format": self.format}, example)


def read_rows(rows: list[Row], format: str | None, reading: Reading) -> Draft:
    """Rows of any length. Without a `format`, they are lists of neighbours if each begins with a node of its own."""
    if rows and all(re.search(r":(\s|$)", row[0]) for row in rows[1:] or rows):
        rows = [[*map(str.strip, row[0].rsplit(":", 1)), *row[1:]] for row in rows]
    top, *rest = [list(filter(None, row)) for row in rows] or [[]]
    alone = len(rest) > 1 and all(map(is_word, top)) and set(top).isdisjoint(chain.from_iterable(rest))
    unlike = alone and (mostly_numbers(rest[0]) or titles.are_usual(top) or len(top) == 1 < len(top[0].split()))
    if titled := unlike if reading.header is None else reading.header:
        reading.note(f"Took the first row, {quoted(', '.join(top))}, for titles.")
    if not any(rows := rest if titled else [top, *rest]):
        raise ValueError("The file holds no rows of names. Export it again.")
    keys = [row[0] for row in rows]
    if format is None:
        others = {name for row in rows for name in row[1:]}
        if len(set(keys)) < len(keys):
            format = "hyperedges"
            reading.warn("Read each row as the members of a meeting.", "Read lists of neighbours", format="adjlist")
        elif 0 < len(others.intersection(keys)) < len(others) / 2:
            raise UnclearFileError("The rows differ in length. What does each hold?", [NEIGHBOURS, MEETINGS])
        else:
            format = "adjlist"
            reading.note("Read an edge from the first name in each row to each of the others.")
    reading.found_format, keyed = format, format == "adjlist"
    keys = keys if keyed else [f"meeting {number + 1}" for number in range(len(rows))]
    members = [row[1:] for row in rows] if keyed else rows
    owners = np.repeat(np.arange(len(rows)), list(map(len, members)))
    names = pd.Series([name for row in members for name in row], dtype=TEXT)
    draft = _joined(pd.Series(keys, dtype=TEXT), owners, names)[0]
    mark_sides(draft, ("row" if keyed else "meeting", "member"), reading, sure=not keyed)
    return draft


def find_lists(ends: EndpointColumns, reading: Reading) -> Lists | None:
    """The lists that were asked for, or else any that the table shows and that are not the ends of edges."""
    # A bibliography has the titles "Page start" and "Page end".
    titled = [[column.written for column in pair] for pair in ends.titled if "page" not in pair[0].title.lower()]
    if not reading.format and any(titles.endpoint_pairs(pair, weak=False) for pair in titled):
        return None
    nominations = None if reading.format == "hyperedges" else _nominations(ends, bool(reading.format))
    return nominations or _members(ends, reading)


def _nominations(statistics: ColumnStatistics, asked: bool) -> Lists | None:
    """Several columns that name the respondents of another."""
    keys = sorted(filter(_may_be_key, statistics.columns), key=lambda key: bool(_series([key], 1)))
    found = {key: _answers_to(key, statistics) for key in keys}
    key = max(found, key=lambda key: len(found[key]), default=statistics.columns[0])
    answers, rest = found.get(key, []), statistics.columns[key.position + 1 :]
    if asked:
        if not rest and not answers:
            raise ValueError(f"There is no column of nominations after {quoted(key.title)}. Leave format unset.")
        return Lists(key, answers or max(_series(rest).values() or [rest], key=len), "nominations")
    if len(answers) < 2 or not _names_none_twice([key, *answers]):
        return None
    gaps = not all(_named(key, column).all() for column in answers)
    many, people = answers[2:] and (gaps or statistics.rows >= 8), all(titles.is_relative(c.written) for c in answers)
    sure = bool(many or people or (not key.numeric and (gaps or not statistics.titled)))
    return Lists(key, answers, "nominations", sure) if sure or gaps else None


def _members(ends: EndpointColumns, reading: Reading) -> Lists | None:
    """Columns such as "member1" and "member2", or one with several names in a cell that no other column has."""
    members = max(_series(ends.likely).values(), key=len, default=[])
    named = len(members) > 2 and (not members[0].numeric or titles.is_noun(titles.stem(members[0].written)))
    if not (named and ends.pair(*members[:2]).shared and _names_none_twice(members)):
        members = [column for column in ends.likely if column.separator and reading.split != ""]
        members = sorted(members, key=lambda column: not titles.is_list(column.written))[:1]
    keys = [column for column in ends.likely if column not in members and column.size >= 0.9 * ends.rows]
    keys = [column for column in keys if not column.separator or titles.is_name(column.written)]
    key = min(keys, key=lambda c: (not titles.is_name(c.written), not titles.is_noun(c.written)), default=None)
    if reading.format:
        return Lists(key, members or [c for c in ends.likely if c is not key] or ends.columns, "hyperedges")
    if len(members) == 1 and not (titles.is_author(members[0].written) and len(ends.columns) > 3):
        # A partner that shares its names, or whose own names recur, is the other end of edges.
        others = [column for column in ends.likely if column is not members[0] and not column.describes_edges]
        if ends.titled or ends.joined or (key is None and (len(others) == 1 or not titles.is_list(members[0].written))):
            return None
    return Lists(key, members, "hyperedges") if members else None


def read_lists(lists: Lists, table: Table, reading: Reading) -> Draft:
    """An edge from each row to each name in it. The other columns describe the row."""
    reading.found_format, frame, surveyed = lists.format, table.frame, lists.format == "nominations"
    # The statistics cover the first columns only, and a series may run on past them.
    stems = {titles.stem(column.written) for column in lists.columns} if _series(lists.columns) else set()
    later = table.titles[max(column.position for column in lists.columns) + 1 :]
    runs_on = table.header is None and len(lists.columns) > 30
    asked = [column.title for column in lists.columns] + [t for t in later if runs_on or titles.stem(t) in stems]
    key = lists.key.title if lists.key else "paper" if titles.is_author(asked[0]) else "meeting"
    keys = _cleaned(frame[key]) if lists.key else pd.Series("", range(len(frame)), dtype=TEXT)
    if lists.key and (absent := blank(keys)).any():
        reading.warn(f"{table.place(int(absent.argmax()))} has no {quoted(key)}. Such rows are named by number.")
    # A row without a name is still a node of its own, and so is each of two papers with one title.
    named = [name or f"{key} {at + 1}" for at, name in enumerate(keys)]
    keys = pd.Series(named if surveyed else distinct_titles(named), dtype=TEXT)
    cells = pd.concat([_cleaned(frame[title]) for title in asked], ignore_index=True)
    if separator := lists.columns[0].separator if reading.split is None else reading.split:
        cells = cells.astype(object).map(lambda cell: split_names(cell, separator)).explode().dropna().astype(TEXT)
    nobody = ~cells.isin(keys) & (cells.str.lower().isin(MISSING) | (surveyed & matches(cells, _CODE)))
    nobody = (nobody if reading.missing is None else cells.isin(reading.missing)) | cells.isin(["", *titles.NO_AUTHOR])
    if marks := [mark for mark in cells[nobody].unique() if mark]:
        reading.note(f"Took {listed(marks, 4)} for nobody.")
    cells = cells[~nobody].iloc[np.argsort(cells.index[~nobody] % len(frame), kind="stable")]
    places, rows = np.divmod(cells.index.to_numpy(), len(frame))
    draft, owners = _joined(keys, rows, cells)
    draft.lines, draft.unit, draft.untyped = frame.index[rows], table.unit, not table.typed
    about = frame.drop(columns=[key, *asked] if lists.key else asked)
    draft.values = {title: column.iloc[rows] for title, column in about.items() if titles.is_time(title)}
    reading.note(f"Made an edge {lists.choice.example}.")
    if surveyed:
        draft.directed = draft.settled = True
        draft.values["question"] = pd.Series(asked, dtype=TEXT).iloc[places]
        if len(stems) > 1:
            draft.values["relation"] = pd.Series(map(titles.stem, asked), dtype=TEXT).iloc[places]
        if outside := len(draft.names) - keys.nunique():
            reading.note(f"Kept {counted(outside, 'node')} that others named, but that gave no answers.")
    else:
        sides = ("paper", "author") if titles.is_author(asked[0]) else (key, next(iter(stems), asked[0]))
        mark_sides(draft, sides, reading, sure=True)
    about = about.set_axis(owners)[~keys.duplicated().to_numpy()].reindex(range(len(draft.names)))
    typed = {title: typed_attribute(column, reading) for title, column in about.items() if not blank(column).all()}
    draft.add_attributes(about if table.typed else pd.DataFrame(typed, about.index))
    return draft


def _joined(keys: pd.Series, owners: np.ndarray, names: pd.Series) -> tuple[Draft, np.ndarray]:
    """An edge to each of `names` from the key of its row, and the node of each key."""
    codes, distinct = number_nodes(pd.concat([keys, names], ignore_index=True))
    return Draft(np.column_stack([codes[owners, 0], codes[len(keys) :, 0]]), distinct), codes[: len(keys), 0]


def _cleaned(column: pd.Series) -> pd.Series:
    """Text, with the "7.0" that pandas makes of a column with gaps as "7"."""
    return pd.Series(as_text(column), dtype=TEXT).str.replace(r"^(-?\d+)\.0+$", r"\1", regex=True)


def _may_be_key(column: Profile) -> bool:
    placed = column.position < 4 or titles.is_node_key(column.written)
    distinct = column.size >= max(3, 0.95 * len(column.codes))
    return placed and distinct and not column.separator and not titles.is_trait(column.written)


def _series(columns: list[Profile], least: int = 2) -> dict[str, list[Profile]]:
    """Columns whose titles differ only in a number, by what is left of the title."""
    series: dict[str, list[Profile]] = {}
    for column in sorted(columns, key=lambda c: [int(word) for word in titles.words(c.written) if word.isdecimal()]):
        if titles.stem(column.written) != " ".join(titles.words(column.written)):
            series.setdefault(titles.stem(column.written), []).append(column)
    return {stem: members for stem, members in series.items() if len(members) >= least}


def _answers_to(key: Profile, statistics: ColumnStatistics) -> list[Profile]:
    """Numbered series of columns that name respondents, or else single columns that do."""
    rest = [column for column in statistics.columns if column is not key and not titles.is_trait(column.written)]
    # "node1" is no respondent to "node2" and "node3".
    series = [columns for stem, columns in _series(rest).items() if stem != titles.stem(key.written)]
    if answers := [column for columns in series if _name_respondents(key, columns) for column in columns]:
        return answers
    rest = [c for c in rest if c.position > key.position and c.can_hold_nodes and not c.describes_edges]
    return [column for column in rest if _name_respondents(key, [column])]


def _named(key: Profile, column: Profile) -> np.ndarray:
    """Which cells hold a name, and neither a blank nor a code for one."""
    return (column.codes >= 0) & (np.isin(column.codes, key.names) | ~matches(column.cells, _CODE))


def _name_respondents(key: Profile, columns: list[Profile]) -> bool:
    """Whether most cells are respondents, and a fair share of the respondents are among them."""
    cells = np.concatenate([column.codes[_named(key, column)] for column in columns])
    known = cells[np.isin(cells, key.names)]
    most = len(known) >= max(2, 0.6 * len(cells))
    if not most or not key.numeric:
        return most
    # Small counts, and the ends of edges beside a row number, all lie at the low end of the ids.
    reached = key.numbers[np.isin(key.codes[key.codes >= 0][: len(key.numbers)], known)]
    return len(reached) >= 0.25 * min(key.size, len(known)) and reached.max() >= np.quantile(key.numbers, 0.75)


def _names_none_twice(columns: list[Profile]) -> bool:
    """A friend may also be an adviser, but not a friend twice, and no one names herself. Ratings do repeat."""
    first, twice, chance = columns[0], 0, 0.0
    for one, other in combinations(columns[:7], 2):
        if one is first or titles.stem(one.written) == titles.stem(other.written):
            both = _named(first, one) & _named(first, other)
            twice, chance = twice + int((one.codes == other.codes)[both].sum()), chance + both.sum() / first.size
    return twice <= chance / 4
