"""What a page that fills the window keeps in the browser: its address and its theme."""

import param
from panel.custom import JSComponent

from sbmviz.views.widgets import theme


class BrowserState(JSComponent):
    """Shows as the button that switches the theme."""

    address = param.Dict(default={})

    _esm, _stylesheets = theme.script_and_style("browser_state")
