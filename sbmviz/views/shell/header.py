"""The header's tabs: the steps from a file to a download, a menu of the further analyses, and the rest."""

import param
from panel.custom import JSComponent

from sbmviz.views.tabs import ANALYSES, STEPS, TABS
from sbmviz.views.widgets import theme


class HeaderTabs(JSComponent):
    """The page waits behind a curtain whenever `ready` differs from `value`."""

    value = param.String()
    ready = param.String()
    in_history = param.Boolean(doc="Whether the address names the tab, and Back and Forward move between tabs.")
    titles = param.List([[name, title] for name, (title, _) in TABS.items()])
    steps = param.List(list(STEPS))
    analyses = param.List(list(ANALYSES))

    _esm = theme.static("header.js")
    _stylesheets = [theme.static("tabs.css"), theme.static("header.css"), theme.css(flex="none")]  # noqa: RUF012
