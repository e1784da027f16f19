"""One-off work on a thread, which reports its progress and can be cancelled."""

import atexit
import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from sbmviz.options.wording import RUN_CONTROLS, Controls, on_page

_PARTING_SECONDS = 3.0
_running: set["Job"] = set()


class Cancelled(BaseException):
    """Raised inside a job that nobody waits for. Not an Exception, so that it passes through `except Exception`."""


class Job:
    """Runs `work(job)` at once. When `finished`, it holds either a `value` or an `error`, unless it was cancelled."""

    def __init__(self, work: Callable[["Job"], Any], label: str = "") -> None:
        self.label = label
        self.fraction: float | None = None
        self.text = ""
        self.value: Any = None
        self.error: Exception | None = None
        self.cancelled = False
        self._done = threading.Event()
        _running.add(self)
        threading.Thread(target=self._run, args=(work,), name="sbmviz-job", daemon=True).start()

    @property
    def finished(self) -> bool:
        return self._done.is_set()

    def progress(self, fraction: float | None = None, text: str = "") -> None:
        """For the work to call now and then. It is also where a cancelled job stops."""
        if self.cancelled:
            raise Cancelled
        self.fraction, self.text = fraction, text

    def cancel(self) -> None:
        self.cancelled = True

    def wait(self, timeout: float | None = None) -> bool:
        return self._done.wait(timeout)

    def _run(self, work: Callable[["Job"], Any]) -> None:
        try:
            self.value = work(self)
        except Cancelled:
            pass
        except Exception as error:
            self.error = error
        finally:
            _running.discard(self)
            self._done.set()


@atexit.register
def _stop_jobs() -> None:
    """Python ends a daemon thread wherever it is, and inside a C++ library that aborts the process."""
    jobs, deadline = _running.copy(), time.monotonic() + _PARTING_SECONDS
    for job in jobs:
        job.cancel()
    for job in jobs:
        job.wait(max(0.0, deadline - time.monotonic()))


def explain(error: Exception, controls: Controls = RUN_CONTROLS) -> str:
    """A sentence for the page. Anything but a refusal of bad input is also logged with its traceback."""
    if isinstance(error, ValueError):
        return on_page(str(error), controls)
    logging.getLogger("sbmviz").error("Unexpected error", exc_info=error)
    return f"Unexpected {type(error).__name__}: {error}"
