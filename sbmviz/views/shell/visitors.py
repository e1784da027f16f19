"""Who is on the server: a cap on their number, and the runs that are kept for pages that may come back."""

import asyncio
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, cast

import panel as pn
from bokeh.document import Document

from sbmviz.views.session import Session
from sbmviz.views.shell.browser import Ticket
from sbmviz.views.widgets import Markup, Text, theme

# Both count from when Bokeh gives a page up, which is some seconds after its connection ends.
PLACE_SECONDS = 10.0
GRACE_SECONDS = 1800.0
# Limits on the runs of all who have left: their number, unless the server has more places, and their nodes and edges.
MOST_KEPT = 40
MOST_KEPT_SIZE = 10_000_000
_ENDED = "The run from before the reload has ended: it waited too long for its page, or the server has restarted."


def retry(seconds: float = 6) -> Markup:
    """Reloads a page that was turned away."""
    return Markup(f"<script>setTimeout(() => location.reload(), {1000 * seconds})</script>")


@dataclass
class Visitor:
    """`context` is Bokeh's, until the page has gone."""

    session: Session
    context: Any
    has_place: bool = True
    was_running: bool = False
    timers: list[asyncio.TimerHandle] = field(default_factory=list)

    @property
    def connected(self) -> bool:
        line = self.context and self.context.session
        return bool(line and line.connection_count)

    def end(self) -> None:
        for timer in self.timers:
            timer.cancel()
        self.session.close()


# By a token that only the visitor's page and the server know. Those who have left are in the order of leaving.
visitors: dict[str, Visitor] = {}


def count() -> int:
    return sum(visitor.has_place for visitor in visitors.values())


class Entrance:
    """One page. On a full server it stays empty until its ticket shows whether one of the places is its own."""

    def __init__(self, places: int, new_session: Callable[[], Session], draw: Callable[[Session], Any]) -> None:
        self._places, self._new_session, self._draw = places, new_session, draw
        self._token = secrets.token_urlsafe(24)
        self._visitor: Visitor | None = None
        self._document = cast("Document", pn.state.curdoc)
        self._ticket = Ticket(width=0, height=0, margin=0)
        self._ticket.param.watch(self._claimed, "claim")
        self._contents = theme.Box(sizing_mode="stretch_width")
        self.layout = theme.Box(self._contents, self._ticket, sizing_mode="stretch_width")
        if count() < places:
            self._contents.append(draw(self._admit().session))
        self._document.on_session_destroyed(lambda _: self._leave())

    def _admit(self) -> Visitor:
        self._visitor = visitors[self._token] = Visitor(self._new_session(), self._document.session_context)
        return self._visitor

    def _claimed(self, event: Any) -> None:
        if self._ticket.token:
            return
        arrival, _, token = event.new.partition(":")
        earlier = visitors.get(token)
        ended = bool(token) and (earlier is None or earlier.session.closed)
        own_place = earlier is not None and earlier.has_place
        if earlier is not None and earlier.connected and arrival != "reload":
            # A duplicated browser tab has the history of the original, which keeps its run and its place.
            earlier, own_place = None, False
        if self._visitor is None and not own_place and count() >= self._places:
            self._show(_full(self._places, kept=earlier is not None and not ended))
            return
        visitor = self._visitor or self._admit()
        if earlier is not None:
            if not ended:
                _resume(earlier, visitor.session)
            earlier.end()
            # The token stays the same, so that it is never lost between two quick reloads.
            visitors[token], self._token = visitors.pop(self._token), token
        if ended:
            visitor.session.notify(_ENDED, error=True)
        self._ticket.token = self._token
        if not self._contents:
            self._show(self._draw(visitor.session))

    def _show(self, contents: Any) -> None:
        pn.state.onload(lambda: self._contents.append(contents))

    def _leave(self) -> None:
        visitor, token = self._visitor, self._token
        if visitor is None or visitors.get(token) is not visitor:
            return
        visitor.context, visitor.was_running = None, visitor.session.runner.running
        visitor.session.suspend()
        if visitor.session.closed or not self._ticket.token:
            _forget(token)
            return
        visitors[token] = visitors.pop(token)
        loop = asyncio.get_running_loop()
        visitor.timers = [
            loop.call_later(PLACE_SECONDS, _give_up_place, visitor, max(self._places, MOST_KEPT)),
            loop.call_later(GRACE_SECONDS, _forget, token),
        ]


def _full(places: int, *, kept: bool) -> pn.Column:
    text = f"Sorry, this server is full: all {places} places are taken. This page will keep trying."
    text += " Your work is kept meanwhile." if kept else ""
    return pn.Column(Text(text), retry(), sizing_mode="stretch_width", margin=40, stylesheets=[theme.COLOURS])


def _resume(earlier: Visitor, session: Session) -> None:
    session.take_over(earlier.session)
    if earlier.was_running:
        session.start()
    if session.snapshot.phase != "ready":
        session.notify("Your run has carried over.")


def _give_up_place(visitor: Visitor, most: int) -> None:
    """The runs that have waited longest make room for this one, which stays whatever its size."""
    visitor.has_place, size = False, 0
    kept = [(token, each.session) for token, each in reversed(visitors.items()) if not each.has_place]
    for newer, (token, session) in enumerate(kept):
        size += sum(each.n_nodes + each.n_edges for each in {session.network, *session.earlier.networks()})
        if newer and (newer >= most or size > MOST_KEPT_SIZE):
            _forget(token)


def _forget(token: str) -> None:
    visitors.pop(token).end()
