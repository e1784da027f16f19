"""One list of items for each group, with O(1) insertion, removal and random choice.

A level has bags of its members, and the lowest level also of its edge ends. All bags of one kind share a pool of
memory. A full bag moves to the end of the pool, and a full pool is repacked, so kernels never allocate.
"""

import numpy as np

from sbm_engine.jit import Ints, Longs, Struct, inline, routine

_LOW = 0xFFFFFFFF


class Bags(Struct):
    """An entry is `tag << 32 | item`. The tag saves a second look-up after a random choice."""

    sizes: Ints
    rooms: Ints
    starts: Longs
    pool: Longs
    used: int
    where: Ints  # an item's position in its bag
    scratch: Longs

    def __init__(self, sizes: np.ndarray, n_items: int) -> None:
        """Empty bags with room for these sizes."""
        rooms = sizes + (sizes >> 3)
        self.sizes, self.rooms, self.used = np.zeros_like(rooms), rooms, rooms.sum()
        self.starts = np.cumsum(rooms) - rooms
        # After repacking, an eighth to spare in each bag and one bag grown by half always fit.
        self.pool = np.empty(n_items * 11 // 4 + 16, np.int64)
        self.where, self.scratch = np.empty(n_items, np.int32), np.empty(n_items, np.int64)


@inline
def item_at(bags: Bags, bag: int, position: int) -> int:
    return bags.pool[bags.starts[bag] + position] & _LOW


@inline
def tag_at(bags: Bags, bag: int, position: int) -> int:
    return bags.pool[bags.starts[bag] + position] >> 32


@inline
def _copy(source: Longs, start: int, target: Longs, to: int, count: int) -> None:
    for offset in range(count):
        target[to + offset] = source[start + offset]


@routine
def _make_room(bags: Bags, full: int) -> None:
    room = (3 * bags.sizes[full] >> 1) + 4
    if bags.used + room > len(bags.pool):
        listed = 0
        for bag in range(len(bags.sizes)):
            _copy(bags.pool, bags.starts[bag], bags.scratch, listed, bags.sizes[bag])
            listed += bags.sizes[bag]
        bags.used = listed = 0
        for bag in range(len(bags.sizes)):
            size = bags.sizes[bag]
            bags.starts[bag], bags.rooms[bag] = bags.used, size + (size >> 3)
            _copy(bags.scratch, listed, bags.pool, bags.used, size)
            bags.used += bags.rooms[bag]
            listed += size
    _copy(bags.pool, bags.starts[full], bags.pool, bags.used, bags.sizes[full])
    bags.starts[full], bags.rooms[full] = bags.used, room
    bags.used += room


@inline
def put(bags: Bags, bag: int, item: int, tag: int) -> None:
    size = bags.sizes[bag]
    if size == bags.rooms[bag]:
        _make_room(bags, bag)
    bags.pool[bags.starts[bag] + size] = tag << 32 | item
    bags.where[item] = size
    bags.sizes[bag] = size + 1


@inline
def take(bags: Bags, bag: int, item: int) -> None:
    """Remove an item, by moving the bag's last entry into its position."""
    size = bags.sizes[bag] - 1
    last, position = bags.pool[bags.starts[bag] + size], bags.where[item]
    bags.pool[bags.starts[bag] + position] = last
    bags.where[last & _LOW] = position
    bags.sizes[bag] = size
