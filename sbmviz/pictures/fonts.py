"""Finding fonts of the system's that have the letters of a name. Matplotlib's own lack most Asian scripts."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

# Labels are spaced for the first three.
_USUAL = ("Helvetica", "Arial", "Liberation Sans", "DejaVu Sans")


def families_for(text: str) -> list[str] | None:
    """The families to draw it with, the usual first, or None if some letter is in no font."""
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
