"""The clump move: a clique or a branch changes group as a whole, where its nodes could not leave one by one.

A clump is grown at random, and then picks among the groups as in a heat bath. The odds of a group are exp(-βΔS) times
the chance that the same clump would grow there, which makes the move exact. At an upper level a clump is one item.

The clump grows by random bonds, as in the cluster moves of Swendsen and Wang, and of Wolff. From one node, it spreads
along edges within the node's group. An edge bonds with chance 1 - exp(-J / k), where k is the lesser degree of its two
ends. So a leaf or a clique usually stays attached, and an edge between hubs breaks. The strength J is drawn anew each
time, which gives clumps of every size.
"""

import math

from sbm_engine.jit import inline, routine
from sbm_engine.moves.catalog import ACCEPTED, GROUPS_FIXED, NO_CHANGE, TOO_LARGE
from sbm_engine.moves.workspace import TOLERANCE, Workspace, count_is_fixed
from sbm_engine.state.bundle import gather_item
from sbm_engine.state.clumps import gather_clump
from sbm_engine.state.delta import move_delta, price_departure
from sbm_engine.state.graph import Graph
from sbm_engine.state.level import Level, count_items, nth_item, pricing_effort, siblings
from sbm_engine.state.rng import Rng, below, uniform
from sbm_engine.state.update import move_item

# A clump samples about this many of the groups that it has no link to, and their odds are scaled up to match.
_MOST_UNLINKED = 32
_NEGLIGIBLE = 40.0
# The number of the clump in `work.clumps`. All other nodes are in clump 0.
GROWN = 1
_WEAKEST, _STRONGEST = 2.0, 32.0
# Growth stops at a random limit on the links. The limit exceeds x times this number with chance 1/x².
_USUAL_LINKS = 100


@inline
def _log_odds(work: Workspace, delta: float, rate: float, log_share: float) -> float:
    if work.settings.beta == math.inf:
        return -(delta + TOLERANCE * (delta != 0)) / TOLERANCE
    return -work.settings.beta * delta - (rate if rate else log_share)


@routine
def _choose(level: Level, work: Workspace, near: bool, free: bool) -> None:
    """Draw the bundle's group, among its source's siblings if `near`, and put it in the report with its chance.

    If `free`, a group of its own is one more choice. For a clump that is a whole group, staying is that very choice.
    """
    report, bundle, rates, source = work.report, work.bundle, work.weights, work.bundle.source
    whole = bundle.n_items == level.members.sizes[source]
    share = min(1.0, _MOST_UNLINKED / max(level.n_groups - whole, 1))
    log_share = math.log(share) if share < 1 else 0.0
    staying = chosen = top = _log_odds(work, 0.0, rates[level.places[source]], 0.0 if whole else log_share)
    total, report.delta = 1.0, 0.0
    for place in range(level.n_groups + (free and not whole)):
        group, opens = level.groups[place], place == level.n_groups
        if group == source or (near and not opens and not siblings(level, source, group)):
            continue
        if share < 1 and not opens and rates[place] == 0 and uniform(work.rng) >= share:
            continue
        delta = move_delta(level, bundle, work.spare, group)
        work.evaluations += 1
        work.effort += pricing_effort(level, bundle.size + bundle.n_classes)
        odds = _log_odds(work, delta, rates[place], 0.0 if opens else log_share)
        if delta == math.inf or odds < top - _NEGLIGIBLE:
            continue
        # Each group takes the place of the one chosen so far with its share of the total so far.
        total, top = total * math.exp(top - max(odds, top)) + math.exp(odds - max(odds, top)), max(odds, top)
        if odds > chosen if work.settings.beta == math.inf else uniform(work.rng) * total < math.exp(odds - top):
            report.target, report.delta, chosen = group, delta, odds
    # Each way, the chance that the clump does not bond with its group and then picks the other.
    report.log_forward = report.log_reverse = 0.0
    if work.settings.beta != math.inf:
        report.log_forward = staying + chosen - top - math.log(total)
        report.log_reverse = report.log_forward + work.settings.beta * report.delta


