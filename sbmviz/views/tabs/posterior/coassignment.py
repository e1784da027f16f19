"""How often each two nodes share a group."""

import numpy as np
from bokeh.models import CustomJSHover, HoverTool, LinearColorMapper

from sbmviz.palette import group_colours
from sbmviz.views.tabs.posterior.analysis import Findings
from sbmviz.views.widgets import Text, card, figures, theme

_HOVER = """
const names = nodes.data.name, size = names.length
const row = Math.floor((1 - special_vars.y) * size), column = Math.floor(special_vars.x * size)
return row in names && column in names ? `${names[row]} and ${names[column]}` : ""
"""


class Heatmap:
    def __init__(self) -> None:
        self.figure = figure = figures.picture(-0.04, 1, tools="box_zoom")
        figure.renderers[0].data_source.data = {"x": [-0.04, 1], "y": [0, 1]}
        self.cells = figures.source("image")
        self._nodes = figures.source("name")
        self._strip = figures.source("top", "bottom", "colour")
        shades = [f"{theme.ACCENT}{int(alpha):02x}" for alpha in np.linspace(10, 255, 101)]
        mapper = LinearColorMapper(palette=shades, low=0, high=100)
        image = figure.image(source=self.cells, x=0, y=0, dw=1, dh=1, color_mapper=mapper)
        figure.quad(left=-0.045, right=-0.012, source=self._strip, fill_color="colour", line_color=None)
        names = CustomJSHover(args={"nodes": self._nodes}, code=_HOVER)
        tooltip = "$x{custom}<br>share a group in @image{0}% of samples"
        figure.add_tools(HoverTool(renderers=[image], tooltips=tooltip, formatters={"$x": names}))
        self._caption, self._overlay = Text(kind="caption"), Text(kind="overlay")
        self.layout = card("Co-assignment", figures.pane(figure), self._overlay, caption=self._caption)

    def show(self, findings: Findings | None) -> None:
        self.figure.visible = findings is not None
        self._overlay.value = "" if findings else "Will show how often each two nodes share a group."
        if findings is None:
            self._caption.value = ""
            return
        network, nodes = findings.posterior.network, findings.heatmap_nodes
        self.cells.data = {"image": [np.rint(100 * findings.heatmap[::-1]).astype(np.uint8)]}
        self._nodes.data = {"name": [str(name)[:60] for name in network.names[nodes]]}
        groups, counts = np.unique(findings.groups[nodes], return_counts=True)
        bottom = 1 - counts.cumsum() / len(nodes)
        self._strip.data = {
            "top": bottom + counts / len(nodes),
            "bottom": bottom,
            "colour": list(group_colours(groups)),
        }
        which = "two nodes" if len(nodes) == network.n_nodes else f"two of {len(nodes)} evenly picked nodes"
        self._caption.value = f"How often {which} share a group: solid is always, and blank is never."
