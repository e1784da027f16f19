"""The kernels' checks of which nodes may share a group, and the prior on the numbers of groups of each type."""

import math

from sbm_engine.jit import inline, lazy_kernel, routine
from sbm_engine.models.terms import hierarchy_cost, log_choose
from sbm_engine.state.extension import POISSON_EDGES, UNIFORM_EDGES, Constraints
from sbm_engine.state.level import Level


@inline
def allowed(constraints: Constraints, source: int, target: int, n_pinned: int, opens: bool, closes: bool) -> bool:
    """Whether part or all of a group, with this many pinned nodes, may join the target."""
    kind, counts, floors = constraints.types[source], constraints.counts, constraints.floors
    if n_pinned and (n_pinned < constraints.pinned[source] or constraints.pinned[target]):
        return False
    return opens or (constraints.types[target] == kind and (not closes or counts[kind] > floors[kind]))


@inline
def note_move(constraints: Constraints, source: int, target: int, n_pinned: int, change: int) -> None:
    constraints.types[target] = constraints.types[source]
    constraints.counts[constraints.types[source]] += change
    constraints.pinned[source] -= n_pinned
    constraints.pinned[target] += n_pinned


@lazy_kernel
def link_if_allowed(constraints: Constraints, source: int, target: int) -> bool:
    """Note a merge in a copy of the constraints, unless it is forbidden."""
    if not allowed(constraints, source, target, constraints.pinned[source], False, True):
        return False
    note_move(constraints, source, target, constraints.pinned[source], -1)
    return True


@routine
def cells_gained(level: Level, kind: int, change: int) -> int:
    """The change in the number of cells that may hold edges, as a type gains or loses a group."""
    counts, partners = level.extension.constraints.counts, level.extension.partners
    gained = 0
    for other in range(len(counts)):
        if other != kind:
            gained += partners[kind * len(counts) + other] * counts[other]
    if partners[kind * len(counts) + kind]:
        larger = counts[kind] + max(change, 0)
        gained += 2 * larger - 1 if level.shift else larger
    return change * gained


@routine
def matrix_cost(level: Level, n_cells: int) -> float:
    """The compiled counterpart of `priors.edge_prior`."""
    edges, prior = level.extension.n_edges, level.extension.edge_prior
    if prior == POISSON_EDGES:
        return (edges + n_cells) * math.log1p(edges / n_cells) - edges * math.log(edges / n_cells)
    return log_choose(level.terms, n_cells + edges - 1, edges) if prior == UNIFORM_EDGES else 0.0


@inline
def items_of_type(level: Level, kind: int) -> int:
    return level.below.extension.constraints.counts[kind] if level.has_below else level.extension.type_sizes[kind]


@lazy_kernel
def typed_count_delta(level: Level, sibling: int, change: int) -> float:
    """The priors' ΔS when the type of `sibling` gains or loses a group, here and as an item of the level above."""
    terms, extension = level.terms, level.extension
    kind = extension.constraints.types[sibling]
    items, groups = items_of_type(level, kind), extension.constraints.counts[kind]
    delta = hierarchy_cost(terms, items, groups + change) - hierarchy_cost(terms, items, groups)
    if level.has_above:
        parents = level.above.extension.constraints.counts[kind]
        delta += hierarchy_cost(terms, groups + change, parents) - hierarchy_cost(terms, groups, parents)
    if extension.edge_prior:
        delta += matrix_cost(level, extension.n_cells + cells_gained(level, kind, change))
        delta -= matrix_cost(level, extension.n_cells)
    return delta
