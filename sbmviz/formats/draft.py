"""What a parser found, before the rules on weights and direction that all formats share."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sbmviz.formats.reading import Reading
from sbmviz.formats.values.threads import LARGE, map_in_threads
from sbmviz.network import distinct_titles, name_array, pair_keys
from sbmviz.network.dtypes import TEXT
from sbmviz.storage import limits


@dataclass
class Draft:
    edges: np.ndarray
    names: np.ndarray
    # What the source states: for all edges, for each edge, or nothing.
    directed: bool | np.ndarray | None = None
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Other data on the edges, and which of it is a weight.
    values: dict[str, pd.Series] = field(default_factory=dict)
    weight: str | None = None
    # Each edge's place in the source, for messages.
    lines: Any = None
    unit: str = "Line"
    # The source's own keys, where the names are something else. A node table may use either.
    ids: np.ndarray | None = None
    # Whether the direction option is already applied, so that opposite edges must not be merged.
    settled: bool = False
    # Whether the values are cells of a file, which have no type yet.
    untyped: bool = False
    # Whether the source declares each edge, which is then an edge even at weight 0. In a table, 0 means no edge.
    declared: bool = False
    # Whether the weight is only the 1 that each edge is worth in a file that states none.
    unweighted: bool = False
    # Whether the values are those of a Network, which was read already.
    reread: bool = False
    # The values that describe an end or number the rows, and so are neither weights nor signs of direction.
    incidental: set[str] = field(default_factory=set)

    def take(self, rows: np.ndarray) -> None:
        """Keep the edges at some positions or under a mask, with their values and line numbers."""
        self.edges, self.lines = self.edges[rows], self.lines[rows]
        self.values = {title: column.iloc[rows] for title, column in self.values.items()}
        self.directed = self.directed[rows] if isinstance(self.directed, np.ndarray) else self.directed

    def add_attributes(self, added: pd.DataFrame) -> None:
        """Join columns with a row for each node. One whose title is taken gets a number."""
        joined = pd.concat([self.attributes.reindex(added.index), added], axis=1)
        self.attributes = joined.set_axis(distinct_titles(joined.columns), axis=1)

    def place(self, row: int) -> str:
        if self.lines is not None:
            return f"{self.unit} {self.lines[row]}"
        return "The edge between {!r} and {!r}".format(*self.names[self.edges[row]].tolist())


def count_repeats(edges: np.ndarray) -> tuple[int, int]:
    """How many edges repeat another in the same direction, and how many pairs are joined in both directions."""
    # The lowest bit holds the direction, so a sort puts each edge beside its opposite and its repeats.
    keys = np.empty(len(edges), np.int64)

    def fill(start: int) -> None:
        block = edges[start : start + LARGE]
        keys[start : start + LARGE] = pair_keys(block, directed=False) << 1 | (block[:, 0] > block[:, 1])

    map_in_threads(fill, range(0, len(edges), LARGE), len(edges))
    keys.sort()
    repeats = int(np.count_nonzero(keys[1:] == keys[:-1]))
    keys >>= 1
    return repeats, int(np.count_nonzero(keys[1:] == keys[:-1])) - repeats


def two_mode_draft(
    rows: np.ndarray, columns: np.ndarray, left: np.ndarray, right: np.ndarray, sides: tuple[str, str], reading: Reading
) -> Draft:
    """Edges between two sets of nodes that are numbered separately. Names get a prefix only if the sets clash."""
    note = f"Two-mode network: {len(left):,} {sides[0]!r} nodes and {len(right):,} {sides[1]!r} nodes."
    ids = names = name_array(np.concatenate([left, right]))
    if _clash(left, right):
        if left.dtype.kind == right.dtype.kind == "i" and len(ids) - 2 * len(rows) > limits.UNLISTED_NODES:
            raise ValueError(
                f"The two modes have {len(ids):,} nodes, of which at most {2 * len(rows):,} have edges. The limit is "
                f"{limits.UNLISTED_NODES:,} without any. Mend the size, or save the network as an edge list."
            )
        names = np.concatenate([_prefixed(sides[0], left), _prefixed(sides[1], right)])
        note += " The sides use the same ids, so each name begins with its side."
    reading.note(note)
    side = pd.DataFrame({"side": side_column(sides, (len(left), len(right)))})
    return Draft(np.column_stack([rows, columns + len(left)]), names, attributes=side, ids=ids)


def side_column(sides: tuple[str, str], sizes: tuple[int, int]) -> pd.Series:
    """Each node's side, where those of the first side come first."""
    return pd.Series(pd.array(sides, dtype=TEXT).take(np.repeat(np.array([0, 1], np.int8), sizes)))


def _clash(left: np.ndarray, right: np.ndarray) -> bool:
    if left.dtype.kind == right.dtype.kind == "i":
        return bool(np.isin(left, right).any())
    return not set(map(str, left)).isdisjoint(map(str, right))


def _prefixed(side: str, ids: np.ndarray) -> np.ndarray:
    if ids.dtype.kind != "i":
        return np.fromiter((f"{side} {name}" for name in ids), object, len(ids))
    return pc.binary_join_element_wise(side, pa.array(ids).cast(pa.string()), " ").to_numpy(zero_copy_only=False)
