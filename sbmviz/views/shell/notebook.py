"""Getting a notebook ready for a widget that streams."""

import threading
from typing import Any

import panel as pn
import pyviz_comms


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
