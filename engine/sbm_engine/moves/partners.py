"""Choosing two groups to merge (Peixoto 2020, Eq. 19), and the chance of that choice.

The first group is uniform. The second is drawn as for a single-node move of one of its members, again and again until
it differs from the first.
"""

import math

from sbm_engine.jit import inline, routine
from sbm_engine.moves.catalog import FORBIDDEN, NO_PARTNER, OTHER_PARENT, REJECTED
from sbm_engine.moves.division import edges_toward
from sbm_engine.moves.proposals import draw_group
from sbm_engine.moves.workspace import Workspace
from sbm_engine.state.bags import item_at
from sbm_engine.state.level import Level, same_type, siblings
from sbm_engine.state.rng import below

# At ε = 0 a group may only ever draw itself, so it gives up after 2 to this power of draws.
_DOUBLINGS = 6


@routine
def draw_pair(level: Level, work: Workspace) -> int:
    """Put the pair in the report. Returns REJECTED for a pair that is yet to be judged, or else why there is none."""
    report = work.report
    source = level.groups[below(work.rng, level.n_groups)]
    report.source = report.target = source
    report.item = item_at(level.members, source, below(work.rng, level.members.sizes[source]))
    for _ in range(1 << _DOUBLINGS if level.n_groups > 1 else 0):
        report.target = draw_group(level, work, report.item, work.settings.epsilon)
        if not same_type(level, source, report.target):
            return FORBIDDEN
        if report.target != source:
            return REJECTED if siblings(level, source, report.target) else OTHER_PARENT
    return NO_PARTNER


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


@routine
def log_pair_chance(level: Level, work: Workspace, n_groups: int) -> float:
    """The chance of drawing the division's two sides, in either order, among `n_groups` groups."""
    division = work.division
    total = 0.0
    for number in range(division.size):
        side = division.sides[number]
        chance = _chance_of_side(level, work, number, 1 - side, n_groups)
        again = _chance_of_side(level, work, number, side, n_groups)
        # It may draw its own side first, with chance p each time: multiply by 1 + p + p² + ..., a term for each draw.
        for _ in range(_DOUBLINGS):
            chance *= 1 + again
            again *= again
        total += chance / division.side_sizes[side]
    return math.log(total / n_groups)
