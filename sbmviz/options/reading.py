"""The options of `read_network`."""

from typing import TYPE_CHECKING, Annotated, TypedDict

from sbmviz.formats.catalog import FORMATS
from sbmviz.options.setting import Setting

if TYPE_CHECKING:
    from collections.abc import Sequence

    from sbmviz.typing import TableLike

# On the command line, a column given as a number is a position.
_COLUMN = {"type": lambda text: int(text) if text.isdecimal() else text, "metavar": "COLUMN"}


class ReadingOptions(TypedDict, total=False):
    """One that is left at None is decided from the source."""

    directed: Annotated[
        bool | None,
        Setting(title="Direction", labels={True: "Directed", False: "Undirected"}, flag={"opposite": "--undirected"}),
        "Edges run from source to target.",
    ]
    weights: Annotated[
        str | int | None,
        Setting(title="Repeat edges by", labels={None: "Nothing"}, flag=_COLUMN),
        "The column whose whole numbers become repeated edges.",
        '`"weight"` also means the entries of a matrix.',
    ]
    columns: Annotated[
        "Sequence[str | int] | None",
        Setting(title="From column / To column", flag=_COLUMN | {"nargs": 2, "metavar": ("SOURCE", "TARGET")}),
        "The source and target columns, by name or by position from 0.",
    ]
    nodes: Annotated[
        "TableLike | None",
        Setting(title="Node table", flag={"type": str, "metavar": "FILE"}),
        "A table of node attributes.",
        "It is a path, bytes or a DataFrame. Rows that match no node become isolated nodes.",
    ]
    keep_zeros: Annotated[
        bool,
        Setting(False, title="Keep edges of weight 0"),
        "Keep a table's rows of weight 0, and the zeros of a dense matrix, as edges.",
        "Empty cells are still no edge, and a sparse matrix keeps only what it stores.",
    ]
    simplify: Annotated[
        bool,
        Setting(False, title="Drop self-loops and repeats"),
        "Drop self-loops, and keep each repeated edge once.",
        "The edge column `count` says how many edges each one stands for.",
    ]
    largest_component: Annotated[
        bool, Setting(False, title="Keep the largest component"), "Keep only the largest component, ignoring direction."
    ]
    two_mode: Annotated[
        bool | None,
        Setting(title="Kinds of node", labels={False: "One", True: "Two"}),
        "The two ends are different kinds of node, even where ids are equal.",
    ]
    margins: Annotated[
        "Sequence[str] | None",
        Setting(flag={"type": str, "nargs": "*", "metavar": "NAME"}),
        "The rows and columns of a matrix that describe nodes, such as their abundance.",
        "They become attributes. An empty list makes every row and column a node.",
    ]
    merge_names: Annotated[
        bool | None,
        Setting(title="Merge names such as Ann and ann"),
        "Take names that differ only in letter case, spacing or a last full stop for one.",
        "So too the values of an edge column of a few kinds. Left out, they stay apart with a warning.",
    ]
    missing: Annotated[
        "Sequence[str] | None",
        Setting(title="Cells that mean no node", flag={"type": str, "nargs": "*", "metavar": "TEXT"}),
        "The cells, beside blank ones, that stand for no node, such as NA.",
        "An empty list makes every cell a name.",
    ]
    split: Annotated[
        str | None,
        Setting(title="Names in a cell", flag={"metavar": "TEXT"}),
        "The text between several names in a cell, such as a semicolon.",
        "An empty text keeps each cell whole.",
    ]
    decimal: Annotated[
        str | None,
        Setting(title="Decimal mark", choices={".": "Point", ",": "Comma"}, flag={"metavar": "MARK"}),
        "The decimal mark in numbers such as 1,200 and 1.200.",
    ]
    header: Annotated[
        bool | None,
        Setting(title="First row", labels={True: "Titles", False: "Data"}),
        "The first row holds column names.",
    ]
    format: Annotated[
        str | None, Setting(title="Format", choices=FORMATS), "The format, where it is recognised wrongly."
    ]
    encoding: Annotated[
        str | None, Setting(title="Encoding"), "The text encoding, such as cp1251. A byte-order mark overrides it."
    ]
    part: Annotated[
        str | None,
        Setting(title="Sheet, file or matrix"),
        "The sheet, the file in an archive, the variable in a .mat or .npz, or a stack's slice.",
    ]
