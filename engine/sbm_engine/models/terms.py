"""The terms of the entropy as the kernels see them. A model is data, so that all models share one compilation.

S = constant + Σ cell(m_rs, n_r, n_s) + Σ group(n_r, e_r) - Σ ln η_rk! + by_group_count(B)

A cell is an entry of the block matrix: the m_rs edges between groups r and s. Group r has n_r members, e_r edge ends
and η_rk nodes of degree k. Three codes in `Terms` choose the formulas, and `tabulate.py` fills in its tables.
"""

import math

from sbm_engine.jit import Floats, Struct, inline, routine
from sbm_engine.models.special import EXACT_Q, GRID_END, GRID_POINTS, TABLE_SIZE

_GRID_SCALE = (GRID_POINTS - 1) / GRID_END

LN2 = math.log(2)
LN_SQRT_2PI = math.log(2 * math.pi) / 2

# `ends_kind`: how a group's cost depends on its edge ends, in each direction.
NO_ENDS, ENDS_PLAIN, ENDS_UNIFORM, ENDS_HISTOGRAM, ENDS_NEWMAN_REINERT, ENDS_KARRER_NEWMAN, ENDS_SQUARED = range(7)
# `size_kind`: how it depends on the group's size alone.
NO_SIZE, SIZE_FACTORIAL, SIZE_JEFFREYS = range(3)
# `cell_kind`: the first depends only on the edge count, the others on group sizes. The last three cost even if empty.
CELL_BY_COUNT, CELL_MULTISET, CELL_BINARY, CELL_NEWMAN_REINERT, CELL_UNIFORM, CELL_JEFFREYS = range(6)


class Terms(Struct):
    directed: bool
    ends_kind: int
    size_kind: int
    cell_kind: int
    density: float  # for CELL_NEWMAN_REINERT and ENDS_SQUARED
    cell: Floats  # for CELL_BY_COUNT; it runs to 2E, because an undirected diagonal entry counts edges twice
    diagonal: Floats  # the same for a group's inner edges
    loop_cost: float  # what an undirected inner edge saves, as its two ends can be swapped
    by_group_count: Floats  # the terms that depend only on B, at the lowest level
    log_factorials: Floats
    logs: Floats
    exact_q: Floats
    szekeres: Floats


# These two are routines, or LLVM would take the logarithm before it knows whether the caller's branch needs it.
@routine
def _stirling(n: int) -> float:
    return (n + 0.5) * math.log(n) - n + LN_SQRT_2PI + 1 / (12.0 * n)


@routine
def noinline_log(n: float) -> float:
    return math.log(n)


@inline
def log_factorial(terms: Terms, n: int) -> float:
    return terms.log_factorials[n] if n < TABLE_SIZE else _stirling(n)


@inline
def log_of(terms: Terms, n: int) -> float:
    """ln n, and 0 at 0."""
    return terms.logs[n] if n < TABLE_SIZE else noinline_log(n)


@inline
def log_choose(terms: Terms, n: int, k: int) -> float:
    return log_factorial(terms, n) - log_factorial(terms, k) - log_factorial(terms, n - k)


@routine
def _large_log_q(terms: Terms, total: int, parts: int) -> float:
    """ln q(total, parts) beyond the exact table, by Szekeres' formula as in `special.log_q`."""
    if parts < 256 and parts * parts * parts * parts < total:
        return log_choose(terms, total - 1, parts - 1) - log_factorial(terms, parts)
    root, grid = math.sqrt(total), terms.szekeres
    at = math.sqrt(parts * root * (_GRID_SCALE**2 / total))
    if at >= GRID_POINTS - 1:
        at = GRID_POINTS - 1.000001
    point = int(at)
    low = grid[2 * point] + root * grid[2 * point + 1]
    high = grid[2 * point + 2] + root * grid[2 * point + 3]
    return low + (at - point) * (high - low) - log_of(terms, total)


@inline
def _histogram_ends(terms: Terms, size: int, ends: int) -> float:
    """ln e! + ln q(e, n)."""
    parts = min(size, ends)
    if ends < EXACT_Q:
        return terms.log_factorials[ends] + terms.exact_q[(parts * (2 * EXACT_Q - 1 - parts) >> 1) + ends]
    return log_factorial(terms, ends) + _large_log_q(terms, ends, parts)


