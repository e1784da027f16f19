"""The order in which modules are sought: from the groups, and failing that from the nodes. See docs/modules.md."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from sbm_engine.modules.bases import CHANCE, COMPONENTS, JOINED, ROLES, SHUFFLES
from sbm_engine.modules.components import components, cut_at_components
from sbm_engine.modules.likelihood import CLEAR_NATS, pay_for_themselves, saving, saving_on_edges, weights_follow
from sbm_engine.modules.louvain import with_nodes_moved
from sbm_engine.modules.modularity import Edges, modularity
from sbm_engine.modules.resolution import best_of, join_groups, planted_partitions
from sbm_engine.modules.roles import are_communities
from sbm_engine.modules.shuffles import beats_shuffles
from sbm_engine.modules.weights import centred, ranked
from sbm_engine.partitions import count_groups

# The most linked pairs of a network that is shuffled, and of one whose groups may be divided.
MOST_SHUFFLED, MOST_DIVIDED = 5_000, 10_000
_CLEAR_MODULARITY, _COARSE_RESOLUTION = 0.1, 0.6
# To leave its group's module, a node must gain one edge of mean weight, or this share of its own edges.
_HOME_BONUS_SHARE = 0.3
# A standard deviation of the weights, whose mean is 1.
_NARROW = 0.5


class FoundGroups(NamedTuple):
    """`pay` tells whether they shorten the description. It is slow, and so is called only in doubt."""

    labels: np.ndarray
    pay: Callable[[], bool]
    # The model chose their number, and cannot have sorted the nodes by their degrees or their weights.
    trusted: bool


def search(edges: Edges, groups: FoundGroups) -> tuple[np.ndarray, str]:
    """The modules and their basis, in a network without self-loops or isolated nodes."""
    generator, pairs = np.random.default_rng(0), edges.pairs()
    kinds, basis = [edges.types], CHANCE
    if count_groups(groups.labels) > np.count_nonzero(np.bincount(edges.types)):
        modules, basis = _from_groups(edges, pairs, groups, generator)
        if basis == JOINED:
            return cut_at_components(edges, modules), JOINED
        if basis == ROLES:
            # A food chain beats the usual shuffles, but not those that keep its levels.
            kinds = [groups.labels, edges.types]
    parts = components(edges)
    # Any tree is easier to cut than its shuffles, which have cycles.
    is_tree = len(pairs.weights) < len(parts) and not parts.any()
    small = len(pairs.weights) <= MOST_SHUFFLED
    # Shuffled weights add to the copies' modularity by chance, which may hide what the links alone show.
    tried = [ranked(pairs), pairs.bare()] if np.ptp(pairs.weights) > 0 and pairs.weights.min() > 0 else [ranked(pairs)]
    if small and not is_tree and any(all(beats_shuffles(one, each, generator) for each in kinds) for one in tried):
        return _from_nodes(ranked(edges), pairs, generator), SHUFFLES
    if parts.any() and pay_for_themselves(pairs, parts):
        return parts, COMPONENTS
    return np.zeros(len(edges.types), np.int64), basis


def search_correlations(edges: Edges, groups: FoundGroups) -> tuple[np.ndarray, str]:
    """Correlations are not independent, so only their model can judge them. Its groups each follow one factor."""
    labels, one = groups.labels, np.zeros(len(edges.types), np.int64)
    if not labels.any() or not groups.pay():
        return one, CHANCE
    blocks, sizes = edges.joined(labels), np.bincount(labels)
    modules = np.arange(len(sizes)) if groups.trusted else join_groups(edges, blocks, labels, np.random.default_rng(0))
    return (modules[labels], JOINED) if are_communities(blocks, sizes, modules) else (one, ROLES)


def _from_groups(
    edges: Edges, pairs: Edges, groups: FoundGroups, generator: np.random.Generator
) -> tuple[np.ndarray, str]:
    """The modules mean something only if the basis is JOINED."""
    labels, weighted = groups.labels, np.ptp(edges.weights) > 0
    if weighted and not weights_follow(edges, labels):
        edges, pairs, weighted = edges.bare(), pairs.bare(), False
    found = joined = _joined(edges, labels, generator)
    if found and (not weighted or saving_on_edges(pairs, found[0]) > CLEAR_NATS):
        # Moving nodes can do harm only where the weights alone show the modules.
        found = found[:1]
    elif weighted and (edges.weights.std() < _NARROW or not any(pay_for_themselves(pairs, each) for each in found)):
        # What all weights share may drown their differences.
        found = found + _joined(centred(edges), labels, generator)
    if not found:
        return labels, ROLES if groups.pay() else CHANCE
    if len(pairs.weights) <= MOST_DIVIDED:
        # A group may hold several small communities, as a block model pays for every pair of groups.
        finer = [each for each in planted_partitions(edges, generator) if count_groups(each) > count_groups(labels)]
        found = found + [each for each in finer if pay_for_themselves(pairs, each)]
    modules = max(found, key=partial(saving, pairs)) if len(found) > 1 else found[0]
    if pay_for_themselves(pairs, modules):
        return modules, JOINED
    # Faint modules are real if their groups are, as when metadata found them. But repeats make groups out of noise.
    trusted = joined and groups.trusted and len(pairs.weights) > 0.9 * len(edges.weights)
    if trusted and modularity(edges, joined[1]) > _CLEAR_MODULARITY and groups.pay():
        return joined[1], JOINED
    return modules, CHANCE


def _joined(edges: Edges, groups: np.ndarray, generator: np.random.Generator) -> list[np.ndarray]:
    """The groups joined, with single nodes moved afterwards and without. Nothing, if they form no communities."""
    blocks = edges.joined(groups)
    modules = join_groups(edges, blocks, groups, generator)
    if not are_communities(blocks, np.bincount(groups), modules):
        return []
    home_bonuses = np.minimum(1, _HOME_BONUS_SHARE * edges.degrees())
    return [with_nodes_moved(edges, modules[groups], home_bonuses, generator), modules[groups]]


def _from_nodes(edges: Edges, pairs: Edges, generator: np.random.Generator) -> np.ndarray:
    """Modularity cuts two sparse communities into four or five, so a clearly likelier coarse division is preferred."""
    usual, coarse = (best_of(edges, resolution, generator) for resolution in (1.0, _COARSE_RESOLUTION))
    likelier = coarse.any() and saving(pairs, coarse) > saving(pairs, usual) + CLEAR_NATS
    return coarse if likelier else usual
