"""The best of a fit's searches so far, and which of them are done."""

import time
from dataclasses import replace
from typing import Any

from sbmviz.inference.checkpoints import Checkpoint
from sbmviz.inference.result import Fit
from sbmviz.inference.search_result import SearchResult


class BestSoFar:
    """`polishing` says that the best is from a search that was only spending spare time, and can go on from it."""

    def __init__(self, checkpoint: Checkpoint, restarts: int, settings: dict[str, Any]) -> None:
        self._checkpoint, self._restarts, self._settings = checkpoint, restarts, settings
        self.best: Fit | None = None
        self.done: set[int] = set()
        self.polishing, self.began = False, time.monotonic()
        self._rank, self._evaluations, self._unfinished, self._earlier = 0, 0, dict[int, int](), 0.0
        if (saved := checkpoint.saved) is not None:
            try:
                self.best, state = Fit.from_archive(saved), saved.meta["resume"]
                self.done, self.polishing = {int(index) for index in state["done"]}, bool(state["polishing"])
                self._rank, self._evaluations = int(state["rank"]), int(state["evaluations"])
            except (LookupError, TypeError, ValueError, OverflowError) as error:
                raise checkpoint.refusal(error) from error
            self._earlier = self.best.seconds

    @property
    def waiting(self) -> list[int]:
        return [index for index in range(self._restarts) if index not in self.done]

    @property
    def due(self) -> bool:
        return self._checkpoint.due

    def add(self, index: int, found: SearchResult) -> None:
        """A tie goes to the first restart, whichever ends first."""
        if index in self.done:
            return
        if self.best is None or (found.score, index) <= (self.best.score, self._rank):
            self.best, self._rank = Fit.of(found), index
        self._unfinished[index] = found.evaluations
        if not found.interrupted:
            self._evaluations += self._unfinished.pop(index)
            self.done.add(index)

    def saved(self) -> Fit:
        """The result so far, which also goes into the checkpoint."""
        assert self.best is not None
        result = replace(
            self.best,
            evaluations=self._evaluations + sum(self._unfinished.values()),
            seconds=self._earlier + time.monotonic() - self.began,
            interrupted=bool(self.waiting),
            settings=self.best.settings | self._settings,
        )
        state = {"done": sorted(self.done), "rank": self._rank, "evaluations": self._evaluations}
        self._checkpoint.save(result.to_archive(modules=False), state | {"polishing": self.polishing})
        return result
