"""Survey nominations: a row for each respondent, and a tie to each name in it, as under "friend1", "friend2"."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from sbmviz.dtypes import TEXT
from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.drafts.spellings import note_similar_names
from sbmviz.formats.questions import Clue, Interpretation
from sbmviz.formats.reading import Reading, listed, quoted
from sbmviz.formats.tables.survey import Profile, Survey
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import MISSING, as_text, blank, matches, typed_attribute
from sbmviz.formats.values.numbering import number_nodes
from sbmviz.network import counted

# Surveys code "nobody", "refused" and "not at this school" like this.
_CODE = r"0|-\d+|9{2,}|7{3,}|8{3,}|9{2,}[5-8]"


class Nominations:
    """Which column holds the respondents and which hold their answers. If `asked`, the table is known to be one."""

    def __init__(self, survey: Survey, *, asked: bool = False) -> None:
        self.survey = survey
        found = [(column, self._answers_to(column)) for column in survey.columns if _may_respond(column)]
        numbered = {column for columns in _series(survey.columns).values() for column in columns}
        found.sort(key=lambda pair: (-len(pair[1]), pair[0] in numbered))
        self.ego, self.answers = found[0] if found else (survey.columns[0], [])
        if asked and not self.answers:
            rest = survey.columns[self.ego.position + 1 :]
            self.answers = max(_series(rest).values() or [rest], key=len)
        clues = list(self._clues()) if len(self.answers) > 1 else []
        example = f"from {quoted(self.ego.title)} to each of {listed([c.title for c in self.answers], 3)}"
        self.choice = Interpretation("Nominations", {"format": "nominations"}, clues, example)

    def _answers_to(self, ego: Profile) -> list[Profile]:
        """Numbered series of columns that name respondents, or else single columns that do."""
        rest = [column for column in self.survey.columns if column is not ego and not titles.is_trait(column.written)]
        if len(rest) < 2:
            return []
        # "node1" is no respondent to "node2" and "node3".
        series = [columns for stem, columns in _series(rest).items() if stem != titles.stem(ego.written)]
        series = [columns for columns in series if _name_respondents(ego, columns)]
        if series:
            return [column for columns in series for column in sorted(columns, key=_number)]
        rest = [column for column in rest if column.position > ego.position]
        rest = [column for column in rest if not (column.written and titles.is_quantity(column.written))]
        return [column for column in rest if column.filled and _name_respondents(ego, [column])]

    def _clues(self) -> Iterator[Clue]:
        ego, answers, survey = self.ego, self.answers, self.survey
        named = np.column_stack([_named(ego, column) for column in answers])
        several, series = len(answers) > 2, bool(_series(answers))
        if not ego.numeric or several or not named.all():
            text = f"{counted(len(answers), 'column')} draw on the names in {quoted(ego.title)}"
            yield Clue(6 if not ego.numeric else 2 * (series or survey.rows >= 8), text)
        if series and several:
            yield Clue(4, "their titles are numbered")
        if all(titles.is_relative(column.written) for column in answers):
            yield Clue(5, "their titles ask for people")
        trailing = (named[:, 1:] <= named[:, :-1]).all(axis=1) | (len(_series(answers)) > 1)
        if not named.all():
            yield Clue(4, "short lists end in blanks") if trailing.mean() >= 0.9 else Clue(-4)
        columns = [ego, *answers[:6]]
        codes = [np.where(_named(ego, column), column.codes, -1 - at) for at, column in enumerate(columns)]
        together = [
            (one, other) for one, other in combinations(range(len(columns)), 2) if self._rivals(columns, one, other)
        ]
        twice = sum(int((codes[one] == codes[other]).sum()) for one, other in together)
        chance = sum(((codes[one] >= 0) & (codes[other] >= 0)).sum() for one, other in together) / max(1, ego.size)
        if twice > max(0, chance / 4):
            yield Clue(-9, "rows name the same node twice")
        elif chance >= 4:
            yield Clue(6, "no row names a node twice")

    @staticmethod
    def _rivals(columns: list[Profile], one: int, other: int) -> bool:
        """Whether two cells of a row should differ: a friend may also be an adviser, but not a friend twice."""
        return one == 0 or titles.stem(columns[one].written) == titles.stem(columns[other].written)


def read_nominations(found: Nominations, reading: Reading) -> Draft:
    reading.found_format, table = "nominations", found.survey.table
    stems = {titles.stem(column.written) for column in found.answers} if _series(found.answers) else set()
    # The survey covers the first columns only, and a series may run on past them.
    later = list(zip(table.titles, table.header or table.titles, strict=True))[found.survey.columns[-1].position + 1 :]
    runs_on = table.header is None and found.answers[-1:] == found.survey.columns[-1:]
    asked = [column.title for column in found.answers] + [t for t, w in later if runs_on or titles.stem(w) in stems]
    if not asked:
        raise ValueError(f"There is no column of nominations after {quoted(found.ego.title)}. Leave format unset.")
    if (absent := blank(table.frame[found.ego.title])).any():
        raise ValueError(f"{table.place(int(absent.argmax()))} has no respondent in {quoted(found.ego.title)}.")
    egos = _cleaned(table.frame[found.ego.title])
    cells = pd.concat([_cleaned(table.frame[title]) for title in asked], ignore_index=True)
    unknown = ~cells.isin(egos)
    coded = unknown & matches(cells, _CODE)
    kept = np.flatnonzero(~(coded | (cells == "") | (unknown & cells.str.lower().isin(MISSING))))
    kept = kept[np.argsort(kept % len(egos), kind="stable")]
    places, rows = np.divmod(kept, len(egos))
    codes, names = number_nodes(pd.concat([egos, cells.iloc[kept]], ignore_index=True))
    draft = Draft(np.column_stack([codes[rows, 0], codes[len(egos) :, 0]]), names, True, settled=True)
    draft.lines, draft.unit = table.frame.index[rows], table.unit
    draft.values["question"] = pd.Series(asked, dtype=TEXT).iloc[places]
    if len(stems) > 1:
        draft.values["relation"] = pd.Series(map(titles.stem, asked), dtype=TEXT).iloc[places]
    about = table.frame.drop(columns=[found.ego.title, *asked]).set_axis(codes[: len(egos), 0])
    about = about[~about.index.duplicated()].reindex(range(len(names)))
    draft.attributes = about if table.typed else pd.DataFrame({t: typed_attribute(about[t]) for t in about})
    note_similar_names(names, reading)
    why = f": {reasons}" if (reasons := found.choice.reasons()) and not reading.format else ""
    reading.note(f"Read nominations, from {quoted(found.ego.title)} to each of {listed(asked, 3)}{why}.")
    if coded.any():
        reading.note(f"Took {listed(cells[coded].unique().tolist(), 4)} for nobody, as no respondent has such an id.")
    if outside := len(names) - egos.nunique():
        reading.note(f"Kept {counted(outside, 'node')} that others named, but that gave no answers.")
    return draft


def _cleaned(column: pd.Series) -> pd.Series:
    """Text, with the "7.0" that pandas makes of a column with gaps as "7"."""
    return pd.Series(as_text(column), dtype=TEXT).str.replace(r"^(-?\d+)\.0+$", r"\1", regex=True)


def _may_respond(column: Profile) -> bool:
    placed = column.position < 4 or titles.is_node_key(column.written)
    return placed and column.size >= max(3, 0.95 * len(column.codes)) and not titles.is_trait(column.written)


def _number(column: Profile) -> list[int]:
    return [int(word) for word in titles.words(column.written) if word.isdecimal()]


def _series(columns: list[Profile]) -> dict[str, list[Profile]]:
    """Columns whose titles differ only in a number, by what is left of the title."""
    series: dict[str, list[Profile]] = {}
    for column in columns:
        if titles.stem(column.written) != " ".join(titles.words(column.written)):
            series.setdefault(titles.stem(column.written), []).append(column)
    return {stem: members for stem, members in series.items() if len(members) > 1}


def _named(ego: Profile, column: Profile) -> np.ndarray:
    """Which cells hold a name, and neither a blank nor a code for one."""
    marks = (matches(column.cells, _CODE) | column.cells.str.lower().isin(MISSING)).to_numpy(dtype=bool)
    return (column.codes >= 0) & (np.isin(column.codes, ego.names) | ~marks)


def _name_respondents(ego: Profile, columns: list[Profile]) -> bool:
    """Whether most cells are respondents, and a fair share of the respondents are among them."""
    cells = np.concatenate([column.codes[_named(ego, column)] for column in columns])
    known = cells[np.isin(cells, ego.names)]
    if len(known) < max(2, 0.6 * len(cells)):
        return False
    if not ego.numeric:
        return True
    # Small counts, and the ends of edges beside a row number, all lie at the low end of the ids.
    rank = pd.Series(ego.numbers).rank(pct=True).to_numpy()
    reached = rank[np.isin(ego.codes[ego.codes >= 0][: len(rank)], known)]
    return len(reached) >= 0.25 * min(ego.size, len(known)) and reached.max() > 0.75
