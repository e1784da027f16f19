"""The ways in which a function is compiled.

Python calls a `@kernel`. That calls `@inline` and `@routine` helpers, which exist only inside compiled code and can
neither allocate nor take a function as an argument.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from sbm_engine.jit.backend import BACKEND

Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: list[Any] = []


def inline(function: Function) -> Function:
    """A small helper, copied into its callers. Only compiled code may call it, and it cannot allocate."""
    BACKEND.register_helper(function, inlined=True)
    return function


def routine(function: Function) -> Function:
    """A helper that is never copied, which keeps compiling short. Otherwise like `inline`."""
    BACKEND.register_helper(function, inlined=False)
    return function


def kernel(function: Function) -> Function:
    """A function of structs and numbers that Python calls. It releases the GIL. Its annotations are its signature."""
    KERNELS.append(dispatcher := lazy_kernel(function))
    return dispatcher


def lazy_kernel(function: Function) -> Function:
    """A kernel that few runs need, and that is therefore not compiled ahead with the others."""
    return cast(Function, BACKEND.make_kernel(function))
