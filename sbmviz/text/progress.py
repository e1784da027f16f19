"""Showing that long work is under way, in terminals and notebooks."""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

# A run that ends sooner shows nothing.
_PATIENCE = 1.5

log = logging.getLogger("sbmviz.results")


def new_bar(**options: Any) -> Any:
    return tqdm(total=1.0, bar_format="{percentage:3.0f}%|{bar:20}| {elapsed} {desc}", miniters=0, **options)


def advance_bar(bar: Any, fraction: float, text: str) -> None:
    bar.set_description_str(text, refresh=False)
    bar.update(min(1.0, max(0.0, fraction)) - bar.n)


@contextmanager
def reporting(progress: Any) -> Iterator[Callable[[float, str], Any]]:
    """The caller's `progress`. For None, a bar if somebody is watching; for False, nothing."""
    in_notebook = hasattr(getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)(), "kernel")
    in_terminal = getattr(sys.stderr, "isatty", lambda: False)()
    if progress is not None or not (in_notebook or in_terminal):
        yield progress or (lambda fraction, text: None)
        return
    # A notebook would paint standard error red.
    with new_bar(file=sys.stdout if in_notebook else sys.stderr, delay=_PATIENCE, leave=False) as bar:
        yield lambda fraction, text: advance_bar(bar, fraction, text)


@contextmanager
def announced(work: str) -> Iterator[None]:
    """Say what a property is computing, if that keeps the caller waiting. Background jobs show their own progress."""
    timer = threading.Timer(1.0, log.warning, ["sbmviz: %s. Ctrl-C stops this.", work])
    if threading.current_thread() is threading.main_thread():
        timer.start()
    try:
        yield
    finally:
        timer.cancel()
