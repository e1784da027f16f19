"""Compiling the kernels ahead of their first use, so that the wait can be shown."""

import threading
from typing import get_type_hints

from sbm_engine.search.catalog import METHODS

_lock = threading.Lock()
_compiled = threading.Event()


def is_compiled() -> bool:
    return _compiled.is_set()


def compile_kernels() -> None:
    """Compile every kernel or load it from the disk cache. Any number of threads may wait here."""
    with _lock:
        if _compiled.is_set():
            return
        from sbm_engine.jit.decorators import KERNELS
        from sbm_engine.jit.structs import numba_type
        from sbm_engine.search.methods import function_of

        for method in METHODS:
            function_of(method)
        for kernel in KERNELS:
            hints = get_type_hints(kernel.py_func, include_extras=True)
            kernel.compile(tuple(numba_type(hint) for name, hint in hints.items() if name != "return"))
        _compiled.set()
