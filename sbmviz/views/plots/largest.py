"""The largest groups in a few words each, for when there are too many to read from a ring."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from sbmviz.colours.palette import as_hex
from sbmviz.pictures.groups import FEATURED
from sbmviz.pictures.parts.group_labels import gists
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.views.widgets import theme


class Largest(JSComponent):
    """Each row has a group's number, its colour, what it is and where its edges go. A click sends back the number."""

    rows = param.List()
    picked = param.Integer(-1)

    _esm, _stylesheets = theme.script_and_style("largest")

    def __init__(self, pick: Callable[[int], Any]) -> None:
        super().__init__(margin=0)
        self._pick = pick

    def _handle_msg(self, number: Any) -> None:
        self._pick(int(number))


def largest_rows(subject: PlotData) -> list[list[Any]]:
    return [
        [gist.number, *as_hex(subject.table[gist.number]), gist.what, f"Edges: {gist.links}"]
        for gist in gists(subject.network, subject.labels, FEATURED).values()
    ]
