"""The card at the left of a tab, with a switch on top and a form that scrolls."""

from typing import Any

import panel as pn

from sbmviz.views import theme
from sbmviz.views.widgets import TabBar

_BOX = """
:host {
  width: 300px !important; flex: none !important; min-height: 0 !important; gap: 10px; padding: 0 12px 10px;
  overflow: hidden auto; scrollbar-width: thin;
  background: var(--card); border: 1px solid var(--line); border-radius: 10px;
}
:host > div { flex: none !important; }
.scroll-button { display: none !important; }
"""
_SWITCH = "div { border-bottom: 1px solid var(--line); } button { flex: 1; white-space: nowrap; }"


def side_card(switch: TabBar, *contents: Any) -> pn.Column:
    switch.param.update(sizing_mode="stretch_width", stylesheets=[_SWITCH])
    return pn.Column(switch, *contents, sizing_mode="stretch_both", stylesheets=[theme.COLOURS, _BOX])
