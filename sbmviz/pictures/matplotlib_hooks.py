"""What HoloViews leaves undone in Matplotlib: text that stays text, in a font that has its letters, and scale."""

import warnings
from contextlib import suppress
from functools import cache
from typing import Any

import holoviews as hv
import numpy as np
from matplotlib import font_manager
from matplotlib.collections import Collection, PathCollection
from matplotlib.ft2font import FT2Font
from matplotlib.patheffects import withStroke

_MISSING = "[no font]"
# Labels are spaced for the first three.
_USUAL = ("Helvetica", "Arial", "Liberation Sans", "DejaVu Sans")


def finish(width: int, halo: str | None, plot: Any, element: Any) -> None:
    """Marks were sized for axes `width` points wide. In a layout of several plots, they are narrower."""
    axes, artist = plot.handles["axis"], plot.handles.get("artist")
    scale = min(axes.get_position(original=True).width * axes.figure.get_figwidth() * 72 / width, 1)
    if isinstance(artist, Collection):
        # HoloViews passes on only one opacity for all the marks.
        opacity = element.dimension_values("opacity", expanded=not isinstance(element, hv.Polygons))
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


def families_for(text: str) -> list[str] | None:
    """The font families to draw it with, or None if a letter is in none. Matplotlib's own lack most Asian scripts."""
    families = list(_usual())
    for letter in sorted(set(text)):
        if not any(_has(family, letter) for family in families):
            if (family := _family_with(letter)) is None:
                return None
            families.append(family)
    return families


@cache
def _usual() -> tuple[str, ...]:
    known = font_manager.get_font_names()
    return tuple(family for family in _USUAL if family in known)


@cache
def _path(family: str) -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)


def _has(family: str, letter: str) -> bool:
    return font_manager.get_font(_path(family)).get_char_index(ord(letter)) > 0


@cache
def _family_with(letter: str) -> str | None:
    for entry in _system_fonts():
        with suppress(OSError, RuntimeError, ValueError):
            if FT2Font(entry.fname).get_char_index(ord(letter)) and _has(entry.name, letter):
                return entry.name
    return None


@cache
def _system_fonts() -> list[font_manager.FontEntry]:
    """Plain sans-serif ones first. Matplotlib's list lacks any that were installed since it first ran."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError, NotImplementedError):
            manager.addfont(path)
    # A font of last resort has a box for every letter.
    real = [entry for entry in manager.ttflist if "lastresort" not in entry.name.lower().replace(" ", "")]
    return sorted(
        real, key=lambda entry: (entry.style != "normal", "Sans" not in entry.name, "Mono" in entry.name, entry.name)
    )
