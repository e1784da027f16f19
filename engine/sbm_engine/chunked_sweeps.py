"""Work that yields every few milliseconds, and running a kernel's sweep in such chunks."""

import math
from collections.abc import Callable, Generator, Iterator
from typing import Any, TypeVar

_Result = TypeVar("_Result")
# A pass is run for its effect. `yield from` a `Stepwise` gives its result.
Pass = Iterator[None]
Stepwise = Generator[None, None, _Result]

_OPERATIONS = 5_000_000


def in_chunks(sweep: Callable[[Any, int, int], None], state: Any, count: int, operations: float) -> Pass:
    """`sweep(state, start, stop)` over `count` items, which take about `operations` in all."""
    size = max(1, math.ceil(count * _OPERATIONS / max(operations, _OPERATIONS)))
    for start in range(0, count, size):
        sweep(state, start, min(start + size, count))
        yield
