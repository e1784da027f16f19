"""Running a fit's tasks on threads, so that a time limit or Ctrl-C leaves the best so far."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from sbmviz.options.checks import chosen_seed, seed_sequence
from sbmviz.parallel.executors import Workers, abandoned

Step = TypeVar("Step")
Found = TypeVar("Found", bound="Scored")
_PARTING_SECONDS = 2.0


class Scored(Protocol):
    @property
    def entropy(self) -> float: ...


class Best(Generic[Found]):
    """The result of lowest `entropy` that any thread has offered. The first task wins a tie, whichever was quicker."""

    def __init__(self) -> None:
        self.found: Found | None = None
        self._rank, self._lock = (math.inf, 0), threading.Lock()

    def restart(self) -> None:
        """The next offer wins, whatever its entropy."""
        with self._lock:
            self._rank = (math.inf, 0)

    def offer(self, result: Found, task: int) -> None:
        with self._lock:
            if (result.entropy, task) < self._rank:
                self.found, self._rank = result, (result.entropy, task)


class Pace:
    """Each stage of a fit has a stretch of the progress bar, and the same stretch of the time limit."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.seed = chosen_seed(options["seed"])
        self._seeds, self._threads, self._progress = seed_sequence(self.seed), options["threads"], options["progress"]
        self._limit = math.inf if options["time_limit"] is None else options["time_limit"]
        self._began, self.hurried = time.monotonic(), False

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(self._seeds.spawn(1)[0])

    def left(self, share: float) -> float:
        """Seconds until this share of the time limit is spent."""
        return max(0.0, self._began + share * self._limit - time.monotonic())

    def hurry(self) -> None:
        """After Ctrl-C, allow a moment more in which to turn the work so far into a result."""
        self._began, self._limit, self.hurried = time.monotonic(), _PARTING_SECONDS, True

    def is_late(self, share: float) -> bool:
        late = not self.left(share)
        self.hurried |= late
        return late

    def results(self, steps: Iterable[Step | None], share: float) -> Iterator[Step]:
        """The steps that are results, until the task is abandoned or, once there is a result, the time is up."""
        found = False
        for step in steps:
            if step is not None:
                found = True
                yield step
            if abandoned() or (found and self.is_late(share)):
                return

    def each(
        self,
        work: Callable[[Any, np.random.Generator], Step],
        tasks: Sequence[Any],
        start: float,
        stop: float,
        text: str,
    ) -> list[Step]:
        """`work(task, generator)` for each task, in their order."""
        found, seeded = {}, [(task, self.generator()) for task in tasks]
        self.tell(start, text)
        with Workers(None, threads=self._threads) as workers:
            for index, result in workers.completed(lambda _, pair: work(*pair), seeded):
                found[index] = result
                self.tell(start + (stop - start) * len(found) / len(tasks), text)
        return [found[index] for index in range(len(tasks))]

    def tell(self, fraction: float, text: str) -> None:
        if self._progress:
            self._progress(fraction, text)
