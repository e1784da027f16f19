"""What a page that fills the window keeps in the browser: its address, its theme and its claim to a run."""

import param
from panel.custom import JSComponent

from sbmviz.views.widgets import theme


class Ticket(JSComponent):
    """The browser sends a `claim` to any earlier run, and is answered with the `token` of the run that it now has."""

    claim = param.String(doc='How the page was reached and the earlier token, as "reload:TOKEN".')
    token = param.String()

    _esm = theme.static("ticket.js")


class BrowserState(JSComponent):
    """Shows as the button that switches the theme."""

    address = param.Dict(default={})

    _esm, _stylesheets = theme.script_and_style("browser_state")
