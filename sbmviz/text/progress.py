"""The progress bar of a long run, for terminals and notebooks."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

# A run that ends sooner shows nothing.
_PATIENCE = 1.5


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
