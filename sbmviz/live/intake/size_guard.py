"""Asking the user before a large network is generated."""

import math
from collections.abc import Callable
from typing import Any

from sbmviz.generators.sizing import OverAllowance, allowing, in_words, roughly
from sbmviz.live.intake.candidates import Candidate

CONFIRM_ABOVE_BYTES = 250e6
# A confirmation also covers the next seed or a small move of a slider.
_LEEWAY = 1.25


class SizeGuard:
    """A confirmation holds for networks up to about that size, until a small one is drawn."""

    def __init__(self) -> None:
        self._held: tuple[tuple, OverAllowance] | None = None
        self._agreed = 0.0
        self._answers = 0

    def request(self, title: str, wanted: tuple) -> tuple:
        """Wrap a function and its arguments in the check. A confirmation changes the result, so it is run again."""
        return (self._make, title, self._answers, *wanted)

    def held(self, wanted: tuple) -> OverAllowance | None:
        """The size of this network, if it is waiting for confirmation."""
        held = self._held
        return held[1] if held is not None and held[0] == wanted else None

    def confirm(self, wanted: tuple) -> None:
        """A click that arrives after the form has changed agrees to nothing."""
        if (size := self.held(wanted)) is not None:
            self._held, self._agreed = None, _LEEWAY * size.n_bytes
            self._answers += 1

    def _make(self, title: str, _: int, make: Callable[..., Candidate], *arguments: Any) -> Candidate:
        self._held = None
        try:
            with allowing(CONFIRM_ABOVE_BYTES):
                candidate = make(*arguments)
        except OverAllowance as size:
            if size.n_bytes > self._agreed:
                self._held = (make, *arguments), size
                return _undrawn(title, size)
        else:
            self._agreed = self._agreed if candidate.error else 0.0
            return candidate
        return make(*arguments)


def _undrawn(title: str, size: OverAllowance) -> Candidate:
    facts = {
        "Nodes": f"{size.n_nodes:,}",
        "Expected edges": roughly(size.n_edges),
        "Memory needed": in_words(size.n_bytes),
    }
    if math.isfinite(size.free):
        facts["Memory free"] = in_words(size.free)
    note = "This network is large. Press “Draw it” in the form to go ahead, or make it smaller."
    return Candidate(f"{title}, not drawn yet", notes=(note,), facts=facts)
