"""The slow way to compile, through numba's documented API alone. The answers are the same.

numba then optimises every helper together with all that it calls, and the code behind hooks is part of every kernel.
"""

from collections.abc import Callable
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any

import numba
from numba.extending import overload, register_jitable

from sbm_engine.jit.cache import CONFIG, cache_folder, is_writable
from sbm_engine.jit.structs import signature_of

KERNEL_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_HELPER_OPTIONS: Any = {"error_model": "numpy", "_nrt": False}


def register_helper(function: Callable[..., Any], *, inlined: bool) -> None:
    register_jitable(forceinline=inlined, **_HELPER_OPTIONS)(function)


def make_kernel(function: Callable[..., Any]) -> Any:
    # numba reads this setting as it decorates. Our folder's name covers the callees, which its own key does not.
    users, CONFIG.CACHE_DIR = CONFIG.CACHE_DIR, str(cache_folder())
    try:
        return numba.njit(cache=is_writable(), **KERNEL_OPTIONS)(function)
    finally:
        CONFIG.CACHE_DIR = users


def compile_ahead(kernel: Any) -> None:
    arguments = signature_of(kernel.py_func).args
    try:
        kernel.compile(arguments)
    except Exception:
        # A failed save leaves the kernel compiled. After a failed load, recompiling empties its cache.
        if not kernel.signatures:
            kernel.recompile()
            with suppress(OSError):
                kernel.compile(arguments)


def is_cached(kernel: Any) -> bool:
    return bool(kernel.signatures) or any(cache_folder().glob(f"*/*.{kernel.__name__}-*.nbi"))


def register_hook(name: str, stand_in: Callable[..., Any]) -> None:
    @overload(stand_in, jit_options=_HELPER_OPTIONS, strict=False)
    def call_directly(*types: Any) -> Callable[..., Any]:
        kernel = resolve_name(name)
        compile_ahead(kernel)
        return lambda *arguments: kernel(*arguments)


def connect_hook(name: str) -> None:
    """The callee is already part of its callers."""
