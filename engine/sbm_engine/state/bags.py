"""One list of items per group, with O(1) insertion, removal and random choice."""

import numpy as np

from sbm_engine.jit import Ints, Longs, Struct, inline, routine


class Bags(Struct):
    sizes: Ints
    rooms: Ints
    starts: Longs
    pool: Ints
    used: int
    where: Ints  # an item's position in its bag, or -1
    owners: Ints  # scratch for repacking

    def __init__(self, sizes: np.ndarray, n_items: int) -> None:
        """Empty bags with room for these sizes."""
        rooms = sizes + (sizes >> 2)
        self.sizes, self.rooms, self.used = np.zeros_like(rooms), rooms, rooms.sum()
        self.starts = np.cumsum(rooms) - rooms
        # After repacking, a quarter to spare in each bag and one bag doubled always fit.
        self.pool = np.empty(n_items * 7 // 2 + 16, np.int32)
        self.where = np.full(n_items, -1, np.int32)
        self.owners = np.empty(n_items, np.int32)


@inline
def item_at(bags: Bags, bag: int, position: int) -> int:
    return bags.pool[bags.starts[bag] + position]


@routine
def _make_room(bags: Bags, full: int) -> None:
    room = 2 * bags.sizes[full] + 4
    if bags.used + room > len(bags.pool):
        bags.used = 0
        for bag in range(len(bags.sizes)):
            size = bags.sizes[bag]
            for position in range(size):
                bags.owners[item_at(bags, bag, position)] = bag
            bags.starts[bag], bags.rooms[bag] = bags.used, size + (size >> 2)
            bags.used += bags.rooms[bag]
        for item in range(len(bags.where)):
            if bags.where[item] >= 0:
                bags.pool[bags.starts[bags.owners[item]] + bags.where[item]] = item
    for position in range(bags.sizes[full]):
        bags.pool[bags.used + position] = item_at(bags, full, position)
    bags.starts[full], bags.rooms[full] = bags.used, room
    bags.used += room


@inline
def put(bags: Bags, bag: int, item: int) -> None:
    size = bags.sizes[bag]
    if size == bags.rooms[bag]:
        _make_room(bags, bag)
    bags.pool[bags.starts[bag] + size] = item
    bags.where[item] = size
    bags.sizes[bag] = size + 1


@inline
def take(bags: Bags, bag: int, item: int) -> None:
    size = bags.sizes[bag] - 1
    last, position = item_at(bags, bag, size), bags.where[item]
    bags.pool[bags.starts[bag] + position] = last
    bags.where[last] = position
    bags.where[item] = -1
    bags.sizes[bag] = size
