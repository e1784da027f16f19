"""Who may share a group, as the kernels ask it, and the prior on the numbers of groups of each type."""

import math

from sbm_engine.jit import inline, late_kernel, routine
from sbm_engine.models.terms import hierarchy_cost, log_choose
from sbm_engine.state.extension import POISSON_EDGES, UNIFORM_EDGES, Census
from sbm_engine.state.level import Level


@inline
def allowed(census: Census, source: int, target: int, n_pinned: int, opens: bool, closes: bool) -> bool:
    """Whether part or all of a group, with this many pinned nodes, may join the target."""
    kind = census.types[source]
    if n_pinned and (n_pinned < census.pinned[source] or census.pinned[target]):
        return False
    return opens or (census.types[target] == kind and (not closes or census.counts[kind] > census.floors[kind]))


@inline
def note_move(census: Census, source: int, target: int, n_pinned: int, change: int) -> None:
    census.types[target] = census.types[source]
    census.counts[census.types[source]] += change
    census.pinned[source] -= n_pinned
    census.pinned[target] += n_pinned


@late_kernel
def link_if_allowed(census: Census, source: int, target: int) -> bool:
    """Note a merge in a copy of the census, unless it is forbidden."""
    if not allowed(census, source, target, census.pinned[source], False, True):
        return False
    note_move(census, source, target, census.pinned[source], -1)
    return True


@routine
def cells_gained(level: Level, kind: int, change: int) -> int:
    """The change in the number of cells that may hold edges, as a type gains or loses a group."""
    counts, partners = level.extension.census.counts, level.extension.partners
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
    """The twin of `priors.edge_prior`."""
    edges, prior = level.extension.n_edges, level.extension.edge_prior
    if prior == POISSON_EDGES:
        return (edges + n_cells) * math.log1p(edges / n_cells) - edges * math.log(edges / n_cells)
    return log_choose(level.terms, n_cells + edges - 1, edges) if prior == UNIFORM_EDGES else 0.0


@inline
def items_of_type(level: Level, kind: int) -> int:
    return level.below.extension.census.counts[kind] if level.has_below else level.extension.type_sizes[kind]


@late_kernel
def typed_count_delta(level: Level, sibling: int, change: int) -> float:
    """The priors' ΔS when the type of `sibling` gains or loses a group, here and as an item of the level above."""
    terms, extension = level.terms, level.extension
    kind = extension.census.types[sibling]
    items, groups = items_of_type(level, kind), extension.census.counts[kind]
    delta = hierarchy_cost(terms, items, groups + change) - hierarchy_cost(terms, items, groups)
    if level.has_above:
        parents = level.above.extension.census.counts[kind]
        delta += hierarchy_cost(terms, groups + change, parents) - hierarchy_cost(terms, groups, parents)
    if extension.edge_prior:
        delta += matrix_cost(level, extension.n_cells + cells_gained(level, kind, change))
        delta -= matrix_cost(level, extension.n_cells)
    return delta
