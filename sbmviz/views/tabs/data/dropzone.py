"""A place to drop a file. Panel's FileDropper holds all of a file before its size can be checked, and this does not."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from sbmviz.live.intake.uploads import Arrival, Upload, size_in_words
from sbmviz.views.widgets import theme

# In place of the next offset: send no more.
_ENOUGH = -1


class Dropzone(JSComponent):
    """`upload` is the last file that arrived whole. One that is refused or cancelled leaves it as it was."""

    label = param.String()
    prompt = param.String()
    hint = param.String()
    compact = param.Boolean()
    held = param.String()
    size = param.String()

    _esm, _stylesheets = theme.script_and_style("dropzone")

    def __init__(self, *, changed: Callable[[], Any], refused: Callable[[str], Any], **options: Any) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, **options)
        self.upload: Upload | None = None
        self._arrival: Arrival | None = None
        self._on_change, self._on_refusal = changed, refused

    def hold(self, upload: Upload | None) -> None:
        self.upload = upload
        self.param.update(held=upload.name if upload else "", size=size_in_words(len(upload.data)) if upload else "")

    def _handle_msg(self, message: Any) -> None:
        kind, turn, *details = message
        try:
            self._arrival = self._receive(kind, details)
        except ValueError as error:
            self._arrival = None
            self._on_refusal(str(error))
        self._send_msg([turn, _ENOUGH if self._arrival is None else self._arrival.received])

    def _receive(self, kind: str, details: list[Any]) -> Arrival | None:
        if kind == "begin":
            return Arrival(*details)
        if kind == "unreadable":
            raise ValueError("The browser could not read that. If it is a folder, zip it first.")
        if kind == "piece" and self._arrival is not None:
            if (upload := self._arrival.add(*details)) is None:
                return self._arrival
            self.hold(upload)
            self._on_change()
        elif kind == "remove":
            self.hold(None)
            self._on_change()
        return None
