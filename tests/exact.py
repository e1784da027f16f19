"""Enumerated posteriors of tiny networks."""

from collections import Counter

import numpy as np

import sbmviz
from sbm_engine.models.catalog import MODELS

SIMPLE = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 1)]
# Node 4 is isolated in both.
MESSY = [*SIMPLE, (1, 0), (2, 2), (2, 2), (3, 2)]


def tiny(model, directed):
    pairs = SIMPLE if MODELS[model].simple_only else MESSY
    return sbmviz.Network.from_edges(pairs, n_nodes=5, directed=directed)


def partitions(count):
    if count == 1:
        return [(0,)]
    return [(*rest, label) for rest in partitions(count - 1) for label in range(max(rest) + 2)]


def hierarchies(count, height):
    if height == 1:
        return [[(0,) * count]]
    return [[labels, *upper] for labels in partitions(count) for upper in hierarchies(max(labels) + 1, height - 1)]


def posterior(net, model, beta, n_groups=None, height=None):
    """The probability of each partition of the nodes, and the mean entropy."""
    states = hierarchies(net.n_nodes, height) if height else [[labels] for labels in partitions(net.n_nodes)]
    states = [levels for levels in states if n_groups in (None, max(levels[0]) + 1)]
    entropies = np.array([sbmviz.entropy(net, levels, model) for levels in states])
    weights = np.exp(-beta * (entropies - entropies.min()))
    weights /= weights.sum()
    shares = Counter()
    for levels, weight in zip(states, weights, strict=True):
        shares[levels[0]] += weight
    return shares, weights @ entropies


def variation(labels, shares):
    """The total variation distance between sampled rows of labels and exact probabilities."""
    width = labels.shape[1]
    _, first, counts = np.unique(labels @ width ** np.arange(width), return_index=True, return_counts=True)
    seen = Counter()
    for row, count in zip(labels[first].tolist(), counts, strict=True):
        order = list(dict.fromkeys(row))
        seen[tuple(map(order.index, row))] += count / len(labels)
    return sum(abs(seen[key] - shares[key]) for key in {*seen, *shares}) / 2
