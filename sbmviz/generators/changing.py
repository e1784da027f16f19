"""Snapshots whose groups change."""

import numpy as np

from sbmviz.network import Network
from sbmviz.options.checks import integer, number, seed_sequence


def changing_groups(
    n_nodes: int = 150, n_times: int = 10, *, mean_degree: float = 8.0, strength: float = 0.85, seed: int | None = None
) -> Network:
    """Three groups, of which one splits, one loses a quarter of its nodes to another, and two merge.

    These happen after three, five and seven tenths of the time.

    Parameters
    ----------
    n_nodes : int, default 150
        The number of nodes.
    n_times : int, default 10
        The number of snapshots.
    mean_degree : float, default 8
        In each snapshot.
    strength : float, default 0.85
        The share of the edges that must lie inside groups. The rest fall anywhere.
    seed : int, optional
        One seed gives one network.

    Returns
    -------
    Network
        The edge column `time` holds the snapshots. The node attributes `planted` and `planted_1` onwards hold the
        groups of each.

    Examples
    --------
    >>> import sbmviz
    >>> list(sbmviz.generators.changing_groups(seed=0).edge_attributes)
    ['time']
    """
    size, n_times = integer("n_nodes", n_nodes, 12, 100_000), integer("n_times", n_times, 1, 100)
    count = max(1, round(size * number("mean_degree", mean_degree, 0, 20) / 2))
    strength, generator = number("strength", strength, 0, 1), np.random.default_rng(seed_sequence(seed))
    places, tenths = generator.permutation(size) / size, 10 * np.arange(n_times)[:, None] / n_times
    history = np.tile(np.searchsorted((0.44, 0.76), places, "right"), (n_times, 1))
    history[(tenths >= 3) & (places < 0.2)] = 3
    history[(tenths >= 5) & (history == 1) & (places >= 0.68)] = 2
    history[(tenths >= 7) & (history == 1)] = 0
    snapshots = [_edges(labels, count, strength, generator) for labels in history]
    times = {"time": np.repeat(np.arange(n_times), list(map(len, snapshots)))}
    groups = {f"planted_{time}" if time else "planted": labels for time, labels in enumerate(history)}
    edges = np.concatenate(snapshots)
    return Network.from_edges(edges, size, attributes=groups, edge_attributes=times, title="Changing groups")


def _edges(labels: np.ndarray, count: int, strength: float, generator: np.random.Generator) -> np.ndarray:
    order, sizes = np.argsort(labels), np.bincount(labels)
    first, anyone = generator.integers(len(labels), size=(2, count))
    fellow = order[(sizes.cumsum() - sizes)[labels[first]] + generator.integers(sizes[labels[first]])]
    pairs = np.sort(np.column_stack([first, np.where(generator.random(count) < strength, fellow, anyone)]))
    return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)
