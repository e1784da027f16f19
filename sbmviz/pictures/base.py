"""What every result's `plot` has in common."""

import sys
from typing import Any

import holoviews as hv

from sbmviz.colours.palette import DARK, LIGHT
from sbmviz.options import checks
from sbmviz.pictures.zooming import picture

LOOK = """dark : bool, default False
            Draw for a dark page.
        dynamic : bool, default False
            Give a DynamicMap, which is drawn again after each zoom even in a layout or a Panel app."""


class Accessor:
    def __init__(self, result: Any) -> None:
        self._result = result
        if "ipykernel" in sys.modules and not hv.extension._loaded:
            # Without this a notebook would print a description in place of the picture.
            hv.extension("bokeh", logo=False, inline=True)

    def __repr__(self) -> str:
        return f"<Plots: {', '.join(f'{name}()' for name in dir(self) if not name.startswith('_'))}>"


def shown(drawing: Any, subject: Any, dark: bool, dynamic: bool) -> Any:
    inks = DARK if checks.flag("dark", dark) else LIGHT
    return picture(drawing, subject, inks, dynamic=checks.flag("dynamic", dynamic))
