"""The four ways in which a function is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import types

from sbm_engine.jit.cache import enable_cache

Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: list[Any] = []
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def _internal(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(no_cpython_wrapper=True, **_OPTIONS, **options)(function)
    resolve = dispatcher.get_call_template
    # Otherwise each constant argument at a call site compiles one more copy.
    dispatcher.get_call_template = lambda args, keywords: resolve([types.unliteral(arg) for arg in args], keywords)
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """A small helper, copied into its callers. Only compiled code may call it."""
    return _internal(function, forceinline=True)


def routine(function: Function) -> Function:
    """A larger helper. Only compiled code may call it."""
    return _internal(function)


def array_kernel(function: Function) -> Function:
    """A function of numpy arrays that Python calls. It releases the GIL."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    enable_cache(dispatcher)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """A function of structs and numbers that Python calls. Its annotations are its one signature."""
    dispatcher = array_kernel(function)
    KERNELS.append(dispatcher)
    return dispatcher
