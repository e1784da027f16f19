"""From columns of names to node numbers, keeping each name as typed."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from sbmviz.formats.values.cells import as_text, is_text
from sbmviz.formats.values.threads import LARGE, map_in_threads
from sbmviz.network import name_array
from sbmviz.network.dtypes import TEXT

_BLOCK, _BUCKETS = 1 << 17, 128


def plain_integers(column: pd.Series) -> np.ndarray | None:
    """The column as integers, but only if they print exactly as typed: 7 does, and 007 does not."""
    if column.dtype.kind in "iu":
        return None if column.hasnans or column.max() >= 2**63 else column.to_numpy(dtype=np.int64)
    if not is_text(column) or not all(cell.isdigit() for cell in as_text(column.iloc[:20])):
        return None
    parts = [np.empty(0, np.int32)]
    for cells in filter(len, pa.chunked_array(pa.array(column)).chunks):
        try:
            part = cells.cast(pa.int64()).to_numpy()
        except pa.ArrowInvalid:
            return None
        digits = len(str(part.max()))
        parts.append(part := part.astype(np.int32) if digits < 10 and part.min() >= 0 else part)
        # With no signs or leading zeros, the digits that the values need are all the characters there are.
        needed = len(part) + sum(np.count_nonzero(part >= 10**power) for power in range(1, digits))
        if needed != np.ptp(_offsets(cells)[[0, -1]]):
            return None
    return np.concatenate(parts)


def _offsets(cells: pa.LargeStringArray) -> np.ndarray:
    """Where each cell begins among the bytes of all, and where the last ends."""
    return np.frombuffer(cells.buffers()[1], np.int64)[cells.offset : cells.offset + len(cells) + 1]


def typed_names(names: Iterable[str]) -> np.ndarray:
    """Names from a file: integers if they all print as typed, and otherwise text."""
    column = pd.Series(list(names), dtype=TEXT)
    integers = plain_integers(column) if len(column) else None
    return column.to_numpy(dtype=object) if integers is None else integers.astype(np.int64)


def number_nodes(*columns: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Node numbers for columns with no missing cell, and the names: integers ascending, and others as they appear."""
    size = len(columns[0])
    integers = map_in_threads(plain_integers, columns, size)
    if all(values is not None for values in integers):
        return _number_integers(integers)
    if size >= LARGE and all(map(is_text, columns)):
        return _number_texts(columns)
    cells = np.column_stack([column.to_numpy(dtype=object) for column in columns])
    codes, names = pd.factorize(cells.ravel())
    return codes.astype(np.int32).reshape(cells.shape), name_array(names)


def _number_texts(columns: tuple[pd.Series, ...]) -> tuple[np.ndarray, np.ndarray]:
    """A hash table of a million names misses the cache at every step, so names are first sorted into buckets."""
    width, size = len(columns), len(columns[0])
    arrays = [pa.chunked_array(pa.array(column)) for column in columns]
    starts = [(side, start) for start in range(0, size, _BLOCK) for side in range(width)]
    blocks = map_in_threads(lambda at: _bucketed(arrays[at[0]].slice(at[1], _BLOCK).combine_chunks()), starts)

    def encode(bucket: int) -> pa.DictionaryArray:
        parts = [cells[bounds[bucket] : bounds[bucket + 1]] for cells, _, bounds in blocks]
        return pa.concat_arrays(parts).dictionary_encode()

    encoded = map_in_threads(encode, range(_BUCKETS))
    names = pa.concat_arrays([bucket.dictionary for bucket in encoded])
    offsets = np.cumsum([0, *(len(bucket.dictionary) for bucket in encoded)])
    found = [bucket.indices.to_numpy() + np.int32(offset) for bucket, offset in zip(encoded, offsets, strict=False)]
    codes, sizes = np.empty((size, width), np.int32), np.diff([bounds for *_, bounds in blocks])
    lows, firsts = sizes.cumsum(axis=0) - sizes, np.full(len(names), size * width)

    def fill(start: int) -> None:
        for side, at in enumerate(start // _BLOCK * width + np.arange(width)):
            parts = [bucket[low : low + count] for bucket, low, count in zip(found, lows[at], sizes[at], strict=True)]
            codes[start : start + _BLOCK, side][blocks[at][1]] = np.concatenate(parts)

    map_in_threads(fill, range(0, size, _BLOCK))
    for start in range(0, codes.size, _BLOCK):
        np.minimum.at(firsts, part := codes.reshape(-1)[start : start + _BLOCK], np.arange(start, start + len(part)))
    numbers = np.empty(len(names), np.int32)
    numbers[order := np.argsort(firsts)] = np.arange(len(names))
    map_in_threads(lambda part: np.copyto(part, numbers.take(part)), np.array_split(codes, _BUCKETS))
    return codes, names.take(order).to_numpy(zero_copy_only=False)


def _bucketed(cells: pa.LargeStringArray) -> tuple[pa.Array, np.ndarray, list[int]]:
    """The cells ordered by a bucket that depends on a few of their bytes, that order, and the buckets' bounds."""
    text, begins, ends = np.frombuffer(cells.buffers()[2] or b" ", np.uint8), _offsets(cells)[:-1], _offsets(cells)[1:]
    buckets = np.zeros(len(cells), np.uint8)
    for places in (begins, (begins + ends) >> 1, np.maximum(begins, ends - 2), ends - 1):
        buckets = buckets * 11 + text.take(places, mode="clip")
    buckets = buckets % _BUCKETS * (ends > begins)
    order = np.argsort(buckets, kind="stable").astype(np.int32)
    return cells.take(order), order, [0, *np.bincount(buckets, minlength=_BUCKETS).cumsum().tolist()]


def _number_integers(columns: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    size, top = len(columns[0]), max(int(values.max()) for values in columns)
    if min(values.min() for values in columns) < 0 or top > 8 * size + 1000:
        codes, names = pd.factorize(np.column_stack(columns).ravel(), sort=True)
        return codes.astype(np.int32).reshape(-1, len(columns)), names.astype(np.int64)
    used = np.zeros(top + 1, dtype=bool)
    for values in columns:
        used[values] = True
    numbers, codes = np.cumsum(used, dtype=np.int32) - 1, np.empty((size, len(columns)), np.int32)

    def fill(start: int) -> None:
        for side, values in enumerate(columns):
            codes[start : start + _BLOCK, side] = numbers.take(values[start : start + _BLOCK])

    map_in_threads(fill, range(0, size, _BLOCK), size)
    return codes, np.flatnonzero(used)
