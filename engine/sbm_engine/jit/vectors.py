"""What an array field of a struct is inside a kernel: a pointer and a length.

There is no reference count and no negative indexing. `NUMBA_BOUNDSCHECK=1` checks every access.
"""

import operator
from typing import Annotated, Any

import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

Ints = Annotated[np.ndarray, "int32"]
Longs = Annotated[np.ndarray, "int64"]
Floats = Annotated[np.ndarray, "float64"]
Singles = Annotated[np.ndarray, "float32"]

# An intrinsic is called without its first argument, which mypy cannot know.
intrinsic: Any = extending.intrinsic


class Vector(types.Type):
    def __init__(self, dtype: str) -> None:
        self.stored = getattr(types, dtype)
        self.value = types.float64 if dtype.startswith("float") else types.int64
        super().__init__(f"Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.StructModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, [("data", types.CPointer(vector.stored)), ("length", types.int64)])


def tag(builder: Any, access: Any, region: str) -> Any:
    """Tell LLVM that accesses to different regions never overlap, so that it keeps values in registers."""
    module, zero = builder.module, ir.Constant(ir.IntType(64), 0)
    node = module.add_metadata([region, module.add_metadata(["sbm_engine"]), zero])
    access.set_metadata("tbaa", module.add_metadata([node, node, zero]))
    return access


@infer_global(operator.getitem)
class _Get(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        if isinstance(args[0], Vector) and isinstance(args[1], types.Integer):
            return args[0].value(args[0], types.int64)
        return None


@infer_global(operator.setitem)
class _Set(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.none(args[0], types.int64, args[0].value) if isinstance(args[0], Vector) else None


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.int64(args[0]) if isinstance(args[0], Vector) else None


def element(context: Any, builder: Any, vector: Any, index: Any) -> Any:
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, builder.extract_value(vector, 1))
    return builder.gep(builder.extract_value(vector, 0), [index], inbounds=True)


@lower_builtin(operator.getitem, Vector, types.Integer)
def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    vector = signature.args[0]
    stored = tag(builder, builder.load(element(context, builder, *args)), vector.name)
    return context.cast(builder, stored, vector.stored, vector.value)


@lower_builtin(operator.setitem, Vector, types.Integer, types.Any)
def _set(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    vector = signature.args[0]
    stored = context.cast(builder, args[2], vector.value, vector.stored)
    tag(builder, builder.store(stored, element(context, builder, *args[:2])), vector.name)
    return context.get_dummy_value()


@lower_builtin(len, Vector)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@intrinsic
def prefetch(typing: Any, vector: Any, index: Any) -> Any:
    """Ask the processor to bring an element into its cache, without waiting for it. Any index is safe."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        address = builder.bitcast(builder.gep(builder.extract_value(args[0], 0), [args[1]]), cgutils.voidptr_t)
        # For reading, into every level of the cache, as data.
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch")
        builder.call(hint, [address, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.none(vector, types.int64), lower
