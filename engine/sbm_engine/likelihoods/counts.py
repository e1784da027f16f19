"""What the families of counts share."""

import numpy as np


def from_zero(counts: np.ndarray) -> np.ndarray:
    """Counts among which there is no 0 are taken to start from 1."""
    return counts - 1 if counts.min() > 0 else counts
