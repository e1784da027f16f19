"""Writing an accepted division or merge into the partition.

Both go item by item through `move_item`, which keeps every count of every level in step.
"""

from sbm_engine.jit import inline, routine
from sbm_engine.moves.workspace import Workspace
from sbm_engine.state.bags import item_at
from sbm_engine.state.level import Level
from sbm_engine.state.update import move_item


@routine
def adopt_division(level: Level, work: Workspace, first: int, second: int) -> None:
    """Give the proposed sides to the two groups, in the way that moves fewer items."""
    division = work.division
    moving = 0
    for number in range(division.size):
        moving += division.proposed[number] ^ division.before[number]
    swap = int(2 * moving > division.size)
    # An item that would empty its group waits for the second pass, when the group has gained others.
    for _ in range(2):
        for number in range(division.size):
            item = division.items[number]
            target = second if division.proposed[number] ^ swap else first
            if level.labels[item] != target and level.members.sizes[level.labels[item]] > 1:
                move_item(level, work.bundle, work.spare, item, target)


@inline
def join_groups(level: Level, work: Workspace, source: int, target: int) -> None:
    sizes = level.members.sizes
    while sizes[source]:
        move_item(level, work.bundle, work.spare, item_at(level.members, source, sizes[source] - 1), target)
