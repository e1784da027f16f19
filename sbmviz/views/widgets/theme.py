"""The look of the page. Colours are CSS variables and plots are transparent, so one drawing suits light and dark."""

from importlib.resources import files
from typing import Any, TypeVar

import panel as pn
from bokeh.models import ImportedStyleSheet
from bokeh.models.ui.ui_element import UIElement
from panel.io.notebook import patch_inline_stylesheets

from sbmviz.colours.palette import ACCENT, EDGE_INKS, FONT, GREY, INK, WARM, chain_colour  # noqa: F401

GAP = 8

Widget = TypeVar("Widget", bound=pn.viewable.Viewable)


def static(name: str) -> str:
    return files("sbmviz.views").joinpath("static", name).read_text(encoding="utf-8")


def script_and_style(name: str) -> tuple[str, list[str]]:
    return static(f"{name}.js"), [static(f"{name}.css")]


COLOURS = static("colours.css")
WIDGETS = static("widgets.css")


def restyle(component: Widget, *sheets: str, **rules: Any) -> Widget:
    """Add rules for the component's own box, and then whole stylesheets. Only for one that is not on the page yet."""
    component.stylesheets = [*component.stylesheets, *([css(**rules)] if rules else []), *sheets]
    return component


def css(**rules: Any) -> str:
    """A stylesheet for a component's own box, which overrides the sizes that Bokeh computes."""
    body = "".join(f"{name.replace('_', '-')}: {value} !important;" for name, value in rules.items())
    # Every Column holds an invisible scroll button, which would take a gap of its own.
    return f":host {{{body}}}" + (".scroll-button { display: none !important; }" if "gap" in rules else "")


def filling(grow: float = 1) -> str:
    return css(flex=f"{grow} 1 0px", min_width=0, min_height=0)


WARNING_BOX = css(
    border_left="4px solid var(--warn)",
    border_radius="4px",
    background="color-mix(in srgb, var(--warn) 10%, var(--card))",
)


class Box(pn.Column):
    """The outermost column of anything that is shown, or added to the page later."""

    def _compute_sizing_mode(self, children: Any, props: Any) -> dict[str, Any]:
        # Otherwise contents that fill the box would make it fill its parent too, and a notebook's cell has no height.
        return {"sizing_mode": self.sizing_mode}

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        model = super()._get_model(doc, root, parent, comm)
        # Panel inlines stylesheets only once they are in the document, where each costs a pass over all of it.
        if pn.config.inline and (comm is not None or pn.config.comms != "default"):
            for sheet in model.select({"type": ImportedStyleSheet}):
                # Panel 1.9.0 does not find the file of an address that has a version.
                sheet.url = sheet.url.partition("?")[0]  # type: ignore[attr-defined]
            for element in model.select({"type": UIElement}):
                patch_inline_stylesheets(element)
        return model


def row(*items: Any, grow: float = 1) -> pn.Row:
    return pn.Row(*items, sizing_mode="stretch_both", stylesheets=[filling(grow), css(gap=f"{GAP}px")])


def column(*items: Any, grow: float = 1, gap: int = GAP) -> pn.Column:
    return pn.Column(*items, sizing_mode="stretch_both", stylesheets=[filling(grow), css(gap=f"{gap}px")])


def later(layout: Any) -> Box:
    """A filling box for what is added to the page after it has loaded."""
    return Box(layout, sizing_mode="stretch_both", stylesheets=[filling()])


def stack(*items: Any, gap: int = 4) -> pn.Column:
    return pn.Column(*items, sizing_mode="stretch_width", stylesheets=[css(gap=f"{gap}px", flex="none")])


def bar(*items: Any, gap: int = GAP, **rules: Any) -> pn.Row:
    """A line of controls, as tall as they need."""
    rules = {"gap": f"{gap}px", "flex": "none"} | rules
    centred = ":host > div { align-self: center !important; }"
    return pn.Row(*items, sizing_mode="stretch_width", stylesheets=[css(**rules), centred])
