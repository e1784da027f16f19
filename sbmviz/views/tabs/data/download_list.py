"""The download buttons and the script. Panel's FileDownload would make and send a whole file on the event loop."""

import base64
import io
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import param
from panel.custom import JSComponent

from sbmviz.live.background.jobs import Job
from sbmviz.live.results.downloads import FORMAT_TITLES, OFFERS, Materials, Offer, make_file
from sbmviz.views.session import Session
from sbmviz.views.widgets import theme

PIECE_BYTES = 3 << 20


class DownloadList(JSComponent):
    """Calls `wanted(name, format)` on a click. `deliver` hands any bytes to the browser as a download."""

    offers = param.List()
    ready = param.List()
    busy = param.List()

    _esm, _stylesheets = theme.script_and_style("download_list")

    def __init__(self, wanted: Callable[[str, str], Any], offers: Mapping[str, Offer] = OFFERS) -> None:
        super().__init__(sizing_mode="stretch_both", margin=0, stylesheets=[theme.filling()])
        self._wanted = wanted
        self._leaving: dict[str, tuple[io.BytesIO, int]] = {}
        self._jobs: dict[str, Job] = {}
        self.offer(offers)

    def offer(self, offers: Mapping[str, Offer]) -> None:
        self._offers = offers
        self.offers = [
            [name, *offer[:3], [[format, FORMAT_TITLES.get(format, format.upper())] for format in offer.formats]]
            for name, offer in offers.items()
        ]

    def making(self, session: Session) -> list[str]:
        return [key for key, job in self._jobs.items() if job in session.jobs]

    def make(self, session: Session, name: str, format: str, materials: Materials, file_name: str) -> None:
        """Make a file in the background and deliver it, unless it is being made already."""
        self._jobs = {key: self._jobs[key] for key in self.making(session)}
        if (key := f"{name}.{format}") not in self._jobs:
            work = partial(make_file, name, format, materials)
            self._jobs[key] = session.background(work, partial(self.deliver, file_name), f"Making {file_name}")

    def deliver(self, file_name: str, data: bytes) -> None:
        if file_name not in self._leaving:
            self._leaving[file_name] = io.BytesIO(data), len(data)
            self._send_piece(file_name)

    def _handle_msg(self, message: Any) -> None:
        kind, name, *rest = message
        if kind == "more" and name in self._leaving:
            self._send_piece(name)
        elif kind == "make" and name in self._offers and rest[0] in self._offers[name].formats:
            self._wanted(name, rest[0])

    def _send_piece(self, file_name: str) -> None:
        stream, size = self._leaving[file_name]
        piece = base64.b64encode(stream.read(PIECE_BYTES)).decode()
        if stream.tell() == size:
            del self._leaving[file_name]
        self._send_msg([file_name, piece, file_name not in self._leaving])


class Code(JSComponent):
    code = param.String()

    _esm, _stylesheets = theme.script_and_style("code")
