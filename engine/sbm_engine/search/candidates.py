"""Drawing distinct groups that an item or a group might join."""

from sbm_engine.jit import inline, routine
from sbm_engine.moves.proposals import draw_group
from sbm_engine.moves.workspace import Workspace
from sbm_engine.state.bags import item_at
from sbm_engine.state.level import Level
from sbm_engine.state.rng import below


@inline
def _offer(work: Workspace, count: int, source: int, group: int) -> int:
    known = group == source
    for index in range(count):
        known |= work.candidates[index] == group
    work.candidates[count] = group
    return count + 1 - known


@routine
def draw_candidates(level: Level, work: Workspace, source: int, item: int, trials: int) -> int:
    """Fill `work.candidates` for an item, or with -1 for random members of `source`. Returns their number."""
    count = 0
    if trials >= level.n_groups - 1 and (item < 0 or level.has_below):
        for place in range(level.n_groups):
            work.candidates[count] = level.groups[place]
            count += level.groups[place] != source
        return count
    for trial in range(trials):
        member = item if item >= 0 else item_at(level.members, source, below(work.rng, level.members.sizes[source]))
        count = _offer(work, count, source, draw_group(level, work, member, work.settings.epsilon))
        # Where groups are assortative, the neighbour's own group is the best guess of all.
        if trial & 1 == 0 and work.record.neighbour >= 0:
            count = _offer(work, count, source, level.labels[work.record.neighbour])
    # At ε = 0 separate components never meet.
    for _ in range(trials if item < 0 and count == 0 else 0):
        count = _offer(work, count, source, level.groups[below(work.rng, level.n_groups)])
    return count
