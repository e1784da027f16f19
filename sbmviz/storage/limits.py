"""Limits on the memory and time that a file can demand. Each is above real use, and is checked early."""

UPLOAD_BYTES = 1 << 30
UNPACKED_BYTES = 2 << 30
# A small packed file may grow to the first of these, and a larger one by the second.
ALWAYS_UNPACKED_BYTES = 256 << 20
PACKING_RATIO = 200
# The same floor for values that a file stores once and uses many times.
ALWAYS_EXPANDED_BYTES = 384 << 20
# A library that parses a file may take twice what the file is allowed, and this much more.
PARSER_BYTES = 256 << 20
# How many child processes may wait for another file, and for how long.
IDLE_CHILDREN, IDLE_SECONDS = 3, 120
PACKING_DEPTH = 3
PACKED_FILES = 10_000
NESTING_DEPTH = 100
DECLARED_NODES = 20_000_000
# Nodes that a file only counts, and that each need a name of text.
UNLISTED_NODES = 5_000_000
COUNTED_EDGES = 200_000_000
TABLE_COLUMNS = 100_000
TABLE_CELLS = 1_000_000_000
SHEET_CELLS = 50_000_000
# Attributes may fill this many cells, and more for each value that is stated. Each column adds a fixed cost.
ATTRIBUTE_CELLS = 50_000_000
CELLS_PER_VALUE = 50
CELLS_PER_COLUMN = 5_000
# Pajek's partitions, vectors and matrices: this many, and one more for each so many bytes of the file.
BLOCKS = 2_000
BYTES_PER_BLOCK = 2_000


class LimitError(ValueError):
    """A file is over a limit. The class tells this apart from a library's errors, which mean damage."""


def unpacked_allowance(packed: int) -> int:
    return min(UNPACKED_BYTES, max(ALWAYS_UNPACKED_BYTES, PACKING_RATIO * packed))


def check_unpacked(size: int, allowance: int) -> None:
    if size > allowance:
        raise LimitError(
            f"The file unpacks to more than the limit of {allowance >> 20:,} MB. "
            "Unpack it yourself and read it from disk. Or build it with Network.from_edges."
        )


def expanded_allowance(stored: int) -> int:
    return max(ALWAYS_EXPANDED_BYTES, PACKING_RATIO * stored)


def check_expanded(size: int, stored: int, what: str) -> None:
    """`what` takes `size` bytes in memory, and comes from a file of `stored` bytes."""
    if size > (allowance := expanded_allowance(stored)):
        raise LimitError(
            f"{what} could take more memory than the limit of {allowance >> 20:,} MB. "
            "Leave out or shorten the values that repeat. Or build the network with Network.from_edges."
        )


def check_attributes(rows: int, columns: int, stated: int, what: str) -> None:
    """`rows` nodes or edges have `stated` values in all, under `columns` different keys."""
    most = (ATTRIBUTE_CELLS + CELLS_PER_VALUE * stated) // (rows + CELLS_PER_COLUMN)
    if columns > most:
        raise ValueError(
            f"The {what}s have {columns:,} different attributes, over the limit of {most:,} for so few values. "
            "Each attribute becomes a column, so leave out the rare ones, or make them the values of one attribute."
        )


def check_blocks(count: int, stored: int) -> None:
    if count > (most := BLOCKS + stored // BYTES_PER_BLOCK):
        raise ValueError(
            f"The file has {count:,} partitions, vectors and matrices, over the limit of {most:,} for its size. "
            "Save the network with only those that are needed."
        )


def check_nodes(n_nodes: int, place: str) -> None:
    if not 0 <= n_nodes <= DECLARED_NODES:
        raise LimitError(f"{place} declares {n_nodes:,} nodes; the limit is {DECLARED_NODES:,}.")


def check_nesting(depth: int, line: int) -> None:
    if depth > NESTING_DEPTH:
        raise ValueError(f"Line {line} is nested deeper than the limit of {NESTING_DEPTH} levels.")


def check_workbook(cells: int) -> None:
    if cells > SHEET_CELLS:
        raise LimitError(f"The sheets span more than the limit of {SHEET_CELLS:,} cells. Save the network as CSV.")


def check_table(rows: int, columns: int) -> None:
    if columns > TABLE_COLUMNS or rows * columns > TABLE_CELLS:
        raise ValueError(
            f"The table is over the limit of {TABLE_COLUMNS:,} columns or {TABLE_CELLS:,} cells. "
            "Save the network as an edge list."
        )