@routine
def clump_move(level: Level, work: Workspace) -> int:
    report, bundle, clumps = work.report, work.bundle, work.clumps
    item = nth_item(level, below(work.rng, count_items(level)))
    source, strength = level.labels[item], draw_strength(work.rng)
    report.item, report.neighbour, report.source, report.target = item, -1, source, source
    if not level.has_below and not grow_clump(level, work, item, strength):
        return TOO_LARGE
    for place in range(level.n_groups + 1):
        work.weights[place] = 0.0
    if level.has_below:
        gather_item(bundle, level, item)
    else:
        gather_clump(bundle, work.spare, level, clumps, GROWN)
        tally_bond_rates(level, work, strength)
    work.effort += level.n_groups + 3 * (bundle.size if level.has_below else bundle.outs + bundle.ins)
    # A group can only open or close among its siblings, so half of the turns in a hierarchy keep to those.
    near = not level.has_above or uniform(work.rng) < 0.5
    free = near and not count_is_fixed(level, work)
    if not free and bundle.n_items == level.members.sizes[source]:
        return GROUPS_FIXED
    price_departure(level, bundle)
    _choose(level, work, near, free)
    if report.target == source:
        return NO_CHANGE
    work.clumps_moved += bundle.n_items > 1
    for at in range(bundle.n_items):
        move_item(level, bundle, work.spare, item if level.has_below else clumps.nodes[at], report.target)
    return ACCEPTED


@inline
def _bond_rate(graph: Graph, node: int, other: int) -> float:
    return 1 / min(graph.starts[node + 1] - graph.starts[node], graph.starts[other + 1] - graph.starts[other])


@inline
def _exponential(rng: Rng) -> float:
    return -math.log(1 - uniform(rng))


@inline
def draw_strength(rng: Rng) -> float:
    return _WEAKEST * math.exp(math.log(_STRONGEST / _WEAKEST) * uniform(rng))


@routine
def grow_clump(level: Level, work: Workspace, seed: int, strength: float) -> bool:
    """Returns False if it grew too large. That depends on the clump alone, and so holds for the move back too."""
    graph, clumps, group = level.graph, work.clumps, level.labels[seed]
    for at in range(clumps.starts[GROWN + 1]):
        clumps.of_nodes[clumps.nodes[at]] = 0
    clumps.nodes[0], clumps.of_nodes[seed], size, done = seed, GROWN, 1, 0
    most, links = _USUAL_LINKS / math.sqrt(1 - uniform(work.rng)), graph.starts[seed + 1] - graph.starts[seed]
    # One random number serves all edges up to the next that bonds.
    slack = _exponential(work.rng)
    while done < size and links <= most:
        node = clumps.nodes[done]
        for link in range(graph.starts[node], graph.starts[node + 1]):
            other = graph.links[link] >> graph.shift
            if level.labels[other] == group and clumps.of_nodes[other] != GROWN:
                slack -= strength * _bond_rate(graph, node, other)
                if slack < 0:
                    clumps.nodes[size], clumps.of_nodes[other], slack = other, GROWN, _exponential(work.rng)
                    size, links = size + 1, links + graph.starts[other + 1] - graph.starts[other]
        work.effort += 2 * (graph.starts[node + 1] - graph.starts[node])
        done += 1
    clumps.starts[GROWN + 1] = size
    return links <= most


@routine
def tally_bond_rates(level: Level, work: Workspace, strength: float) -> None:
    """Add to `work.weights`, by place, minus the log chance that the clump would not bond with the rest of a group."""
    graph, clumps = level.graph, work.clumps
    for at in range(clumps.starts[GROWN + 1]):
        node = clumps.nodes[at]
        for link in range(graph.starts[node], graph.starts[node + 1]):
            other = graph.links[link] >> graph.shift
            if clumps.of_nodes[other] != GROWN:
                work.weights[level.places[level.labels[other]]] += strength * _bond_rate(graph, node, other)
