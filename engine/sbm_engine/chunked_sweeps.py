"""Running a kernel's sweep in chunks of a few milliseconds each."""

import math
from collections.abc import Callable, Iterator
from typing import Any

_OPERATIONS = 5_000_000


def in_chunks(sweep: Callable[[Any, int, int], None], state: Any, count: int, operations: float) -> Iterator[None]:
    """`sweep(state, start, stop)` over `count` items, which take about `operations` in all."""
    size = max(1, math.ceil(count * _OPERATIONS / max(operations, _OPERATIONS)))
    for start in range(0, count, size):
        sweep(state, start, min(start + size, count))
        yield
