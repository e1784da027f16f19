"""How much a file may ask for. Each limit sits above real use and gives a quick refusal."""

UPLOAD_BYTES = 1 << 30
UNPACKED_BYTES = 2 << 30
# A small packed file may grow to the first of these, and a larger one by the second.
ALWAYS_UNPACKED_BYTES = 256 << 20
PACKING_RATIO = 200
PACKING_DEPTH = 3
PACKED_FILES = 10_000
NESTING_DEPTH = 100
DECLARED_NODES = 20_000_000
COUNTED_EDGES = 200_000_000
TABLE_COLUMNS = 100_000
TABLE_CELLS = 1_000_000_000
SHEET_CELLS = 50_000_000


def unpacked_allowance(packed: int) -> int:
    return min(UNPACKED_BYTES, max(ALWAYS_UNPACKED_BYTES, PACKING_RATIO * packed))


def check_unpacked(size: int, allowance: int | None = None) -> None:
    allowance = UNPACKED_BYTES if allowance is None else allowance
    if size > allowance:
        raise ValueError(
            f"The file unpacks to more than the limit of {allowance >> 20:,} MB. "
            "Unpack it yourself and read it from disk, or build it with Network.from_edges."
        )


def check_declared(n_nodes: int, line: int) -> None:
    if not 0 <= n_nodes <= DECLARED_NODES:
        raise ValueError(f"Line {line} declares {n_nodes:,} nodes; the limit is {DECLARED_NODES:,}.")


def check_nesting(depth: int, line: int) -> None:
    if depth > NESTING_DEPTH:
        raise ValueError(f"Line {line} is nested deeper than the limit of {NESTING_DEPTH} levels.")


def check_table(rows: int, columns: int) -> None:
    if columns > TABLE_COLUMNS or rows * columns > TABLE_CELLS:
        raise ValueError(
            f"The table is over the limit of {TABLE_COLUMNS:,} columns or {TABLE_CELLS:,} cells. "
            "Save the network as an edge list."
        )
