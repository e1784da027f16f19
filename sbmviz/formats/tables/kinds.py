"""What kind of table this is: edges, a matrix, lists of names, or nodes."""

from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.questions import Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading, listed, quoted
from sbmviz.formats.tables.edgelist import konect_kind, read_edges, without_extras
from sbmviz.formats.tables.ends import Ends
from sbmviz.formats.tables.lists import Lists, find_lists, read_lists, read_rows
from sbmviz.formats.tables.matrix import read_matrix
from sbmviz.formats.tables.shape import Sureness, as_matrix
from sbmviz.formats.tables.survey import Survey
from sbmviz.formats.tables.table import WIDE, Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import mostly_numbers, to_number

_NODES = Interpretation("A table of nodes and their attributes", None, "give it as nodes, beside a table of edges")


def read_any_table(table: Table, reading: Reading) -> Draft:
    reading.separator, reading.head = table.separator, table.head
    if table.ragged or reading.format == "adjlist":
        rows = table.frame.to_numpy(dtype=object, na_value="").tolist()
        return read_rows([list(map(str, row)) for row in rows], reading.format, reading)
    if reading.format == "matrix":
        return read_matrix(as_matrix(table)[0], reading)
    if reading.format in ("edges", "relations") or reading.columns or konect_kind(table) or table.frame.empty:
        return read_edges(without_extras(table, reading), reading)
    framed, sureness, why = as_matrix(table)
    matrix = Interpretation("A matrix", {"format": "matrix"}, "{:,} rows by {:,} columns".format(*framed.frame.shape))
    if not reading.format and sureness < Sureness.CERTAIN:
        _refuse_points(table, matrix)
    if reading.format or (sureness < Sureness.CERTAIN and not (sureness and len(table.titles) > WIDE)):
        # What is skipped around a list is noted only if it is one.
        listing = without_extras(table, trial := Reading())
        ends = Ends(Survey(listing))
        lists, nodes = _lists(ends, reading), None if reading.format else _why_nodes(ends, bool(sureness))
        certain_lists = lists is not None and (lists.sure or reading.format)
        rivals = [*[matrix] * bool(sureness), *([lists.choice] if lists else [])]
        if nodes and not certain_lists:
            raise UnclearFileError(f"This looks like a table of nodes: {nodes}.", [_NODES, *rivals, ends.choices[0]])
        if rivals and not certain_lists and (sureness < Sureness.LIKELY or lists):
            raise UnclearFileError("What does this table hold?", [ends.choices[0], *rivals])
        if lists or not sureness:
            reading.notes += trial.notes
            return read_lists(lists, listing, reading) if lists else read_edges(listing, reading, ends)
    reading.note(f"Read as a matrix: {why}.")
    return read_matrix(framed, reading)


def _refuse_points(table: Table, matrix: Interpretation) -> None:
    """More rows than columns, and nothing but measurements. Ids such as 1.1 look the same, but only in text."""
    (height, width), columns = table.frame.shape, [cells[:50] for cells in list(table.sample.values())[:50]]
    if (
        height <= (width if table.typed or width > 2 else 9)
        or width < 2
        or titles.endpoint_pairs(table.header or [], weak=False)
    ):
        return
    if all(
        mostly_numbers(cells) and sum(to_number(cell) % 1 > 0 for cell in cells) > len(cells) / 2 for cells in columns
    ):
        raise UnclearFileError(
            "The rows hold measurements, as points do, and name no nodes. To find groups of points, join each to its "
            "nearest neighbours, as sklearn.neighbors.kneighbors_graph(points, 15) does, and give that matrix. "
            "Or is this a network already?",
            [matrix, Interpretation("Edges between the first two columns", {"format": "edges"})],
        )


def _lists(ends: Ends, reading: Reading) -> Lists | None:
    """Two columns that are plainly the ends make a list of edges, even with several names in their cells."""
    plain = any(titles.endpoint_pairs([column.written for column in pair], weak=False) for pair in ends.titled)
    lists = find_lists(ends.survey, ends.likely, reading.format)
    if lists is None or reading.format:
        return lists
    if len(lists.columns) > 1:
        return None if plain else lists
    paired = [pair for pair in (*ends.titled, *ends.joined) if lists.columns[0] in pair or not pair[0].numeric]
    unkeyed = lists.key is None and len(ends.survey.columns) == len(ends.likely) == 2
    authors = titles.is_author(lists.columns[0].written) and len(ends.survey.columns) > 3
    return (
        None
        if reading.split == ""
        or (not authors and (paired or unkeyed or (not titles.is_list(lists.columns[0].written) and lists.key is None)))
        else lists
    )


def _why_nodes(ends: Ends, matrix: bool) -> str:
    """A table of nodes has a row for each, and no two of its columns make a network. Empty if it is none."""
    survey = ends.survey
    columns = [column for column in survey.columns if column.written or survey.table.header is None]
    if len(columns) < 2 or not columns[0].is_distinct or survey.rows < 2 or ends.titled:
        return ""
    key, second, *rest = columns
    traits, keyed = (
        [column for column in columns[1:] if titles.is_trait(column.written)],
        titles.is_node_key(key.written),
    )
    networks = [pair for pair in (*ends.joined, ends.front) if set(pair).isdisjoint(traits)]
    if (
        any(pair in ends.joined or (survey.pair(*pair).shared > 1 and pair[1].size > 3) for pair in networks)
        and len(traits) < 3
    ):
        return ""
    if traits and (len(traits) > 1 or keyed or (survey.rows >= 10 and not matrix)):
        return f"{listed([column.title for column in traits], 3)} would describe a node"
    if rest and not matrix and survey.rows >= 10 and 1 < second.size <= min(12, survey.rows / 4):
        return f"each row would only join a name of its own to one of {second.size} codes" * (
            key in ends.front and not survey.pair(key, second).shared
        )
    ranges = [(column.numbers.min(), column.numbers.max()) for column in columns[1:] if len(column.numbers)]
    if keyed and matrix and survey.rows > 5 and max(low for low, _ in ranges) > min(top for _, top in ranges):
        return f"{quoted(key.title)} names each row once, and the other columns are on different scales"
    return ""
