"""The ways in which a function is compiled.

Python calls a `@kernel`. That calls `@inline` and `@routine` helpers, which exist only inside compiled code and can
neither allocate nor take a function as an argument.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from sbm_engine.jit.cache import enable_cache
from sbm_engine.jit.linking import KernelCompiler, register_helper

Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: list[Any] = []


def inline(function: Function) -> Function:
    """A small helper, copied into its callers. Only compiled code may call it, and it cannot allocate."""
    register_helper(function, inlined=True)
    return function


def routine(function: Function) -> Function:
    """A helper that is never copied, which keeps compiling short. Otherwise like `inline`."""
    register_helper(function, inlined=False)
    return function


def kernel(function: Function) -> Function:
    """A function of structs and numbers that Python calls. It releases the GIL. Its annotations are its signature."""
    KERNELS.append(dispatcher := late_kernel(function))
    return dispatcher


def late_kernel(function: Function) -> Function:
    """A kernel that few runs need, and that is therefore not compiled ahead with the others."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(pipeline_class=KernelCompiler, **options)(function)
    enable_cache(dispatcher)
    return cast(Function, dispatcher)
