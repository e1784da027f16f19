"""Serving the dashboard, with a run of its own for each browser tab."""

import errno
import logging
import os
import secrets
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import panel as pn
from panel.io.resources import DIST_DIR, LOCAL_DIST
from tornado.netutil import bind_sockets
from tornado.web import StaticFileHandler
from tornado.websocket import WebSocketClosedError

from sbmviz import datasets
from sbmviz.live.background import compiler
from sbmviz.live.intake.origins import by_default
from sbmviz.live.running.runner import prepared
from sbmviz.live.running.settings import RunSettings
from sbmviz.options import InputOptions, settings_of, spelled_out
from sbmviz.results.base import Result
from sbmviz.typing import NetworkLike
from sbmviz.views.app import as_source
from sbmviz.views.controls.choices import bundled
from sbmviz.views.session import Session, own_tab, runnable
from sbmviz.views.shell import hosts, visitors
from sbmviz.views.shell.browser import BrowserState
from sbmviz.views.shell.frames import LiveBox
from sbmviz.views.shell.logins import checked_logins
from sbmviz.views.shell.proxies import RelativeRedirects, checked_prefix, keep_queries
from sbmviz.views.shell.screen import Screen
from sbmviz.views.tabs import TABS

TITLE = "sbmviz"
MAX_SESSIONS = 40
_LOGIN = str(Path(__file__).with_name("static") / "login.html")


@spelled_out
def page(
    source: "NetworkLike | Result | None" = None,
    *,
    max_sessions: int = MAX_SESSIONS,
    model: str | None = None,
    **inputs: Unpack[InputOptions],
) -> pn.viewable.Viewable:
    """One visitor's page, for a script that `panel serve` runs.

    Its address may name a bundled `network`, a `model` and a `tab`, and never a file. From then on, the server
    answers only to this computer's names and to its allowed WebSocket origins, and refuses an address that names a
    session.

    Parameters
    ----------
    source : NetworkLike or any result, optional
        A network, the name of a bundled one, or the path of a .sbm file. Sampling starts from the groups of a
        fit, and goes on with a copy of a chain. By default, the football network.
    max_sessions : int, default 40
        The most browser tabs at once. A further visitor is told that the server is full.
    model : str, optional
        The model of the first run. By default, as in `fit`.
    **inputs
        The keys of `InputOptions`, such as `covariates` and `types`, for the first run.

    Examples
    --------
    >>> import sbmviz
    >>> from sbmviz.views.server import page
    >>> page("polbooks").servable()  # doctest: +SKIP
    """
    hosts.guard_servers()
    keep_queries()
    document = pn.state.curdoc
    if document is not None:
        # A page that is slow to connect gets a new session, whose stylesheets Panel would take from the internet.
        local = f"{pn.state.rel_path}/{LOCAL_DIST}" if pn.state.rel_path else LOCAL_DIST
        document.template_variables.setdefault("dist_url", local)
        # The page says itself when its connection is lost. Bokeh would reconnect it to a new, empty session.
        document.config.update(reconnect_session=False, notify_connection_status=False)
        if hosts.came_unchecked(document):
            return visitors.retry(seconds=0)
    query = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items() if values}
    new_session = partial(_first_session, source, {**inputs, "model": model}, query)
    return visitors.Entrance(max_sessions, new_session, _whole_window).layout


def _first_session(source: "NetworkLike | Result | None", options: dict[str, Any], query: dict[str, str]) -> Session:
    named = query.get("network")
    if named in datasets.NAMES:
        source, options = bundled(named), {"model": None}
    session = Session.first(as_source(source), options, query)
    if named is not None and named not in datasets.NAMES:
        session.notify(f"There is no bundled network called “{named[:80]}”.", error=True)
    if "model" in query:
        session.configure(model=query["model"])
    if query.get("tab") in TABS:
        session.tab = query["tab"]
    return session


def _whole_window(session: Session) -> LiveBox:
    return LiveBox(Screen(session, BrowserState(margin=0)), resumable=True, sizing_mode="stretch_width")


