"""Getting a notebook ready for a widget that streams."""

import threading
from typing import Any
from weakref import WeakSet

import panel as pn
import pyviz_comms
from bokeh.document.events import MessageSentEvent

_forwarding: WeakSet[Any] = WeakSet()


class _OwnThreadOutput(pyviz_comms.StandardOutput):
    """Panel swaps out `sys.stdout` for each message from a widget. JupyterLab delivers those on other threads, and
    the swap would then swallow what a running cell prints."""

    def __enter__(self) -> Any:
        self._captures = threading.current_thread() is threading.main_thread()
        return super().__enter__() if self._captures else self

    def __exit__(self, *details: Any) -> None:
        if self._captures:
            super().__exit__(*details)


def prepare_notebook() -> None:
    pyviz_comms.StandardOutput = _OwnThreadOutput
    # Inline resources keep a notebook working without the internet.
    pn.extension(inline=True)


def forward_messages(made_in: Any, shown_in: Any) -> None:
    """In VS Code and Colab, jupyter_bokeh shows a widget in a document of its own, and Panel writes to the old one."""

    def forward(event: Any) -> None:
        if isinstance(event, MessageSentEvent):
            shown_in.callbacks.send_event(event.msg_data)

    if shown_in is not None and shown_in is not made_in and made_in not in _forwarding:
        _forwarding.add(made_in)
        made_in.on_change(forward)
