"""Running the tasks of an experiment, with progress."""

from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple

from tqdm import tqdm

from sbmviz.parallel.executors import Workers
from sbmviz.typing import ExecutorLike, ProgressCallback

ProgressOption = bool | ProgressCallback | None


class Execution(NamedTuple):
    executor: ExecutorLike | None
    threads: int | None
    progress: ProgressOption


def completed(
    function: Callable[[Any, Any], Any], shared: Any, tasks: Sequence[Any], execution: Execution, label: str = ""
) -> Generator[tuple[int, Any]]:
    """Each task's position and `function(shared, task)`, as they finish. `progress=True` draws a bar."""
    executor, threads, progress = execution
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise ValueError(f"progress must be True, False or a function of (fraction, text), not {progress!r}.")
    with (
        Workers(shared, executor=executor, threads=threads) as workers,
        tqdm(total=len(tasks), desc=label, unit="task", mininterval=1, disable=progress is not True) as bar,
    ):
        for done, finished in enumerate(workers.completed(function, tasks), start=1):
            yield finished
            bar.update()
            if callable(progress):
                progress(done / len(tasks), f"{done:,} of {len(tasks):,} done")
