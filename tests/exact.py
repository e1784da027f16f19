"""Enumerated posteriors of tiny networks."""

import pickle
from collections import Counter
from functools import cache

import numpy as np

import sbmviz
from sbm_engine.models.catalog import MODELS

SIMPLE = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 1)]
# Node 4 is isolated in both.
MESSY = [*SIMPLE, (1, 0), (2, 2), (2, 2), (3, 2)]


def tiny(model, directed):
    pairs = SIMPLE if MODELS[model].simple_only else MESSY
    return annotated(sbmviz.Network.from_edges(pairs, n_nodes=5, directed=directed))


def annotated(net):
    """The network with a column for every option, some with missing values."""
    rng, nodes, count = np.random.default_rng(1), np.arange(net.n_nodes), net.n_edges
    of_edges = {
        "size": np.where(np.arange(count) == 2, np.nan, rng.lognormal(size=count)),
        "count": rng.poisson(2, count),
        "kind": rng.choice(["a", "b", "c", None], count, p=[0.4, 0.3, 0.2, 0.1]),
    }
    of_nodes = {
        "side": np.array(["x", "x", "y", "y", "x"])[nodes % 5],
        "club": np.array(["p", "q", None, "q", "r"])[nodes % 5],
    }
    return sbmviz.Network.from_edges(
        net.edges, net.n_nodes, net.directed, attributes=of_nodes, edge_attributes=of_edges
    )


def needed(model):
    """The options without which a model cannot run."""
    return {"covariates": "size"} if MODELS[model].needs_values else {}


def partitions(count):
    if count == 1:
        return [(0,)]
    return [(*rest, label) for rest in partitions(count - 1) for label in range(max(rest) + 2)]


def hierarchies(types, height, top=True):
    """All that never mix types, with one group of each type at the top."""
    if height == 1 and top:
        return [[tuple(map(sorted(set(types)).index, types))]]
    found = []
    for labels in partitions(len(types)):
        if len(set(zip(labels, types, strict=True))) == max(labels) + 1:
            above = [types[labels.index(group)] for group in range(max(labels) + 1)]
            found += [[labels, *upper] for upper in (hierarchies(above, height - 1) if top else [[]])]
    return found


def posterior(net, model, beta, n_groups=None, height=None, **inputs):
    """The probability of each partition of the nodes, and the mean entropy."""
    types, pins = (
        list(net.attributes[inputs["types"]]) if "types" in inputs else [0] * net.n_nodes,
        inputs.get("pins", {}),
    )

    def allowed(labels):
        by_type = Counter(dict(zip(labels, types, strict=True)).values())
        kept = all((labels[i] == labels[j]) == (pins[i] == pins[j]) for i in pins for j in pins)
        return kept and n_groups in (None, max(labels) + 1, by_type)

    states = [levels for levels in hierarchies(types, height or 1, top=bool(height)) if allowed(levels[0])]
    return weighed(net, model, beta, states, **inputs)


@cache
def recounted(pickled):
    """Many tests try different moves on one posterior, so each is recounted once."""
    net, model, states, inputs = pickle.loads(pickled)
    return np.array([sbmviz.entropy(net, levels, model, **inputs) for levels in states])


def weighed(net, model, beta, states, **inputs):
    entropies = recounted(pickle.dumps((net, model, states, inputs)))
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
