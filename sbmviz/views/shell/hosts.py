"""The requests that the server answers: those to its own names, which leave the choice of a session to it.

Any website can point its own name at 127.0.0.1, and then read a local server as if it were its own (DNS rebinding).
Tornado does not stop that, as the request is not cross-origin. The website's name in `Host` gives it away.

Bokeh also lets a link name its session, and all who follow that link then share one page with its uploads. Signing
the ids is not enough: `panel serve` does not sign by default, and a visitor could pass on a signed id.
"""

import ipaddress
import re
import socket
from collections.abc import Iterable
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from tornado.httputil import HTTPServerRequest
from tornado.web import Application, RequestHandler

LOOPBACK = ("127.0.0.1", "localhost")
_FOREIGN_NAME = (
    "This server does not answer to the name in the address. If the name is right, start the server with\n"
    "sbmviz --origin NAME, or with panel serve --allow-websocket-origin NAME:PORT.\n"
)
_CHOSEN_SESSION = (
    "Each visitor gets a session of their own, so an address cannot name one.\n"
    "Open it without bokeh-session-id and bokeh-token.\n"
)


def allowed_origins(address: str, port: int, further: Iterable[str]) -> list[str]:
    """As Bokeh wants them. It takes an origin without a port for port 80, even if that is https on 443."""
    own = {*LOOPBACK, address.lower(), socket.gethostname().lower()} - {"0.0.0.0", ""}
    origins = {f"{name}:{port}" for name in own if ":" not in name}
    for origin in [further] if isinstance(further, str) else further:
        name, _, stated = origin.lower().split("://")[-1].split("/")[0].partition(":")
        if not name or not (stated.isdecimal() or not stated):
            raise ValueError(f"{origin!r} is not an origin. Give a name or NAME:PORT, such as teach.example.edu:443.")
        ports = (80, port) if not stated else (80, 443) if stated == "443" else (stated,)
        origins |= {"*"} if (name, stated) == ("*", "") else {f"{name}:{number}" for number in ports}
    return sorted(origins)


def names_a_session(request: Any) -> bool:
    return bool({"bokeh-session-id", "bokeh-token"} & request.arguments.keys()) or "Bokeh-Session-Id" in request.headers


def is_own_name(host: str, peer: str, origins: Iterable[str]) -> bool:
    """The port is not compared: a tunnel or a proxy changes it, and only the name can be made to lie."""
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return False
    if _is_this_computer(name) or (_address(name) and not _is_this_computer(peer)):
        return True
    return any(_fits(name, origin.lower().partition(":")[0]) for origin in origins)


def _fits(name: str, pattern: str) -> bool:
    """As in Bokeh, a star stands for one part of a name, or alone for any name."""
    return pattern == "*" or re.fullmatch(re.escape(pattern).replace(r"\*", "[^.]+"), name) is not None


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_this_computer(name: str) -> bool:
    address = _address(name)
    if address is None:
        return name in ("localhost", socket.gethostname().lower())
    return address.is_loopback or address.is_unspecified


class _Refusal(RequestHandler):
    def initialize(self, reason: str) -> None:
        self._explanation = reason

    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(self._explanation)


def _find_handler(server: BokehTornado, request: Any, **options: Any) -> Any:
    request.checked = True
    if not is_own_name(request.host, request.remote_ip, [*server.websocket_origins, *settings.allowed_ws_origin()]):
        return server.get_handler_delegate(request, _Refusal, {"reason": _FOREIGN_NAME})
    return _find_unless_named(server, request, **options)


def _find_unless_named(server: BokehTornado, request: Any, **options: Any) -> Any:
    # With --session-ids external-signed, another program hands out the sessions.
    if server.generate_session_ids and names_a_session(request):
        return server.get_handler_delegate(request, _Refusal, {"reason": _CHOSEN_SESSION})
    return Application.find_handler(server, request, **options)


def guard_sessions() -> None:
    """For a page of someone's own: refuse links that name a session, and leave the server's names to them."""
    if BokehTornado.find_handler is not _find_handler:
        BokehTornado.find_handler = _find_unless_named  # type: ignore[assignment]


def guard_servers() -> None:
    """Make this process's Bokeh servers check the requests on every route. Bokeh has no option or hook for it."""
    BokehTornado.find_handler = _find_handler  # type: ignore[assignment]


def came_unchecked(document: Any) -> bool:
    """Whether the guard might have refused this page. `panel serve` loads us only on its first request."""
    # The proxy's own headers come from a token, which a client can write itself.
    request = getattr(getattr(document.session_context, "request", None), "_request", None)
    if not isinstance(request, HTTPServerRequest) or hasattr(request, "checked"):
        return False
    return names_a_session(request) or not is_own_name(request.host, request.remote_ip or "", ())