@routine
def _other_group_cost(terms: Terms, size: int, outs: int, ins: int) -> float:
    """`group_cost` for every model but those with a prior on degree histograms."""
    if size == 0:
        return 0.0
    cost = 0.0
    if terms.size_kind == SIZE_FACTORIAL:
        cost = -log_factorial(terms, size)
    elif terms.size_kind == SIZE_JEFFREYS:
        cost = log_factorial(terms, size) + 2 * size * LN2 - log_factorial(terms, 2 * size)
    kind = terms.ends_kind
    if kind == ENDS_PLAIN:
        return cost + (outs + ins) * log_of(terms, size)
    if kind == ENDS_KARRER_NEWMAN:
        return cost + outs * log_of(terms, outs) + ins * log_of(terms, ins)
    if kind == ENDS_SQUARED:
        return cost + terms.density * (outs + ins) * (outs + ins)
    if kind != NO_ENDS:
        cost += log_factorial(terms, size + outs - 1) + log_factorial(terms, size + ins - 1)
        cost -= 2 * log_factorial(terms, size - 1)
    return cost - (outs + ins) * log_of(terms, size) if kind == ENDS_NEWMAN_REINERT else cost


@inline
def group_cost(terms: Terms, size: int, outs: int, ins: int) -> float:
    """The terms of one group that depend on its size and edge ends. If undirected, all ends are in `outs`."""
    if terms.ends_kind != ENDS_HISTOGRAM:
        return _other_group_cost(terms, size, outs, ins)
    # One ln n! of the degree histograms cancels that of the partition.
    if terms.directed:
        return _histogram_ends(terms, size, outs) + _histogram_ends(terms, size, ins) + log_factorial(terms, size)
    return _histogram_ends(terms, size, outs)


@inline
def multiset_cost(terms: Terms, edges: int, pairs: int) -> float:
    """A cell of an upper level: the ways to deal its edges out to the pairs of its items."""
    return log_choose(terms, pairs + edges - 1, edges) if edges else 0.0


@routine
def _sized_cell_cost(terms: Terms, edges: int, first: int, second: int, diagonal: bool) -> float:
    """A cell's cost where it depends on the sizes of its two groups, `first` and `second`."""
    kind = terms.cell_kind
    halved = 1 if diagonal and not terms.directed else 0
    if kind == CELL_MULTISET:
        return multiset_cost(terms, edges, first * (second + halved) >> halved)
    if kind >= CELL_UNIFORM:
        pairs = first * (second - diagonal) >> halved
        cost = log_choose(terms, pairs, edges)
        if kind == CELL_UNIFORM:
            return cost + log_of(terms, pairs + 1)
        gaps = pairs - edges
        cost += 2 * (pairs * LN2 + log_factorial(terms, edges) + log_factorial(terms, gaps))
        return cost - log_factorial(terms, 2 * edges) - log_factorial(terms, 2 * gaps)
    room = first * second * (0.5 if halved else 1.0)
    if kind == CELL_NEWMAN_REINERT:
        return (edges + 1) * math.log1p(terms.density * room) - log_factorial(terms, edges)
    if edges >= room:
        return 0.0
    return -edges * math.log(edges / room) - (room - edges) * math.log1p(-edges / room)


@inline
def cell_cost(terms: Terms, edges: int, first: int, second: int) -> float:
    """The cost of the edges between two groups of these sizes."""
    if terms.cell_kind == CELL_BY_COUNT:
        return terms.cell[edges]
    if edges == 0 and terms.cell_kind < CELL_NEWMAN_REINERT:
        return 0.0
    return _sized_cell_cost(terms, edges, first, second, False)


@inline
def diagonal_cost(terms: Terms, entry: int, size: int) -> float:
    """The cost of a group's inner edges. An undirected diagonal entry counts each of them twice."""
    edges = entry if terms.directed else entry >> 1
    if terms.cell_kind == CELL_BY_COUNT:
        return terms.diagonal[edges] - (entry - edges) * terms.loop_cost
    return _sized_cell_cost(terms, edges, size, size, True) if edges or terms.cell_kind >= CELL_NEWMAN_REINERT else 0.0


@inline
def hierarchy_cost(terms: Terms, items: int, groups: int) -> float:
    """The part of an upper level's partition prior that depends only on its numbers of items and groups."""
    return log_choose(terms, items - 1, groups - 1) + log_factorial(terms, items) + log_of(terms, items)
