"""How much a file may ask for. Each limit sits above real use and gives a quick refusal."""

UPLOAD_BYTES = 1 << 30
UNPACKED_BYTES = 2 << 30
PACKING_DEPTH = 3
NESTING_DEPTH = 100
DECLARED_NODES = 20_000_000
COUNTED_EDGES = 200_000_000
TABLE_CELLS = 1_000_000_000


def check_unpacked(size: int) -> None:
    if size > UNPACKED_BYTES:
        raise ValueError(
            f"The file unpacks to more than the limit of {UNPACKED_BYTES >> 20:,} MB. "
            "Unpack it yourself and read it from disk, or build it with Network.from_edges."
        )


def check_declared(n_nodes: int, line: int) -> None:
    if not 0 <= n_nodes <= DECLARED_NODES:
        raise ValueError(f"Line {line} declares {n_nodes:,} nodes; the count must be from 0 to {DECLARED_NODES:,}.")


def check_nesting(depth: int, line: int) -> None:
    if depth > NESTING_DEPTH:
        raise ValueError(f"Line {line} is nested deeper than the limit of {NESTING_DEPTH} levels.")
