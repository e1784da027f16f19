"""graph-tool's binary .gt: the neighbours of each node, and then typed properties."""

import struct
from array import array
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sbmviz import limits
from sbmviz.dtypes import TEXT
from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.parsers.records import take_names, weight_title
from sbmviz.formats.reading import Reading, quoted
from sbmviz.formats.unpacking.allowance import COLUMN, EDGE, OBJECT, Allowance, damaged

# By the number of their type. Strings come next, then vectors of all these in the same order, then Python objects.
_NUMBERS = ("u1", "i2", "i4", "i8", "f8", "V16")
_BOOL, _LONG_DOUBLE, _STRING, _VECTOR, _PICKLE = 0, 5, 6, 7, 14


@dataclass
class Cursor:
    """Steps through the file, and checks every size that it claims against what is there."""

    data: memoryview
    position: int
    place: str = "The header"  # what is being read, for messages
    order: str = "<"

    def take(self, size: int) -> memoryview:
        if size > (left := len(self.data) - self.position):
            raise damaged(self.place, f"needs {size:,} more bytes, but {left:,} are left")
        self.position += size
        return self.data[self.position - size : self.position]

    def integer(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little" if self.order == "<" else "big")

    def string(self) -> str:
        return str(self.take(self.integer(8)), "utf-8", "replace")


def read_gt(data: bytes, reading: Reading, allowance: Allowance) -> Draft:
    if reading.columns is not None:
        raise ValueError("A gt file has no columns to choose from. Leave columns unset.")
    cursor = Cursor(memoryview(data), position=6)
    if (version := cursor.integer(1)) != 1:
        raise ValueError(f"The file has version {version} of the gt format, and only 1 is known. Save it as GraphML.")
    cursor.order = ">" if cursor.integer(1) else "<"
    cursor.string()
    directed, size = bool(cursor.integer(1)), cursor.integer(8)
    limits.check_nodes(size, cursor.place)
    edges = _edges(cursor, size, allowance)
    # Those of the graph, its nodes and its edges.
    properties: list[dict[str, pd.Series]] = [{}, {}, {}]
    cursor.place = "The list of properties"
    for _ in range(cursor.integer(8)):
        owner, title, kind = cursor.integer(1), cursor.string(), cursor.integer(1)
        cursor.place = f"The property {quoted(title)}"
        if owner > 2 or kind > _PICKLE:
            raise damaged(cursor.place, "has an unknown type")
        allowance.spend(COLUMN, cursor.place)
        column = _property(cursor, kind, (1, size, len(edges))[owner], allowance)
        if column is not None:
            properties[owner][title] = column
        elif owner:
            what = "Python objects, which are never unpickled" if kind == _PICKLE else "foreign long doubles"
            reading.warn(f"Skipped the property {quoted(title)}: it holds {what}. Save it as numbers or text.")
    if left := len(data) - cursor.position:
        raise damaged("The last property", f"is followed by {left:,} more bytes")
    ids, attributes, values = np.arange(size), pd.DataFrame(properties[1], index=pd.RangeIndex(size)), properties[2]
    names = take_names(attributes, ("name", "label"), ids, reading)
    return Draft(edges, names, directed, attributes, values, weight_title(values), ids=ids, settled=not directed)


def _edges(cursor: Cursor, size: int, allowance: Allowance) -> np.ndarray:
    cursor.place = "The list of edges"
    width = next(width for width in (1, 2, 4) if size < 1 << 8 * width)
    degrees, neighbours = _runs(cursor, size, width)
    allowance.spend(EDGE * int(degrees.sum()), cursor.place)
    targets = np.frombuffer(neighbours, f"{cursor.order}u{width}")
    if len(targets) and targets.max() >= size:
        raise damaged(cursor.place, f"has the node {targets.max():,} in a network of {size:,}")
    return np.column_stack([np.arange(size, dtype=np.int32).repeat(degrees), targets.astype(np.int32)])


def _runs(cursor: Cursor, count: int, width: int) -> tuple[np.ndarray, bytearray]:
    """The lengths of `count` runs, each led by its number of items of `width` bytes, and all their items."""
    length_at = struct.Struct(cursor.order + "Q").unpack_from
    data, position, end = cursor.data, cursor.position, len(cursor.data)
    lengths, items = array("q"), bytearray()
    for _ in range(count):
        start = position + 8
        length = length_at(data, position)[0] if start <= end else 0
        position = start + length * width
        if position > end:
            break
        lengths.append(length)
        if length:
            items += data[start:position]
    cursor.take(position - cursor.position)
    return np.asarray(lengths), items


def _split(lengths: np.ndarray, items: Any) -> list[Any]:
    ends = lengths.cumsum().tolist()
    return [items[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def _property(cursor: Cursor, kind: int, count: int, allowance: Allowance) -> pd.Series | None:
    if kind == _PICKLE:
        allowance.spend(EDGE * count, cursor.place)
        _runs(cursor, count, 1)
        return None
    if kind == _STRING:
        allowance.spend(OBJECT * count, cursor.place)
        texts = _split(*_runs(cursor, count, 1))
        return pd.Series([text.decode(errors="replace") or None for text in texts], dtype=TEXT)
    if kind < _STRING:
        values = _numbers(cursor, kind, cursor.take(count * int(_NUMBERS[kind][1:])))
        return None if values is None else pd.Series(values)
    kind -= _VECTOR
    allowance.spend(2 * OBJECT * count, cursor.place)
    if kind == _STRING:
        return pd.Series([_strings(cursor, allowance) for _ in range(count)], dtype=object)
    lengths, items = _runs(cursor, count, int(_NUMBERS[kind][1:]))
    allowance.spend(OBJECT // 2 * int(lengths.sum()), cursor.place)
    values = _numbers(cursor, kind, items)
    return None if values is None else pd.Series(_split(lengths, values.tolist()), dtype=object)


def _strings(cursor: Cursor, allowance: Allowance) -> list[str]:
    count = cursor.integer(8)
    allowance.spend(OBJECT * count, cursor.place)
    return [cursor.string() for _ in range(count)]


def _numbers(cursor: Cursor, kind: int, data: Any) -> np.ndarray | None:
    if kind != _LONG_DOUBLE:
        values = np.frombuffer(data, cursor.order + _NUMBERS[kind])
        return values != 0 if kind == _BOOL else values.astype(_NUMBERS[kind])
    # numpy's own long double differs between machines, so x86's is decoded: a mantissa, then sign and exponent.
    parts = np.frombuffer(data, "<u8,<u2,<u2,<u4")
    mantissa, exponent, negative = parts["f0"], (parts["f1"] & 0x7FFF).astype(np.int32), parts["f1"] >> 15 > 0
    normal = (mantissa >> 63 > 0) == (exponent > 0)
    # Other processors keep sign and exponent at the end, and nothing at the start for a round number.
    if cursor.order == ">" or not normal.all() or (parts["f3"].any() and not mantissa.any()):
        return None
    with np.errstate(all="ignore"):
        values = np.ldexp(mantissa.astype(float), exponent - 16383 - 63)
    return np.where((exponent == 0x7FFF) & (mantissa << 1 > 0), np.nan, np.where(negative, -values, values))
