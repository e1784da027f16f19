"""Sharing array work between a few threads. Arrow, numpy and scipy release the interpreter's lock."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from sbmviz.parallel.executors import count_threads

LARGE = 200_000
MOST_THREADS = 4


def map_in_threads(function: Callable[[Any], Any], items: Iterable[Any], size: int = LARGE) -> list[Any]:
    """`function` of each item, in order. Work of a `size` under LARGE is not worth a thread."""
    if size < LARGE:
        return list(map(function, items))
    with ThreadPoolExecutor(min(MOST_THREADS, count_threads(None)), thread_name_prefix="sbmviz-read") as pool:
        return list(pool.map(function, items))
