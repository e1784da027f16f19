"""Who is on the server: a cap on their number, and a grace period in which a reloaded page gets its run back."""

import asyncio
import secrets
from dataclasses import dataclass
from typing import Any

import param
from panel.custom import JSComponent

from sbmviz.views.session import Session
from sbmviz.views.widgets import Markup, theme

GRACE_SECONDS = 60.0


class BrowserState(JSComponent):
    """The page's address and theme. `token` names this page's run, and `earlier` the one before a reload."""

    connected = param.Boolean()
    token = param.String()
    earlier = param.String()
    address = param.Dict(default={})

    _esm, _stylesheets = theme.script_and_style("browser_state")

    def __init__(self) -> None:
        super().__init__(token=secrets.token_urlsafe(24), margin=0)


def retry(seconds: float = 6) -> Markup:
    """Reloads a page that was turned away. A reload on a full server needs it: the old page leaves only afterwards."""
    return Markup(f"<script>setTimeout(() => location.reload(), {1000 * seconds})</script>")


@dataclass
class Visitor:
    """`context` is Bokeh's, until the page has gone."""

    session: Session
    link: BrowserState | None
    context: Any
    was_running: bool = False

    @property
    def present(self) -> bool:
        """Whether the page is loading or connected. One that was just reloaded must not keep out its successor."""
        if self.link is None:
            return False
        return not self.link.connected or self.context.session is None or self.context.session.connection_count > 0


# By the token of each page, which only that page and the server know.
visitors: dict[str, Visitor] = {}


def count() -> int:
    return sum(visitor.present for visitor in visitors.values())


def admit(session: Session, link: BrowserState, document: Any) -> None:
    token = link.token
    visitors[token] = Visitor(session, link, document.session_context)
    link.param.watch(lambda event: _resume(event.new, session), "earlier")
    document.on_session_destroyed(lambda _: _suspend(token))


def _resume(token: str, session: Session) -> None:
    earlier = visitors.get(token)
    if earlier is None or earlier.session.closed:
        session.notify(f"The run from before the reload has ended: runs wait {GRACE_SECONDS:.0f} s for their page.")
    elif earlier.session is not session:
        session.take_over(earlier.session)
        earlier.session.close()
        if earlier.was_running:
            session.start()
        if session.snapshot.phase != "ready":
            session.notify("Your run has carried over the reload.")


def _suspend(token: str) -> None:
    visitor = visitors[token]
    visitor.link = visitor.context = None
    visitor.was_running = visitor.session.runner.running
    visitor.session.suspend()
    asyncio.get_running_loop().call_later(0 if visitor.session.closed else GRACE_SECONDS, _forget, token)


def _forget(token: str) -> None:
    visitors.pop(token).session.close()
