"""A main button that can be disabled at any moment.

Bokeh's own can throw if `disabled` changes while its tab is being built, and the rest of that frame is then lost.
"""

from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from sbmviz.views.widgets import theme


class Action(JSComponent):
    label = param.String()
    barred = param.Boolean()

    _esm = theme.static("action.js")
    _stylesheets: ClassVar[list[str]] = [theme.static("action.css")]

    def __init__(self, label: str, on_click: Callable[[], Any], **options: Any) -> None:
        super().__init__(label=label, margin=0, **options)
        self._on_click = on_click

    def _handle_msg(self, _: Any) -> None:
        self._on_click()
