"""Kernighan-Lin against a direct transcription of Algorithm 3 of Funke and Becker 2019."""

import numpy as np
import pytest
from scipy.special import xlogy

import sbmviz

GROUPS = np.eye(4)


def entropy(ends, sizes):
    return xlogy(ends.sum(-1), sizes).sum(-1) - xlogy(ends, ends).sum((-1, -2)) / 2


def one_round(adjacency, labels):
    """The entropy and the labels at the start, and after each node's move."""
    labels, free = labels.copy(), list(range(len(labels)))
    yield entropy(GROUPS[labels].T @ adjacency @ GROUPS[labels], GROUPS[labels].sum(0)), labels.copy()
    while free:
        members = GROUPS[labels]
        neighbours, shifts = adjacency @ members, GROUPS - members[free, None]
        change = shifts[..., None] * neighbours[free, None, None]
        after = entropy(members.T @ neighbours + change + change.swapaxes(-1, -2), members.sum(0) + shifts)
        after[range(len(free)), labels[free]] = np.inf
        place, group = np.unravel_index(after.argmin(), after.shape)
        labels[free.pop(place)] = group
        yield after[place, group], labels.copy()


@pytest.mark.parametrize("seed", [0, 2, 5])
def test_it_ends_where_the_published_algorithm_does(seed):
    net = sbmviz.generators.girvan_newman(3, seed=seed)
    adjacency = np.zeros((128, 128))
    adjacency[tuple(net.edges.T)] = adjacency[tuple(net.edges.T[::-1])] = 1
    labels = np.random.default_rng(seed).integers(4, size=128)
    found = sbmviz.fit(net, "karrer-newman", n_groups=4, method="kernighan-lin", start=labels, seed=seed)
    while True:
        path = list(one_round(adjacency, labels))
        lowest, labels = min(path, key=lambda state: state[0])
        if lowest > path[0][0] - 1e-7:
            break
    assert found.entropy == pytest.approx(lowest)
