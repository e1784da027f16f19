"""Choosing the number of groups by how well they predict edges that the fit has not seen."""

import math

import numpy as np

from sbm_engine.overlap.em import EdgeList

FOLDS = 10
# Folds are used until they hold this many edges.
_ENOUGH = 4000
# Maximum-likelihood shares are overconfident, so each node is given this many further edge ends of any group.
_SMOOTHINGS = (0.25, 1.0, 4.0)
_GROWTH, _PATIENCE = 1.25, 3


def folds(links: EdgeList, generator: np.random.Generator) -> list[np.ndarray]:
    """Masks of edges to hold out. A pair's edges go together, or one of them would give the others away."""
    first, second = np.sort(links.edges).astype(np.int64).T
    pairs, of_edges = np.unique(first * links.n_nodes + second, return_inverse=True)
    dealt = (generator.permutation(len(pairs)) % FOLDS)[of_edges]
    count = min(FOLDS, len(pairs), math.ceil(_ENOUGH * FOLDS / len(pairs)))
    return [dealt == fold for fold in range(count)] if len(pairs) > 1 else []


def log_chances(links: EdgeList, held: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """By smoothing and held-out edge: ln of the chance that a new edge would be this one, times its strength."""
    weights, degrees = ends.sum(axis=0) / ends.sum(), ends.sum(axis=1, keepdims=True)
    rows, found = links.rows[held], []
    for smoothing in _SMOOTHINGS:
        appeal = links.by_side((degrees + 0.5) * (ends + smoothing * weights) / (degrees + smoothing))
        chances = (appeal / np.maximum(appeal.sum(axis=1, keepdims=True), 1e-300)).reshape(ends.shape)
        found.append(np.log(chances[rows].prod(axis=1) @ weights))
    return np.array(found) * links.counts[held] / links.counts.mean()


class Trials:
    """The held-out edges' log-chances at each number of groups that was tried, of which 1 is the first."""

    def __init__(self, most: int) -> None:
        self.most, self.chances = most, dict[int, np.ndarray]()

    def add(self, n_groups: int, by_smoothing: np.ndarray) -> None:
        self.chances[n_groups] = by_smoothing[by_smoothing.sum(axis=1).argmax()]

    def gain(self, n_groups: int, over: int = 1) -> tuple[float, float]:
        """In nats per edge, with its standard error."""
        gains = self.chances[n_groups] - self.chances[over]
        return float(gains.mean()), float(gains.std() / math.sqrt(len(gains)))

    @property
    def best(self) -> int:
        return max(sorted(self.chances), key=lambda count: self.chances[count].sum(), default=1)

    @property
    def chosen(self) -> int:
        """The fewest groups within a standard error of the best. They must beat one group by two such errors."""
        best = self.best
        if best == 1 or self.gain(best)[0] <= 2 * self.gain(best)[1]:
            return 1
        return min(count for count in self.chances if np.less_equal(*self.gain(best, count)))

    def next_count(self) -> int | None:
        """Upwards until several in a row are worse than the best, and then into the gaps beside the chosen one."""
        counts, best = sorted(self.chances), self.best
        if not counts:
            return 1
        if counts[-1] < self.most and sum(count > best for count in counts) < _PATIENCE:
            return min(self.most, max(counts[-1] + 1, round(_GROWTH * counts[-1])))
        at = counts.index(chosen := self.chosen)
        far = max(counts[max(at - 1, 0) : at + 2], key=lambda count: abs(count - chosen))
        return (chosen + far) // 2 if abs(far - chosen) > 1 else None
