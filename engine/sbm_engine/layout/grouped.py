"""A layout that gathers each group into a disc."""

import numpy as np

from sbm_engine.layout.discs import as_columns, separate, sunflowers

# With more groups than this, discs are too small to tell apart from the nodes themselves.
MOST_DISCS = 2000


def group_layout(positions: np.ndarray, labels: np.ndarray, degrees: np.ndarray) -> np.ndarray:
    """One disc for each group, near where its nodes lie in `positions`, with the best-connected in the middle."""
    labels = np.unique(labels, return_inverse=True)[1]
    sizes = np.bincount(labels)
    if not 0 < len(sizes) <= MOST_DISCS:
        return positions
    centres = (np.bincount(labels, positions[:, 0]) + 1j * np.bincount(labels, positions[:, 1])) / sizes
    centres -= centres.mean()
    radii = 1.3 * np.sqrt(sizes) + 0.5
    centres *= 0.8 * np.sqrt((radii**2).sum()) / (centres.std() or 1.0)
    return as_columns(separate(centres, radii, rounds=120)[labels] + sunflowers(labels, degrees))
