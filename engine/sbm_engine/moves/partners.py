"""Choosing two groups to merge (Peixoto 2020, Eq. 19), and the chance of that choice.

The first group is uniform. The second is drawn as for a single-node move of one of its members, again and again until
it differs from the first. In a chain that knows the look-alikes, the second is mostly the group of a member's
look-alike: only groups that such pairs straddle are likely to merge, or to trade many nodes.
"""

import math

from sbm_engine.jit import inline, routine
from sbm_engine.moves.catalog import FORBIDDEN, NO_PARTNER, OTHER_PARENT, REJECTED
from sbm_engine.moves.division import edges_toward
from sbm_engine.moves.proposals import draw_group, path_chance
from sbm_engine.moves.workspace import Workspace
from sbm_engine.state.bags import item_at
from sbm_engine.state.level import Level, same_type, siblings
from sbm_engine.state.lookalikes import MOST
from sbm_engine.state.rng import below, uniform

# At ε = 0 a group may only ever draw itself, so it gives up after 2 to this power of draws.
_DOUBLINGS = 6
# The share of the draws that ask the look-alikes first, and how many they ask.
_INFORMED, _ASKED = 0.85, 16


@inline
def _informed_share(level: Level, work: Workspace) -> float:
    return _INFORMED if work.settings.informed and not level.has_below else 0.0


@inline
def _ask_lookalikes(level: Level, work: Workspace) -> bool:
    """Whether a member of the source has a look-alike in another group, which is then the target."""
    report, found, source = work.report, work.lookalikes, work.report.source
    for _ in range(_ASKED):
        draw = below(work.rng, level.members.sizes[source] * MOST)
        node, rank = item_at(level.members, source, draw // MOST), draw % MOST
        if rank < found.counts[node] and level.labels[found.nodes[node * MOST + rank]] != source:
            report.item, report.neighbour = node, found.nodes[node * MOST + rank]
            report.target = level.labels[report.neighbour]
            return True
    return False


@routine
def draw_pair(level: Level, work: Workspace) -> int:
    """Put the pair in the report. Returns REJECTED for a pair that is yet to be judged, or else why there is none."""
    report = work.report
    source = level.groups[below(work.rng, level.n_groups)]
    report.source = report.target = source
    share = _informed_share(level, work)
    report.by_lookalike = share > 0 and uniform(work.rng) < share and _ask_lookalikes(level, work)
    if report.by_lookalike:
        return REJECTED if siblings(level, source, report.target) else OTHER_PARENT
    report.item = item_at(level.members, source, below(work.rng, level.members.sizes[source]))
    for _ in range(1 << _DOUBLINGS if level.n_groups > 1 else 0):
        report.target = draw_group(level, work, report.item, work.settings.epsilon)
        if not same_type(level, source, report.target):
            return FORBIDDEN
        if report.target != source:
            return REJECTED if siblings(level, source, report.target) else OTHER_PARENT
    return NO_PARTNER


@inline
def least_pair_chance(level: Level, work: Workspace) -> float:
    """The chance of the very draws that gave the pair: a cheap lower bound on `log_pair_chance`."""
    report, share = work.report, _informed_share(level, work)
    path = share / MOST if report.by_lookalike else (1 - share) * path_chance(level, work, report.item, report.target)
    return path / (level.n_groups * level.members.sizes[report.source])


@inline
def _chance_of_side(level: Level, work: Workspace, number: int, side: int, n_groups: int) -> float:
    """The chance that this item, by the single-node rule, draws that side of the workspace as it stands."""
    division, shift, epsilon = work.division, level.shift, work.settings.epsilon
    degree = division.outs[number] + division.ins[number]
    if level.has_below or epsilon == math.inf or degree == 0:
        return 1 / n_groups
    total = 0.0
    for at in range(division.starts[2 * number + 1], division.starts[2 * number + 2]):
        link = division.links[at]
        between = division.rows[link + side] + shift * division.rows[(link ^ 4) + side]
        ends = level.half_edges.sizes[link >> 2 + shift]
        total += division.weights[at] * (between + epsilon) / (ends + epsilon * n_groups)
    for through in range(2):
        outs, ins = edges_toward(division, number, through, shift)
        count = outs + shift * ins + (division.loops[number] << shift) * (through == division.sides[number])
        if count:
            between = division.inner[4 * side + through] + shift * division.inner[4 * through + side]
            ends = division.side_outs[through] + division.side_ins[through]
            total += count * (between + epsilon) / (ends + epsilon * n_groups)
    return total / degree


@inline
def _chance_through_edges(level: Level, work: Workspace, side: int, n_groups: int) -> float:
    """The chance that the rule of the paper leads from this side to the other."""
    division, total = work.division, 0.0
    for number in range(division.size):
        if division.sides[number] == side:
            chance = _chance_of_side(level, work, number, 1 - side, n_groups)
            again = _chance_of_side(level, work, number, side, n_groups)
            # It may draw its own side first, with chance p each time: multiply by 1 + p + p² + ..., one term per draw.
            for _ in range(_DOUBLINGS):
                chance *= 1 + again
                again *= again
            total += chance
    return total / division.side_sizes[side]


@inline
def _chances_through_lookalikes(work: Workspace, side: int) -> tuple[float, float]:
    """The chances that the look-alikes of this side give any other group, and that they give the other side."""
    division, found, leaving, across = work.division, work.lookalikes, 0, 0
    for number in range(division.size):
        node = division.items[number]
        for at in range(node * MOST, node * MOST + found.counts[node] * (division.sides[number] == side)):
            # The number of a node outside the workspace is left over from an earlier move.
            other = division.numbers[found.nodes[at]]
            pooled = other < division.size and division.items[other] == found.nodes[at]
            leaving += not pooled or division.sides[other] != side
            across += pooled and division.sides[other] != side
    answered = 1 - (1 - leaving / (division.side_sizes[side] * MOST)) ** _ASKED
    return answered, answered * across / max(leaving, 1)


@routine
def log_pair_chance(level: Level, work: Workspace, n_groups: int) -> float:
    """The chance of drawing the division's two sides, in either order, among `n_groups` groups."""
    share, total = _informed_share(level, work), 0.0
    for side in range(2):
        answered, across = _chances_through_lookalikes(work, side) if share else (0.0, 0.0)
        total += share * across + (1 - share * answered) * _chance_through_edges(level, work, side, n_groups)
    return math.log(total / n_groups)
