"""What HoloViews leaves undone in Matplotlib: text that stays text, in a font that has its letters, and scale."""

import warnings
from typing import Any

import numpy as np
from matplotlib.collections import Collection, PathCollection
from matplotlib.patheffects import withStroke

from sbmviz.pictures.fonts import families_for

_MISSING = "[no font]"


def finish(axes: Any, artist: Any, opacity: np.ndarray, width: int, halo: str | None) -> None:
    """Marks were sized for axes `width` points wide. In a layout of several plots, they are narrower."""
    scale = min(axes.get_position(original=True).width * axes.figure.get_figwidth() * 72 / width, 1)
    if isinstance(artist, Collection):
        # HoloViews passes on only one opacity for all the marks.
        if artist.get_alpha() is None and (opacity < 1).any():
            artist.set_alpha(opacity.tolist())
        artist.set_linewidth(scale * np.asarray(artist.get_linewidth()))
        if isinstance(artist, PathCollection):
            artist.set_sizes(scale**2 * artist.get_sizes())
        return
    unwritten = []
    for text in artist or ():
        families = families_for(text.get_text())
        if families is None:
            unwritten.append(text.get_text())
            text.set_text(_MISSING)
        text.set(fontsize=scale * text.get_fontsize(), fontfamily=families or families_for(""), clip_on=True)
        text.set(parse_math=False, usetex=False, rotation_mode="anchor", verticalalignment="center_baseline")
        if halo:
            text.set_path_effects([withStroke(linewidth=2.5 * scale, foreground=halo)])
    if unwritten:
        warnings.warn(
            f"No font on this computer has the letters of {unwritten[0]!r}, so the figure says {_MISSING} in place of "
            "such names. Install a font that has them, such as one of the Noto family.",
            stacklevel=2,
        )
