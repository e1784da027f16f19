"""Hooks as calls through a pointer, which is filled in when the callee has been compiled."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global

from sbm_engine.jit.structs import signature_of

# For each hook's "module:name", the word that holds the address of its machine code.
_SLOTS: dict[str, np.ndarray] = {}


def register_hook(name: str, stand_in: Callable[..., Any]) -> None:
    slot = _SLOTS[name] = np.zeros(1, np.int64)
    # Cached code finds the slot by its name, as the address differs from one process to the next.
    symbol = name.replace(":", ".") + ".slot"
    llvm.add_symbol(symbol, slot.ctypes.data)

    class Typing(AbstractTemplate):
        key = staticmethod(stand_in)

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return signature_of(resolve_name(name).py_func)

    infer_global(stand_in, types.Function(Typing))

    @lower_builtin(stand_in, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        shape = signature.return_type, signature.args
        pointer = context.call_conv.get_function_type(*shape).as_pointer()
        word = builder.module.globals.get(symbol) or ir.GlobalVariable(builder.module, pointer, symbol)
        status, result = context.call_conv.call_function(builder, builder.load(word), *shape, values)
        if context.enable_boundscheck:
            with cgutils.if_unlikely(builder, status.is_error):
                context.call_conv.return_status_propagate(builder, status)
        return result


def connect_hook(name: str) -> None:
    """Compile the kernel behind a hook, or load it from the disk cache."""
    if not _SLOTS[name][0]:
        kernel = resolve_name(name)
        signature = signature_of(kernel.py_func)
        kernel.compile(signature)
        result = kernel.overloads[signature.args]
        _SLOTS[name][0] = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
