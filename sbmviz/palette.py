"""The colours of groups, the same on screen and in exported figures."""

import colorcet
import numpy as np
from numpy.typing import ArrayLike

# Okabe and Ito's seven, then colours each as far as possible from those before it under normal vision and under
# simulated protanopia, deuteranopia and tritanopia, among those that show on both white and near-black.
_SAFE = """
#0072b2 #e69f00 #009e73 #cc79a7 #56b4e9 #d55e00 #e6d84a #7a4e2c #9085ff #bcd3a6 #a6006f #7ae97a
#e94364 #b19b4e #00e9e9 #90374e #2c4eb1 #645900 #6f6490 #e9a6b1 #85c87a #6f4390 #647a4e #f47ade
"""
# No palette keeps hundreds of groups apart, so the rest only need to differ from their neighbours.
PALETTE: tuple[str, ...] = (*_SAFE.split(), *colorcet.b_glasbey_bw_minc_20_minl_30[:96])
_HEX = np.array(PALETTE)
_RGB = np.array([list(bytes.fromhex(colour[1:])) for colour in PALETTE], np.uint8)


def group_colours(groups: ArrayLike) -> np.ndarray:
    """A "#rrggbb" string for each group number."""
    return _HEX[np.asarray(groups, dtype=np.intp) % len(PALETTE)]


def group_rgb(groups: ArrayLike) -> np.ndarray:
    """Red, green and blue bytes for each group number, along a new last axis."""
    return _RGB[np.asarray(groups, dtype=np.intp) % len(PALETTE)]
