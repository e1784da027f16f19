"""graph-tool's binary .gt: the neighbours of each node, and then typed properties."""

import io
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.records import take_names, weight_title
from sbmviz.formats.reading import Reading
from sbmviz.formats.unpacking.memory_budget import COLUMN, EDGE, OBJECT, MemoryBudget
from sbmviz.network.dtypes import TEXT
from sbmviz.storage import limits
from sbmviz.text.words import quoted

# The numeric types, by their code in the file. Then come strings, vectors of all these, and Python objects.
_NUMBERS = ("u1", "i2", "i4", "i8", "f8", "V16")
_BOOL, _LONG_DOUBLE, _STRING, _VECTOR, _PICKLE = 0, 5, 6, 7, 14
_PLACE = "The gt file"


class Stream(io.BytesIO):
    order: Literal["little", "big"] = "little"
    budget: MemoryBudget

    def take(self, size: int) -> bytes:
        if len(data := self.read(size)) < size:
            raise EOFError(f"it needs {size:,} more bytes, but {len(data):,} are left")
        return data

    def integer(self, size: int = 8) -> int:
        return int.from_bytes(self.take(size), self.order)

    def string(self) -> str:
        self.budget.spend(OBJECT, _PLACE)
        return self.take(self.integer()).decode(errors="replace")

    def runs(self, count: int, kind: str) -> tuple[np.ndarray, np.ndarray]:
        """The lengths of `count` runs of numbers, each led by its length, and all their numbers."""
        dtype, items, sizes = np.dtype(kind).newbyteorder(self.order), io.BytesIO(), np.zeros(count, np.int64)
        for run in range(count):
            sizes[run] = items.write(self.take(self.integer() * dtype.itemsize))
        return sizes // dtype.itemsize, np.frombuffer(items.getbuffer(), dtype)


def read_gt(data: bytes, reading: Reading, budget: MemoryBudget) -> Draft:
    if reading.columns is not None:
        raise ValueError("A gt file has no columns to choose from. Leave columns unset.")
    stream = Stream(data)
    stream.budget = budget
    # The properties of the graph, its nodes and its edges.
    properties: list[dict[str, pd.Series]] = [{}, {}, {}]
    with budget.parsing(_PLACE):
        if (version := stream.take(7)[6]) != 1:
            raise ValueError(f"it has version {version} of the format, and only 1 is known")
        stream.order = "big" if stream.integer(1) else "little"
        _comment, directed, size = stream.string(), bool(stream.integer(1)), stream.integer()
        limits.check_nodes(size, _PLACE)
        degrees, targets = stream.runs(size, next(f"u{width}" for width in (1, 2, 4) if size < 1 << 8 * width))
        budget.spend(EDGE * len(targets), "The list of edges")
        if len(targets) and targets.max() >= size:
            raise ValueError(f"it has the node {targets.max():,} in a network of {size:,}")
        for _ in range(stream.integer()):
            owner, title, kind = stream.integer(1), stream.string(), stream.integer(1)
            column = _property(stream, kind, (1, size, len(targets))[owner])
            if column is not None:
                properties[owner][title] = column
            elif owner:
                what = "Python objects, which are never unpickled" if kind == _PICKLE else "foreign long doubles"
                reading.warn(f"Skipped the property {quoted(title)}: it holds {what}. Save it as numbers or text.")
        if stream.read(1):
            raise ValueError("more bytes follow the last property")
    edges = np.column_stack([np.arange(size, dtype=np.int32).repeat(degrees), targets.astype(np.int32)])
    ids, attributes, values = np.arange(size), pd.DataFrame(properties[1], index=pd.RangeIndex(size)), properties[2]
    names = take_names(attributes, ("name", "label"), ids, reading)
    return Draft(edges, names, directed, attributes, values, weight_title(values), ids=ids, settled=not directed)


def _property(stream: Stream, kind: int, count: int) -> pd.Series | None:
    stream.budget.spend(COLUMN + (2 * OBJECT * count if kind >= _VECTOR else 0), _PLACE)
    if kind < _STRING:
        dtype = np.dtype(_NUMBERS[kind]).newbyteorder(stream.order)
        values = _numbers(stream, kind, np.frombuffer(stream.take(count * dtype.itemsize), dtype))
        return None if values is None else pd.Series(values)
    if kind == _STRING:
        return pd.Series([stream.string() or None for _ in range(count)], dtype=TEXT)
    if kind == _VECTOR + _STRING:
        return pd.Series([[stream.string() for _ in range(stream.integer())] for _ in range(count)], dtype=object)
    lengths, items = stream.runs(count, "u1" if kind == _PICKLE else _NUMBERS[kind - _VECTOR])
    if kind == _PICKLE or (values := _numbers(stream, kind - _VECTOR, items)) is None:
        return None
    stream.budget.spend(OBJECT // 2 * len(values), _PLACE)
    return pd.Series([values[start:end].tolist() for start, end in pairwise([0, *lengths.cumsum()])], dtype=object)


def _numbers(stream: Stream, kind: int, stored: np.ndarray) -> Any:
    if kind != _LONG_DOUBLE:
        return stored.astype(bool if kind == _BOOL else _NUMBERS[kind])
    # numpy's own long double differs between machines, so x86's is decoded: a mantissa, then sign and exponent.
    parts = stored.view("<u8,<u2,<u2,<u4")
    mantissa, exponent, negative = parts["f0"], (parts["f1"] & 0x7FFF).astype(np.int32), parts["f1"] >> 15 > 0
    normal = (mantissa >> 63 > 0) == (exponent > 0)
    # Other processors keep sign and exponent at the end, and nothing at the start for a round number.
    if stream.order == "big" or not normal.all() or (parts["f3"].any() and not mantissa.any()):
        return None
    with np.errstate(all="ignore"):
        values = np.ldexp(mantissa.astype(float), exponent - 16383 - 63)
    return np.where((exponent == 0x7FFF) & (mantissa << 1 > 0), np.nan, np.where(negative, -values, values))
