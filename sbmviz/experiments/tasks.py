"""Running the tasks of an experiment, with progress."""

from collections.abc import Callable, Generator, Sequence
from typing import Any

from tqdm import tqdm

from sbmviz.aliases import ProgressCallback
from sbmviz.executors import Workers

ProgressOption = bool | ProgressCallback | None


def completed(
    function: Callable[[Any, Any], Any],
    shared: Any,
    tasks: Sequence[Any],
    *,
    executor: Any,
    threads: int | None,
    progress: ProgressOption,
    label: str = "",
) -> Generator[tuple[int, Any]]:
    """Each task's position and `function(shared, task)`, as they finish. `progress=True` draws a bar."""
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
