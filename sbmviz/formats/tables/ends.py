"""Which two columns hold the ends of the edges. They are taken on evidence, and otherwise asked for."""

import re
from functools import cached_property
from itertools import combinations

from sbmviz.formats.questions import Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading, quoted
from sbmviz.formats.tables.survey import Pair, Profile, Survey
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import DATE

Columns = tuple[Profile, Profile]
_ARROW = re.compile(r"<?[-=–—]+>?|[→↔:]")
# Layers, kinds and classes seldom have more values than this.
_CODES = 12


class Ends:
    """`likely` are the columns that can hold nodes, and `front` the first two of them."""

    def __init__(self, survey: Survey) -> None:
        self.survey, self.pair = survey, survey.pair
        self.likely = likely = [column for column in survey.columns if not _holds_no_nodes(column)]
        for is_other in (_is_about_the_edge, _holds_dates, self._is_index):
            for column in likely.copy():
                if len(likely) > 2 and is_other(column):
                    likely.remove(column)
        self.front = front = tuple(likely[:2] if len(likely) > 1 else survey.columns[:2])
        # "from" and "to" may be years, and "age1" and "age2" describe the ends.
        self.titled = [
            pair
            for pair in survey.titled
            if titles.are_plain_ends(*(column.written for column in pair))
            or not (
                any(column not in likely or titles.is_trait(column.written) for column in pair)
                or self._describe_others(pair)
                or (pair[0].numeric and set(pair).isdisjoint(front) and self.pair(*front).overlap >= 0.25)
            )
        ]

    @cached_property
    def joined(self) -> list[Columns]:
        """The pairs that draw on one set of names. Those that give the same edges count once, with words first."""
        pairs = [pair for pair in combinations(self.likely, 2) if self.pair(*pair).shares_names]
        found: list[Columns] = []
        for pair in sorted(pairs, key=lambda pair: pair[0].numeric):
            again = any(all(self.pair(*both).is_empty for both in zip(pair, other, strict=True)) for other in found)
            if not again and not self._describe_others(pair):
                found.append(pair)
        return found

    def choose(self, reading: Reading) -> tuple[str, str]:
        found, width = self._found(), len(self.survey.table.titles)
        if found is None:
            raise UnclearFileError("Which two columns hold the ends of the edges?", self.choices[:4])
        (source, target), why = found
        text = f"Read the edges from {quoted(source.title)} and {quoted(target.title)}, of {width} columns: {why}."
        if (source, target) not in self.titled and source not in self.front and self.front[0].repeats:
            other = self.choice(self.front)
            reading.warn(
                text, f"Join {quoted(self.front[0].title)} to {quoted(self.front[1].title)}", **other.options or {}
            )
        elif width > 2:
            reading.note(text)
        return source.title, target.title

    @property
    def choices(self) -> list[Interpretation]:
        """The likeliest first."""

        def merit(pair: Columns) -> tuple[float, ...]:
            facts = self.pair(*pair)
            named = sum(c.is_scattered and c.repeats and c.size > 2 and c.filled > 0.9 * self.survey.rows for c in pair)
            words = sum(len(cell.split()) for column in pair for cell in column.top[:20]) > 3 * 2 * len(
                pair[0].top[:20]
            )
            return (
                not facts.is_empty,
                pair in self.joined,
                named - words,
                facts.overlap / (1 + facts.loops),
                -pair[0].numeric,
            )

        pairs = sorted(
            combinations(self.likely if len(self.likely) > 2 else self.survey.columns, 2), key=merit, reverse=True
        )
        return [self.choice(pair) for pair in dict.fromkeys([*self.titled, *pairs[:2], self.front, *pairs[2:4]])]

    def choice(self, pair: tuple[Profile, ...]) -> Interpretation:
        source, target = pair
        rows = dict.fromkeys(zip(source.top[:20], target.top[:20], strict=True))
        example = ", ".join(f"{quoted(one, 24)} to {quoted(other, 24)}" for one, other in list(rows)[:2])
        options = tuple(c.title if c.written and not c.title.isdecimal() else c.position for c in pair)
        label = f"Edges between {quoted(source.title)} and {quoted(target.title)}"
        return Interpretation(label, {"columns": options}, example)

    def _found(self) -> tuple[tuple[Profile, ...], str] | None:
        front, titled = self.front, self.survey.table.header is not None
        if self.titled:
            return self.titled[0], "their titles name two ends"
        if len(self.survey.columns) == 2:
            return front, ""
        kinds = [pair for pair in combinations(self.likely, 2) if titles.are_two_kinds(*(c.written for c in pair))]
        if self.joined:
            # Columns of a few codes, as two classes are, share names too.
            widest = max((column.size for column in self.likely if column.repeats), default=0)
            best = [pair for pair in self.joined if max(column.size for column in pair) >= min(_CODES, widest / 2)]
            apart = bool(best) and set(best[0]).isdisjoint(front)
            if len(best) > 1 or (apart and (not titled or kinds or self.pair(*front).overlap >= 0.25)):
                return None
            if best:
                return best[0], "they draw on one set of names"
        if len(kinds) == 1:
            return kinds[0], "their titles name two kinds of thing"
        if len(self.likely) < 2 or kinds:
            return None
        # One column of layers or kinds often stands before the ends, or between them.
        usual, *others = (self.pair(*pair) for pair in combinations(self.likely[:3], 2))
        for rival in sorted(others, key=lambda pair: -pair.overlap):
            if _beats(rival, usual):
                avoid_loops = rival.chance_loops >= max(3 if usual.shared else 1.5, 5 * rival.loops)
                indexed = front[0].counts_rows and rival.overlap > 0.8 and front[0].size > 2 * front[1].size
                clear = indexed or (avoid_loops and (usual.loops or not usual.shared))
                return (rival.columns, "they use the same numbers") if clear else None
        if usual.overlap >= 0.25 and not usual.is_empty:
            return front, "they use the same numbers"
        return None if usual.is_empty or self._has_rivals() else (front, "no others can hold nodes")

    def _has_rivals(self) -> bool:
        """Whether later columns could hold nodes as well as the first two, which are the ends only by custom."""
        usual, fewest = self.pair(*self.front), min(column.size for column in self.front)
        # A wide table often begins with the key of a record, and with what all or many records have in common.
        keyed = fewest == 1 or any(column.is_distinct or usual.follows(column) for column in self.front)
        if len(self.likely) > 3 and keyed and self.survey.rows >= 5:
            return True
        for column in self.likely[2:]:
            pairs = [self.pair(end, column) for end in self.front]
            if column.is_scattered and any(pair.shared > usual.shared for pair in pairs):
                return True
            named = (not column.numeric or titles.is_code(column.title)) and column.size > min(fewest, _CODES)
            if named and not any(map(Pair.follows, pairs, self.front)):
                return True
        return False

    def _is_index(self, column: Profile) -> bool:
        """Whether it numbers the rows. In a tree each node has a row too, but hangs from another node of that column."""
        after = self.likely[self.likely.index(column) + 1 :][:2]
        if len(after) < 2 or not column.is_distinct:
            return column.is_distinct and titles.is_index(column.written) and bool(self.survey.table.header)
        if self.survey.table.header and titles.is_index(column.written):
            return not (
                self.pair(column, after[0]).shared and (not column.numeric or titles.is_relative(after[0].written))
            )
        return column is self.likely[0] and column.counts_rows and not (after[0].numeric or after[1].numeric)

    def _describe_others(self, pair: Columns) -> bool:
        """Whether each is a function of a column of its own that has more names, as the classes of two pupils are."""
        leaders = [
            {c for c in self.likely if c not in pair and c.size > column.size and self.pair(c, column).follows(c)}
            for column in pair
        ]
        return bool(leaders[0] - leaders[1] and leaders[1] - leaders[0])


