"""Counts by row and key, for the block matrix and the degree histograms.

The table is a dense matrix while that is small. Above that each row is a hash table with linear probing, so memory
stays O(N + E).
"""

import numpy as np

from sbm_engine.jit import Ints, Longs, Struct, inline, routine

_LOW = 0xFFFFFFFF
_ALWAYS_DENSE = 1 << 16
_NEVER_DENSE = 1 << 24


class Row(Struct):
    """Scratch for the non-zero entries of one row."""

    keys: Ints
    counts: Ints

    def __init__(self, size: int) -> None:
        self.keys, self.counts = np.zeros(size, np.int32), np.zeros(size, np.int32)


class CountTable(Struct):
    """A hashed entry is `key << 32 | count`, or 0. If the pool runs out, `overflowed` asks for a rebuild."""

    dense: bool
    width: int
    cells: Ints
    pool: Longs
    used: int
    starts: Longs
    rooms: Ints
    filled: Ints
    overflowed: bool

    def __init__(self, n_rows: int, width: int, most_entries: int) -> None:
        self.width = width
        self.dense = n_rows * width <= max(_ALWAYS_DENSE, min(4 * most_entries, _NEVER_DENSE))
        if self.dense:
            self.cells = np.zeros(n_rows * width, np.int32)
        else:
            self.pool = np.empty(5 * most_entries + 8 * n_rows, np.int64)
            self.starts = np.zeros(n_rows, np.int64)
            self.rooms, self.filled = np.zeros((2, n_rows), np.int32)


@inline
def _home(key: int, room: int) -> int:
    """The position at which a key's probe begins."""
    return (key * 0x9E3779B1 & _LOW) * room >> 32


@inline
def _find(table: CountTable, row: int, key: int) -> int:
    """Where the key is, or would go."""
    start, room = table.starts[row], table.rooms[row]
    at = _home(key, room)
    while table.pool[start + at] != 0 and table.pool[start + at] >> 32 != key:
        at = at + 1 if at + 1 < room else 0
    return start + at


@routine
def _lookup_hashed(table: CountTable, row: int, key: int) -> int:
    return table.pool[_find(table, row, key)] & _LOW


@inline
def lookup(table: CountTable, row: int, key: int) -> int:
    if table.dense:
        return table.cells[row * table.width + key]
    return _lookup_hashed(table, row, key)


@routine
def reserve(table: CountTable, row: int, entries: int) -> None:
    """Give a row room for this many entries. Every row needs it once before use."""
    if table.dense:
        return
    room = 2 * entries + 2
    if table.used + room > len(table.pool):
        table.overflowed = True
        return
    start, old_room = table.starts[row], table.rooms[row]
    table.starts[row], table.rooms[row] = table.used, room
    for at in range(table.used, table.used + room):
        table.pool[at] = 0
    table.used += room
    for at in range(start, start + old_room):
        if table.pool[at] != 0:
            table.pool[_find(table, row, table.pool[at] >> 32)] = table.pool[at]


@routine
def _add_hashed(table: CountTable, row: int, key: int, change: int) -> None:
    if 3 * table.filled[row] + 3 > 2 * table.rooms[row]:
        reserve(table, row, table.filled[row] * 3 // 2 + 2)
    if table.overflowed or change == 0:
        return
    pool, found = table.pool, _find(table, row, key)
    count = (pool[found] & _LOW) + change
    table.filled[row] += (count != 0) - (pool[found] != 0)
    if count:
        pool[found] = key << 32 | count
        return
    # The count fell to 0. Shift later entries back into the gap, or a probe for them would stop there.
    start, room = table.starts[row], table.rooms[row]
    gap = at = found - start
    while True:
        at = at + 1 if at + 1 < room else 0
        if pool[start + at] == 0:
            break
        home = _home(pool[start + at] >> 32, room)
        if (home <= gap) + (gap < at) + (at < home) == 2:
            pool[start + gap] = pool[start + at]
            gap = at
    pool[start + gap] = 0


@inline
def add(table: CountTable, row: int, key: int, change: int) -> None:
    if table.dense:
        table.cells[row * table.width + key] += change
    else:
        _add_hashed(table, row, key, change)


@routine
def read_row(table: CountTable, row: int, into: Row) -> int:
    """Copy out the non-zero entries, and return their number."""
    size = 0
    if table.dense:
        for key in range(table.width):
            count = table.cells[row * table.width + key]
            into.keys[size], into.counts[size] = key, count
            size += count != 0
    else:
        for at in range(table.starts[row], table.starts[row] + table.rooms[row]):
            entry = table.pool[at]
            into.keys[size], into.counts[size] = entry >> 32, entry & _LOW
            size += entry != 0
    return size