def serve(
    source: "NetworkLike | Result | None" = None,
    *,
    port: int = 5006,
    address: str = "127.0.0.1",
    show: bool = True,
    max_sessions: int = MAX_SESSIONS,
    origins: tuple[str, ...] | list[str] = (),
    prefix: str | None = None,
    model: str | None = None,
    basic_auth: str | os.PathLike[str] | Mapping[str, str] | None = None,
    **server_options: Any,
) -> Any:
    """Serve the dashboard until interrupted, with a run of its own for each browser tab.

    Parameters
    ----------
    source : NetworkLike or any result, optional
        A network, the name of a bundled one, or the path of a .sbm file. Sampling starts from the groups of a
        fit, and goes on with a copy of a chain. By default, the football network.
    port : int, default 5006
        0 takes any free port.
    address : str, default "127.0.0.1"
        The address to listen on. The default admits this computer only.
    show : bool, default True
        Open a browser.
    max_sessions : int, default 40
        The most browser tabs at once. A further visitor is told that the server is full.
    origins : sequence of str, optional
        Further names under which browsers reach the server, as "name", "name:port" or a URL. It answers to no others,
        except this computer's own.
    prefix : str, optional
        Serve under this path, such as "/networks", for a reverse proxy that passes the path on whole.
    model : str, optional
        The model of each visitor's first run. By default, as in `fit`.
    basic_auth : path, mapping or str, optional
        Ask visitors to log in: a JSON file of names and passwords, such a mapping, or one password for any name.
        Text that looks like a path is never taken for a password.
    **server_options
        `covariates`, `layers`, `types`, `pins` and `metadata` are for that run. The rest are for `panel.serve`, such
        as `ssl_certfile` and `cookie_secret`.

    Examples
    --------
    >>> import sbmviz
    >>> from sbmviz.views.server import serve
    >>> serve("polbooks", port=0)  # doctest: +SKIP
    """
    if max_sessions < 1:
        raise ValueError(f"max_sessions must be at least 1, not {max_sessions!r}.")
    logins = None if basic_auth is None else checked_logins(basic_auth)
    inputs = {name: server_options.pop(name, None) for name in settings_of(InputOptions)}
    opened = as_source(source)
    first, chosen = by_default(runnable(opened), inputs | {"model": model})
    # A bad option is for the terminal, and not for each visitor.
    prepared(first, RunSettings(**chosen))
    # All visitors share the pairs of a log, and so their layout.
    opened = opened if own_tab(opened) else first
    port, prefix = free_port(address, port), checked_prefix(prefix)
    origins = hosts.allowed_origins(address, port, origins)
    hosts.guard_servers()
    compiler.ready()
    options: dict[str, Any] = {
        "unused_session_lifetime_milliseconds": 12_000,
        "check_unused_sessions_milliseconds": 2000,
        "sign_sessions": True,
        "secret_key": secrets.token_bytes(32),
    }
    if logins is not None:
        options |= {"basic_auth": logins, "cookie_secret": pn.config.cookie_secret or secrets.token_urlsafe(32)}
        # Panel's own pages fetch a logo from the internet.
        options |= {"login_template": _LOGIN, "logout_template": _LOGIN}
    # With a root path, Panel already writes the paths that the browser sees.
    if not server_options.get("root_path"):
        options["transforms"] = [partial(RelativeRedirects, prefix)]
    for name in ("asyncio", "bokeh.server.views.ws"):
        logging.getLogger(name).addFilter(_worth_logging)
    build = partial(page, opened, max_sessions=max_sessions, model=model, **inputs)
    if prefix and "extra_patterns" not in server_options:
        # Panel's page asks for its icon under the prefix, and Bokeh serves it only at the root.
        options["extra_patterns"] = [(r"/(favicon\.ico)", StaticFileHandler, {"path": DIST_DIR / "images"})]
    return pn.serve(
        {"/": lambda: build()},
        port=port,
        address=address,
        websocket_origin=origins,
        prefix=prefix,
        show=show,
        title=TITLE,
        location=False,
        **(options | server_options),
    )


def _worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes in mid-frame is nothing for the person at the terminal to worry about."""
    closed = record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError)
    return not closed and "connection was closed" not in record.getMessage()


def free_port(address: str, port: int) -> int:
    """The port itself, or for 0 one that the system picks. Allowed origins name the port, so it must be known first."""
    try:
        sockets = bind_sockets(port, address)
    except (OSError, OverflowError) as error:
        taken = getattr(error, "errno", None) == errno.EADDRINUSE
        problem = "it is in use. Choose another port, or 0 for any free one" if taken else str(error)
        raise ValueError(f"Cannot listen on port {port} of {address}: {problem}.") from None
    port = sockets[0].getsockname()[1]
    for bound in sockets:
        bound.close()
    return port