def _beats(rival: Pair, usual: Pair) -> bool:
    """Any two columns of small numbers overlap. The ends do so most, and seldom hold the same number in one row."""
    (left_out,) = set(usual.columns) - set(rival.columns)
    smaller = left_out.size <= min(column.size for column in rival.columns) / 1.5
    star = left_out.size == 1 and usual.columns[1].is_distinct
    sound = star or (usual.shared > 1 and not usual.loops and (usual.chance_loops >= 1 or not smaller))
    better = rival.overlap > max(0.15, 1.3 * usual.overlap) or (rival.overlap > 0.15 and usual.loops > rival.loops)
    return better and (smaller or left_out.counts_rows) and not sound


def _holds_no_nodes(column: Profile) -> bool:
    cells = [cell for cell in column.top[:100] if cell]
    measured = bool((column.numbers % 1).any()) or any(cell.endswith("%") for cell in cells[:1])
    return not column.size or measured or all(map(_ARROW.fullmatch, cells or " ")) or titles.is_weight(column.written)


def _is_about_the_edge(column: Profile) -> bool:
    return titles.is_description(column.written) or titles.is_measure(column.written)


def _holds_dates(column: Profile) -> bool:
    return column.holds_years or column.holds_times or all(map(DATE.match, column.cells.dropna().iloc[:100]))
