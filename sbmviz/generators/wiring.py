"""Random simple graphs with given degrees, inside groups and between them."""

import numpy as np

from sbmviz.network import pair_keys

_SHUFFLES = 20
_REPAIRS = 200


def wiring_bytes(n_nodes: int, n_edges: float, mixing: float) -> float:
    """The measured peak, where a share `mixing` of the edges lie between groups."""
    return 350 * n_nodes + (170 - 100 * mixing) * n_edges


def wire_inside(labels: np.ndarray, degrees: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Havel and Hakimi's construction, which succeeds however dense a group is, then randomised by swaps.

    Edge ends that no simple graph can hold, such as the last of an odd number, are left out.
    """
    sources, targets = [], []
    narrow = np.min_scalar_type(-int(degrees.max()) - 1)  # numpy sorts short integers in linear time
    for members in np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1]):
        left = degrees[members].astype(narrow)
        for node in np.argsort(-left, kind="stable"):
            wanted, left[node] = left[node], 0
            partners = np.argsort(-left, kind="stable")[: min(wanted, np.count_nonzero(left))]
            left[partners] -= 1
            sources.append(np.full(len(partners), members[node]))
            targets.append(members[partners])
    edges = np.column_stack([np.concatenate(sources), np.concatenate(targets)])
    groups = labels[edges[:, 0]]
    for _ in range(_SHUFFLES):
        order = np.argsort(groups + rng.random(len(edges)) / 2)[: len(edges) // 2 * 2].reshape(-1, 2)
        first, second = order[groups[order[:, 0]] == groups[order[:, 1]]].T
        _swap(edges, first, second, np.arange(len(labels)), rng)
    return edges


def wire_between(labels: np.ndarray, degrees: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A random matching of edge ends, in which repeated and inner edges swap ends with others until none is left."""
    ends = rng.permutation(np.repeat(np.arange(len(labels)), degrees))
    edges = ends[: len(ends) // 2 * 2].reshape(-1, 2)
    for _ in range(_REPAIRS):
        faulty = _faulty(edges, labels)
        if not faulty.any():
            return edges
        first = rng.permutation(np.flatnonzero(faulty))[: len(edges) // 2]
        others = np.delete(np.arange(len(edges)), first)
        _swap(edges, first, rng.choice(others, len(first), replace=False), labels, rng)
    return edges[~_faulty(edges, labels)]


def _faulty(edges: np.ndarray, labels: np.ndarray) -> np.ndarray:
    repeated = np.ones(len(edges), dtype=bool)
    repeated[np.unique(pair_keys(edges, False), return_index=True)[1]] = False
    return repeated | (labels[edges[:, 0]] == labels[edges[:, 1]])


def _swap(
    edges: np.ndarray, first: np.ndarray, second: np.ndarray, kinds: np.ndarray, rng: np.random.Generator
) -> None:
    """Each pair of edges trades ends, unless that repeats an edge or joins two nodes of one kind."""
    one, other = edges[first], rng.permuted(edges[second], axis=1)
    one[:, 1], other[:, 1] = other[:, 1].copy(), one[:, 1].copy()
    proposed = np.concatenate([one, other])
    keys = pair_keys(proposed, False)
    known = np.sort(np.concatenate([pair_keys(edges, False), keys, [np.iinfo(np.int64).max]]))
    allowed, order = kinds[proposed[:, 0]] != kinds[proposed[:, 1]], np.argsort(keys)
    # In rising order, the searches stay in the processor's cache.
    allowed[order] &= known[np.searchsorted(known, keys[order]) + 1] != keys[order]
    allowed = allowed.reshape(2, -1).all(axis=0)
    edges[first[allowed]], edges[second[allowed]] = one[allowed], other[allowed]
