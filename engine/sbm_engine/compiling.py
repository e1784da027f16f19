"""Compiling the kernels ahead of their first use, so that the wait can be shown."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sbm_engine.search.catalog import METHODS

_lock = threading.Lock()
_compiled = {False: threading.Event(), True: threading.Event()}


def is_compiled(extended: bool = False) -> bool:
    return _compiled[extended].is_set()


def compile_kernels(extended: bool = False) -> None:
    """Compile the kernels or load them from the disk cache. Any number of threads may wait here.

    `extended` adds those for weights, constraints and the assortative model.
    """
    if extended:
        compile_kernels()
    if is_compiled(extended):
        return
    with _lock, _collecting_rarely():
        from sbm_engine.jit.structs import signature_of

        for kernel in _late_kernels() if extended else _usual_kernels():
            kernel.compile(signature_of(kernel.py_func).args)
        _compiled[extended].set()


@contextmanager
def _collecting_rarely() -> Iterator[None]:
    """The compiler makes millions of lasting objects, and searching them for cycles again and again is slow."""
    thresholds = gc.get_threshold()
    gc.set_threshold(thresholds[0] and max(thresholds[0], 200_000), *thresholds[1:])  # 0 means never
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _usual_kernels() -> list[Any]:
    import sbm_engine.ladder  # noqa: F401
    from sbm_engine.jit.decorators import KERNELS
    from sbm_engine.search.methods import function_of

    for method in METHODS:
        function_of(method)
    return KERNELS


def _late_kernels() -> list[Any]:
    from sbm_engine.extended.filling import extra_entropy, fill_sheets
    from sbm_engine.jit.hooks import connect_hooks

    connect_hooks()
    return [extra_entropy, fill_sheets]
