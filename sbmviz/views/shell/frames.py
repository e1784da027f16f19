"""The drawing loop. The browser asks for each frame, and gets the newest snapshot; the rest are dropped.

This has three advantages over a timer on the server. A slow browser slows its own frames. Nothing is sent before
the page can take it. And JupyterLab handles the request on the thread of the widgets' own callbacks, even while a
cell is running.
"""

import re
import threading
import time
from typing import Any
from weakref import WeakKeyDictionary

import panel as pn
import param
from panel.custom import JSComponent
from panel.io.notebook import block_comm, push

from sbmviz.colours.palette import Theme
from sbmviz.live.background import compiler
from sbmviz.live.background.jobs import explain
from sbmviz.views.base import View
from sbmviz.views.shell.notebook import forward_messages
from sbmviz.views.widgets import Text, theme

# The share of one core that drawing may take, for all pages together.
SHARE = 0.4
IDLE_AFTER_SECONDS = 1.0

# When each loop last drew. Each output of a notebook may have a thread of its own, hence the lock.
_drew_at: WeakKeyDictionary["FrameLoop", float] = WeakKeyDictionary()
_lock = threading.RLock()


class FrameLoop(JSComponent):
    """An invisible component that keeps a view up to date. `rest` is the minimum time between frames, in ms."""

    frame = param.Integer()
    idle = param.Boolean()
    rest = param.Integer()
    stopped = param.Boolean()
    host = param.String(doc='"dashboard", where a reload gets the run back, "page" or "notebook".')
    background = param.String(doc="The colour of a card, from which the pictures choose their theme.")

    _esm, _stylesheets = theme.script_and_style("frame_loop")

    def __init__(self, view: View, host: str) -> None:
        super().__init__(host=host, width=0, height=0, margin=0, stylesheets=[theme.COLOURS])
        self._view: View | None = view
        self._cost = 0.0
        view.refresh()

    def _handle_msg(self, _: Any) -> None:
        served = is_served()
        if served and not pn.state.loaded:
            # Until the page has said that it is ready, Panel drops the changes made under hold().
            self.frame += 1
            return
        began = time.thread_time()
        with _lock:
            if served:
                with pn.io.hold():
                    self._draw()
            else:
                self._draw_in_notebook()
        self._cost += 0.2 * (min(time.thread_time() - began, 0.1) - self._cost)

    def _draw_in_notebook(self) -> None:
        for root in self._models:
            _, model, document, _ = pn.state._views[root]
            forward_messages(document, model.document)
            _deliver_changes(document)
        with block_comm():
            self._draw()
        for root in self._models:
            document, comm = pn.state._views[root][2:]
            if comm is not None:
                # Binary arrays take two messages each, and Jupyter drops whatever exceeds a thousand a second.
                push(document, comm, binary=False)

    def _draw(self) -> None:
        if self._view is None:
            return
        session, now = self._view.session, time.monotonic()
        try:
            compiler.ready(extended=session.snapshot.inputs.extended)
        except Exception as error:
            session.notify(explain(error), error=True)
        if re.fullmatch("#[0-9a-f]{6}", self.background):
            session.theme = Theme.on(self.background)
        session.collect()
        if self._view.refresh() or session.runner.running:
            _drew_at[self] = now
        drawing = [loop for loop, moment in _drew_at.items() if now < moment + 3 * IDLE_AFTER_SECONDS]
        rest = sum(loop._cost for loop in drawing) / SHARE
        self.param.update(
            frame=self.frame + 1,
            idle=now > _drew_at.get(self, 0.0) + IDLE_AFTER_SECONDS,
            rest=50 * int(rest / 0.05) if rest > 0.15 else 0,
            stopped=session.closed,
        )


class LiveBox(theme.Box):
    """A view with the loop that draws it."""

    def __init__(self, view: View, *, resumable: bool = False, **options: Any) -> None:
        self._loop = FrameLoop(view, "dashboard" if resumable else "page" if is_served() else "notebook")
        super().__init__(view.layout, self._loop, **options)

    def close(self) -> None:
        """Put a note in the view's place. Panel keeps all that a notebook has shown, until its output is cleared."""
        text = Text("This explorer is closed.", kind="muted", stylesheets=[theme.COLOURS])
        # Outside a box of its own, it would fetch a stylesheet from the internet.
        note = theme.Box(text, sizing_mode="stretch_width")
        with _lock:
            # The loop stays, since its last request may be on the way.
            self._loop._view, self._loop.stopped = None, True
            self.param.update(objects=[note, self._loop], height=None)
            for root in list(self._models):
                if not is_served() and pn.state._views.get(root, [None])[0] is self:
                    del pn.state._views[root]


def is_served() -> bool:
    return pn.state.curdoc is not None and pn.state.curdoc.session_context is not None


def _deliver_changes(document: Any) -> None:
    """A widget's change can arrive in one message with a request for a frame. Bokeh holds its callbacks until the
    message has been handled, and pushing the frame would throw them away."""
    held = document.callbacks._held_events
    arrived = [event for event in held if event.setter is not None and event.callback_invoker is not None]
    held[:] = [event for event in held if not any(event is other for other in arrived)]
    for event in arrived:
        event.callback_invoker()
