"""What kind of table this is: edges, a matrix, lists of names, nodes or points."""

from sbmviz.formats.draft import Draft
from sbmviz.formats.questions import Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.edge_list import konect_kind, read_edges, without_extras
from sbmviz.formats.tables.endpoint_columns import EndpointColumns
from sbmviz.formats.tables.matrix import read_matrix
from sbmviz.formats.tables.matrix_detection import Confidence, as_matrix
from sbmviz.formats.tables.name_lists import find_lists, read_lists, read_rows
from sbmviz.formats.tables.table import WIDE, Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import to_number
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import listed

_NODES = Interpretation("A table of nodes and their attributes", None, "give it as nodes, beside a table of edges")


def read_any_table(table: Table, reading: Reading) -> Draft:
    reading.separator, reading.head = table.separator, table.head
    if table.ragged or reading.format == "adjlist" or (reading.format == "hyperedges" and table.header is None):
        cells = table.frame.convert_dtypes().astype(TEXT) if table.typed else table.frame
        return read_rows(cells.to_numpy(dtype=object, na_value="").tolist(), reading.format, reading)
    if reading.format in ("edges", "relations") or reading.columns or konect_kind(table) or table.frame.empty:
        return read_edges(without_extras(table, reading), reading)
    candidate, confidence, why = as_matrix(table)
    if reading.format:
        confidence, why = Confidence.CERTAIN if reading.format == "matrix" else Confidence.NONE, "it was asked for"
    size = "{:,} rows by {:,} columns".format(*candidate.frame.shape)
    matrix = Interpretation("A matrix", {"format": "matrix"}, size)
    if confidence < Confidence.CERTAIN and _are_points(table):
        raise UnclearFileError(
            "The rows hold measurements, as points do, and name no nodes. To find groups of points, join each to its "
            "nearest neighbours, and give that matrix. sklearn.neighbors.kneighbors_graph(points, 15) makes one. "
            "Or is this a network already?",
            [matrix, Interpretation("Edges between the first two columns", {"format": "edges"})],
        )
    if confidence < Confidence.CERTAIN and not (confidence and len(table.titles) > WIDE):
        # What is skipped around a list is noted only if it is one.
        ends = EndpointColumns(listing := without_extras(table, trial := Reading()))
        lists = find_lists(ends, reading)
        rivals = [each for each in (matrix if confidence else None, lists and lists.choice) if each]
        if not (lists and lists.sure):
            if nodes := _why_nodes(ends, bool(confidence)):
                choices = [_NODES, *rivals, ends.choices[0]]
                raise UnclearFileError(f"This looks like a table of nodes: {nodes}.", choices)
            if lists or confidence == Confidence.POSSIBLE:
                raise UnclearFileError("What does this table hold?", [ends.choices[0], *rivals])
        if lists or not confidence:
            reading.notes += trial.notes
            return read_lists(lists, listing, reading) if lists else read_edges(listing, reading, ends)
    reading.note(f"Read as a matrix: {why}.")
    return read_matrix(candidate, reading)


def _are_points(table: Table) -> bool:
    """More rows than columns, and nothing but fractions. A few pairs of them in text are ids, such as 1.1."""
    height, width = table.frame.shape
    if height <= (width if table.typed or width > 2 else 9) or titles.endpoint_pairs(table.header or [], weak=False):
        return False
    columns = [cells[:50] for cells in list(table.sample.values())[:50]]
    return width > 1 and all(sum(to_number(cell) % 1 > 0 for cell in cells) > len(cells) / 2 for cells in columns)


def _why_nodes(ends: EndpointColumns, matrix: bool) -> str:
    """Why this looks like a table of nodes: a row for each, and no columns that form edges. Otherwise empty."""
    key, *rest = [column for column in ends.columns if column.written] or ends.columns
    if not rest or not key.is_distinct or ends.rows < 2 or ends.titled or ends.joined:
        return ""
    traits, keyed = [c.title for c in rest if titles.is_trait(c.written)], titles.is_node_key(key.written)
    if titles.is_relative(rest[0].written) or (len(traits) < 2 and ends.pair(*ends.front).shared > 3 and not matrix):
        return ""
    if traits and (len(traits) > 1 or keyed or (ends.rows >= 10 and not matrix)):
        return f"{listed(traits, 3)} would describe a node"
    codes = ends.front[1].size if ends.front[0] is key and not ends.pair(*ends.front).shared else 0
    if 1 < codes <= min(12, ends.rows / 4) and len(rest) > 1 and ends.rows >= 10 and not matrix:
        return f"each row would only join a name of its own to one of {codes} codes"
    lows, tops = ([bound(column.numbers) for column in rest if len(column.numbers)] for bound in (min, max))
    unlike = keyed and matrix and ends.rows > 5 and max(lows, default=0) > min(tops, default=0)
    return "each row has a name of its own, and its columns are on different scales" if unlike else ""
