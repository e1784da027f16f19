"""A model as data, so that all models share one compilation.

S = constant + Σ cell(m_rs, n_r, n_s) + Σ group(n_r, e_r) - Σ ln η! + whole(B).
"""

import math

from sbm_engine.jit import Floats, Struct, inline, routine

LN2 = math.log(2)
LN_SQRT_2PI = math.log(2 * math.pi) / 2

# How a group's cost depends on the edge ends in one direction.
NO_ENDS, ENDS_PLAIN, ENDS_UNIFORM, ENDS_HISTOGRAM, ENDS_NEWMAN_REINERT, ENDS_KARRER_NEWMAN = range(6)
# How it depends on the size alone.
NO_SIZE, SIZE_FACTORIAL, SIZE_JEFFREYS = range(3)
# How a cell depends on the sizes of its groups. The last three charge for empty cells too.
UNPAIRED, PAIR_MULTISET, PAIR_BINARY, PAIR_NEWMAN_REINERT, PAIR_UNIFORM, PAIR_JEFFREYS = range(6)


class Terms(Struct):
    directed: bool
    ends_kind: int
    size_kind: int
    pair_kind: int
    density: float
    cell: Floats  # by edge count, when unpaired
    whole: Floats  # by number of groups, at the lowest level
    log_factorials: Floats
    logs: Floats
    exact_q: Floats
    exact_q_limit: int
    szekeres: Floats
    szekeres_scale: float


@inline
def log_factorial(terms: Terms, n: int) -> float:
    if n < len(terms.log_factorials):
        return terms.log_factorials[n]
    return (n + 0.5) * math.log(n) - n + LN_SQRT_2PI + 1 / (12.0 * n)


@inline
def log_of(terms: Terms, n: int) -> float:
    """ln n, and 0 at 0."""
    return terms.logs[n] if n < len(terms.logs) else math.log(n)


@inline
def log_choose(terms: Terms, n: int, k: int) -> float:
    return log_factorial(terms, n) - log_factorial(terms, k) - log_factorial(terms, n - k)


@inline
def _log_q(terms: Terms, total: int, parts: int) -> float:
    parts = min(parts, total)
    if total < terms.exact_q_limit:
        return terms.exact_q[(total * (total + 1) >> 1) + parts]
    if parts < 256 and parts * parts * parts * parts < total:
        return log_choose(terms, total - 1, parts - 1) - log_factorial(terms, parts)
    root, grid = math.sqrt(total), terms.szekeres
    last = (len(grid) >> 1) - 1
    at = min(math.sqrt(parts / root) * terms.szekeres_scale, float(last))
    point = min(int(at), last - 1)
    low = grid[2 * point] + root * grid[2 * point + 1]
    high = grid[2 * point + 2] + root * grid[2 * point + 3]
    return low + (at - point) * (high - low) - log_of(terms, total)


@routine
def group_cost(terms: Terms, size: int, outs: int, ins: int) -> float:
    """An undirected group has all its edge ends in `outs`."""
    if size == 0:
        return 0.0
    orders = log_factorial(terms, size)
    cost = 0.0
    if terms.size_kind == SIZE_FACTORIAL:
        cost = -orders
    elif terms.size_kind == SIZE_JEFFREYS:
        cost = orders + 2 * size * LN2 - log_factorial(terms, 2 * size)
    kind = terms.ends_kind
    for direction in range(1 + terms.directed):
        ends = ins if direction else outs
        if kind == ENDS_HISTOGRAM:
            cost += log_factorial(terms, ends) + _log_q(terms, ends, size) + orders
        elif kind == ENDS_PLAIN:
            cost += ends * log_of(terms, size)
        elif kind == ENDS_KARRER_NEWMAN:
            cost += ends * log_of(terms, ends)
        elif kind != NO_ENDS:
            cost += log_factorial(terms, size + ends - 1) - log_factorial(terms, size - 1)
            if kind == ENDS_NEWMAN_REINERT:
                cost -= ends * log_of(terms, size)
    return cost


@routine
def _pair_cost(terms: Terms, edges: int, first: int, second: int, diagonal: bool) -> float:
    kind = terms.pair_kind
    halved = 1 if diagonal and not terms.directed else 0
    if kind == PAIR_MULTISET:
        return log_choose(terms, (first * (second + halved) >> halved) + edges - 1, edges)
    if kind >= PAIR_UNIFORM:
        pairs = first * (second - diagonal) >> halved
        cost = log_choose(terms, pairs, edges)
        if kind == PAIR_UNIFORM:
            return cost + log_of(terms, pairs + 1)
        gaps = pairs - edges
        cost += 2 * (pairs * LN2 + log_factorial(terms, edges) + log_factorial(terms, gaps))
        return cost - log_factorial(terms, 2 * edges) - log_factorial(terms, 2 * gaps)
    room = first * second * (0.5 if halved else 1.0)
    if kind == PAIR_NEWMAN_REINERT:
        return (edges + 1) * math.log1p(terms.density * room) - log_factorial(terms, edges)
    if edges >= room:
        return 0.0
    return -edges * math.log(edges / room) - (room - edges) * math.log1p(-edges / room)


@inline
def cell_cost(terms: Terms, edges: int, first: int, second: int) -> float:
    """The cost of the edges between two groups of these sizes."""
    if terms.pair_kind == UNPAIRED:
        return terms.cell[edges]
    if edges == 0 and terms.pair_kind < PAIR_NEWMAN_REINERT:
        return 0.0
    return _pair_cost(terms, edges, first, second, False)


@inline
def diagonal_cost(terms: Terms, entry: int, size: int) -> float:
    """The cost of a group's inner edges. An undirected diagonal entry counts each of them twice."""
    edges = entry if terms.directed else entry >> 1
    if terms.pair_kind == UNPAIRED:
        return terms.cell[edges] - (entry - edges) * LN2
    return _pair_cost(terms, edges, size, size, True) if edges or terms.pair_kind >= PAIR_NEWMAN_REINERT else 0.0


@inline
def hierarchy_cost(terms: Terms, items: int, groups: int) -> float:
    """whole(B) of an upper level, where the number of items changes too."""
    return log_choose(terms, items - 1, groups - 1) + log_factorial(terms, items) + log_of(terms, items)
