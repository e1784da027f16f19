"""Which two columns hold the ends of the edges. If the evidence is unclear, the user is asked."""

from functools import cached_property
from itertools import combinations

from sbmviz.formats.questions import MEETINGS, Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.column_statistics import ColumnStatistics, Pair, Profile
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.text.words import quoted

Columns = tuple[Profile, ...]
# Layers, kinds and classes seldom have more values than this.
_CODES = 12


class EndpointColumns(ColumnStatistics):
    """`likely` are the columns that can hold nodes, and `front` the first two of them."""

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self.likely = likely = [column for column in self.columns if column.can_hold_nodes]
        # Ids can look like years or like seconds. The first two are ids if they share values, and the next two do not.
        first, second = (self.pair(*pair) if pair[1:] else None for pair in (likely[:2], likely[2:4]))
        ids = first and first.overlap >= 0.1 and not first.is_empty and not (second and second.shares_names)
        ends = likely[:2] if ids else []
        for column in sorted(likely, key=lambda column: not column.describes_edges):
            vouched = column in ends and column.numeric and not titles.is_description(column.written)
            if len(likely) > 2 and ((column.describes_edges and not vouched) or self._is_index(column)):
                likely.remove(column)
        self.front = tuple(likely[:2] if len(likely) > 1 else self.columns[:2])
        self.titled = list(filter(self._means_ends, self.titled))

    def choose(self, reading: Reading) -> tuple[str, str]:
        if (found := self._by_titles_or_names() or self._by_place()) is None or not found[0]:
            meetings = [MEETINGS] if len(self.joined) > 2 else []
            raise UnclearFileError("Which two columns hold the ends of the edges?", self.choices[:4] + meetings)
        (source, target), why = found
        width, usual = len(self.table.titles), self._choice(self.front)
        text = f"Read the edges from {quoted(source.title)} and {quoted(target.title)}, of {width} columns: {why}."
        if (source, target) not in self.titled and source not in self.front and self.front[0].repeats:
            reading.warn(text, f"Read {usual.label[0].lower()}{usual.label[1:]}", **usual.options or {})
        elif width > 2:
            reading.note(text)
        return source.title, target.title

    @cached_property
    def joined(self) -> list[Columns]:
        """The pairs that draw on one set of names. Those that give the same edges count once, with words first."""
        pairs = [pair for pair in combinations(self.likely, 2) if self.pair(*pair).shares_names]
        found: list[Columns] = []
        for pair in sorted(pairs, key=lambda pair: pair[0].numeric):
            again = any(all(self.pair(*both).is_empty for both in zip(pair, other, strict=True)) for other in found)
            found += [] if again or self._describes_ends(pair) else [pair]
        return found

    @property
    def choices(self) -> list[Interpretation]:
        """The pairs of columns to offer the user, the likeliest first."""

        def merit(pair: Columns) -> tuple[float, ...]:
            facts, named = self.pair(*pair), sum(column.looks_like_names for column in pair)
            kinds = titles.are_two_kinds(pair[0].written, pair[1].written)
            return not facts.is_empty, pair in self.joined or kinds, named, facts.overlap / (1 + facts.loops)

        pairs = sorted(combinations(self.likely if self.likely[2:] else self.columns, 2), key=merit, reverse=True)
        return list(map(self._choice, dict.fromkeys([*self.titled, *pairs[:2], self.front, *pairs[2:4]])))

    def _choice(self, pair: Columns) -> Interpretation:
        rows = list(dict.fromkeys(zip(pair[0].top[:20], pair[1].top[:20], strict=True)))
        example = ", ".join(f"{quoted(one, 24)} to {quoted(other, 24)}" for one, other in rows[:2])
        options = tuple(c.title if c.written and not c.title.isdecimal() else c.position for c in pair)
        label = f"Edges between {quoted(pair[0].title)} and {quoted(pair[1].title)}"
        return Interpretation(label, {"columns": options}, example)

    def _by_titles_or_names(self) -> tuple[Columns, str] | None:
        """The ends and the reason; no ends if the evidence points to several pairs, and None if there is none."""
        if self.titled or len(self.columns) == 2:
            return (*self.titled, self.front)[0], "their titles name two ends"
        kinds = [pair for pair in combinations(self.likely, 2) if titles.are_two_kinds(*(c.written for c in pair))]
        # Columns of a few codes, as two classes are, share names too.
        widest = max((column.size for column in self.likely if column.repeats), default=0)
        joined = [pair for pair in self.joined if max(column.size for column in pair) >= min(_CODES, widest / 2)]
        if joined:
            rivalled = kinds or self.table.header is None or self.pair(*self.front).overlap >= 0.25
            unclear = len(joined) > 1 or (rivalled and set(joined[0]).isdisjoint(self.front))
            return () if unclear else joined[0], "they draw on one set of names"
        return (() if kinds[1:] else kinds[0], "their titles name two kinds of thing") if kinds else None

    def _by_place(self) -> tuple[Columns, str] | None:
        """The first two are usually the ends, but a column of layers or row numbers may stand before or between."""
        if len(self.likely) < 2 or any(not c.numeric and c.describes_edges for c in self.front):
            return None
        usual, *others = (self.pair(*pair) for pair in combinations(self.likely[:3], 2))
        for rival in sorted(others, key=lambda pair: -pair.overlap):
            if _beats(rival, usual):
                avoids_loops = rival.chance_loops >= max(3 if usual.shared else 1.5, 5 * rival.loops)
                indexed = self.front[0].counts_rows and rival.overlap > 0.8 and self.rows > 2 * self.front[1].size
                clear = indexed or (avoids_loops and (usual.loops or not usual.shared))
                return (rival.columns, "they use the same numbers") if clear else None
        if usual.is_empty or (usual.overlap < 0.25 and self._has_rivals(usual)):
            return None
        return self.front, "they use the same numbers" if usual.overlap >= 0.25 else "no others can hold nodes"

    def _has_rivals(self, usual: Pair) -> bool:
        fewest = min(column.size for column in self.front)
        # A wide table often begins with the key of a record, and with what all or many records have in common.
        keyed = fewest == 1 or any(column.is_distinct or usual.follows(column) for column in self.front)
        for column in self.likely[2:]:
            pairs = [self.pair(end, column) for end in self.front]
            named = (not column.numeric or titles.is_code(column.title)) and column.size > min(fewest, _CODES)
            shares = column.is_scattered and any(pair.shared > usual.shared for pair in pairs)
            if shares or (named and not any(map(Pair.follows, pairs, self.front))):
                return True
        return keyed and len(self.likely) > 3 and self.rows >= 5

    def _is_index(self, column: Profile) -> bool:
        """Whether it numbers the rows. An "id" whose names recur in the next column is a node's, as in a tree."""
        after = self.likely[self.likely.index(column) + 1 :][:2]
        if not (self.table.header and titles.is_index(column.written)):
            return column is self.likely[0] and column.counts_rows and not any(other.numeric for other in after)
        returns = after and self.pair(column, after[0]).shared
        return column.is_distinct and not (returns and (not column.numeric or titles.is_relative(after[0].written)))

    def _means_ends(self, pair: Columns) -> bool:
        """Whether two titles really name the ends. "From" and "to" may be years, and "age1" and "age2" attributes."""
        if titles.are_plain_ends(pair[0].written, pair[1].written):
            return True
        beside = pair[0].numeric and set(pair).isdisjoint(self.front) and self.pair(*self.front).overlap >= 0.25
        return set(pair) <= set(self.likely) and not beside and not self._describes_ends(pair)

    def _describes_ends(self, pair: Columns) -> bool:
        """Whether each is a function of a column of its own that has more names, as the classes of two pupils are."""
        one, other = (
            {c for c in self.likely if c not in pair and c.size > column.size and self.pair(c, column).follows(c)}
            for column in pair
        )
        traits = len(self.likely) > 2 and any(titles.is_trait(column.written) for column in pair)
        return traits or bool(one - other and other - one)


def _beats(rival: Pair, usual: Pair) -> bool:
    """Any two columns of small numbers overlap. The ends do so most, and seldom hold the same number in one row."""
    (left_out,) = set(usual.columns) - set(rival.columns)
    smaller = left_out.size <= min(column.size for column in rival.columns) / 1.5
    star = left_out.size == 1 and usual.columns[1].is_distinct
    outdone = not rival.loops and rival.overlap > max(0.5, 1.6 * usual.overlap)
    sound = usual.shared > 1 and not (usual.loops or outdone) and (usual.chance_loops >= 1 or not smaller)
    better = rival.overlap > 0.15 and (rival.overlap > 1.3 * usual.overlap or usual.loops > rival.loops)
    return better and (smaller or left_out.counts_rows) and not (sound or star)
