"""Notes and a progress bar on standard error."""

import sys
import threading
import warnings
from collections.abc import Iterable
from typing import Any, Self

from sbmviz.text.progress import advance_bar, new_bar

_PATIENCE = 2.0


class Reporter:
    """Holds back its opening lines until the run has begun, so that a bad option is the only line printed."""

    def __init__(self, opening: Iterable[str], quiet: bool) -> None:
        self._waiting, self.quiet = list(opening), quiet
        self._bar: Any = None
        self._lock = threading.Lock()
        self._patience = threading.Timer(_PATIENCE, self._open, ["starting"])

    def __enter__(self) -> Self:
        self._patience.start()
        self._show_warning, warnings.showwarning = warnings.showwarning, show_warning
        return self

    def __exit__(self, *exception: object) -> None:
        warnings.showwarning = self._show_warning
        self._patience.cancel()
        self._patience.join()
        if self._bar is not None:
            self._bar.close()

    def __call__(self, fraction: float, text: str) -> None:
        if not self.quiet:
            self._open(text)
            advance_bar(self._bar, fraction, text)

    def _open(self, text: str) -> None:
        with self._lock:
            if self._bar is None and not self.quiet:
                self.say()
                terminal = sys.stderr.isatty()
                # A log file gets a line now and then, not ten a second.
                self._bar = new_bar(desc=text, leave=not terminal, mininterval=0.1 if terminal else 2)

    def say(self, *lines: str) -> None:
        for line in () if self.quiet else (*self._waiting, *lines):
            print(_printable(line), file=sys.stderr)
        self._waiting = []


def show_warning(message: Any, *where: Any, **more: Any) -> None:
    """Even with --quiet, and without the line of code that Python would add."""
    print(f"\nsbmviz: warning: {_printable(str(message))}", file=sys.stderr)


def _printable(line: str) -> str:
    """A name from a file must not be able to steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in line)
