"""The quick way to compile, through numba's internals. `public.py` does the same without them."""

from collections.abc import Callable
from typing import Any

import numba

from sbm_engine.jit.cache import read_whole
from sbm_engine.jit.private.linking import KernelCompiler, register_helper
from sbm_engine.jit.private.pointers import connect_hook, register_hook
from sbm_engine.jit.private.stored import DiskCache
from sbm_engine.jit.public import KERNEL_OPTIONS
from sbm_engine.jit.structs import signature_of

__all__ = ["compile_ahead", "connect_hook", "is_cached", "make_kernel", "register_helper", "register_hook"]


def make_kernel(function: Callable[..., Any]) -> Any:
    options: dict[str, Any] = KERNEL_OPTIONS | {"pipeline_class": KernelCompiler, "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher._cache = DiskCache(function)
    return dispatcher


def compile_ahead(kernel: Any) -> None:
    kernel.compile(signature_of(kernel.py_func).args)


def is_cached(kernel: Any) -> bool:
    return bool(kernel.signatures or read_whole(kernel._cache.path(signature_of(kernel.py_func))))
