"""Records that Python builds and kernels receive as one pointer.

A tuple of arrays is copied and reference-counted at every call, which costs more than a whole proposal. A struct
costs one register. Kernels may assign its numbers and the elements of its arrays, but cannot allocate.
"""

import operator
from collections.abc import Callable
from ctypes import addressof, c_char
from functools import cache
from typing import Any, get_type_hints

import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate

from sbm_engine.jit.vectors import Vector, tag

_WORD = ir.IntType(64)
_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}
_NO_FIELD = 0, None


class Struct:
    """Subclasses declare fields by annotation: `int`, `float`, `bool`, `Ints`, `Longs`, `Floats` or a struct.

    Numbers start at zero and arrays empty. `plain` names further attributes, which kernels do not see.
    """

    _numba_type_: "StructType"
    _words: memoryview
    _floats: memoryview
    _address: int
    _plain: tuple[str, ...]

    def __init_subclass__(cls, plain: tuple[str, ...] = ()) -> None:
        cls._numba_type_, cls._plain = StructType(cls), plain

    def __new__(cls, *args: Any, **keywords: Any) -> Any:
        self = super().__new__(cls)
        memory = np.zeros(2 * len(_layout(cls)), np.int64)
        self.__dict__.update(_words=memory.data, _floats=memory.view(float).data, _address=start_of(memory))
        return self

    def __init__(self, **fields: Any) -> None:
        for name, value in fields.items():
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        word, kind = _layout(type(self)).get(name, _NO_FIELD)
        if kind is int or kind is bool:
            self._words[word] = operator.index(value) if kind is int else bool(value)
        elif kind is float:
            self._floats[word] = float(value)  # type: ignore[call-overload]
        elif kind is None:
            if name not in self._plain:
                raise AttributeError(f"{type(self).__name__} has no field {name!r}.")
            self.__dict__[name] = value
        elif isinstance(kind, type):
            if not isinstance(value, kind):
                raise TypeError(f"{name} must be a {kind.__name__}, not a {type(value).__name__}.")
            self.__dict__[name] = value
            self._words[word] = vars(value)["_address"]
        else:
            value = self.__dict__[name] = _exactly(name, value, kind)
            self._words[word], self._words[word + 1] = start_of(value), value.size

    def __getattr__(self, name: str) -> Any:
        word, kind = _layout(type(self)).get(name, _NO_FIELD)
        if kind is float:
            return self._floats[word]
        if kind is int or kind is bool:
            return kind(self._words[word])
        raise AttributeError(name)


def _exactly(name: str, value: Any, dtype: np.dtype) -> np.ndarray:
    """numpy would wrap an integer that does not fit, and a kernel would use it as an index."""
    given = np.asarray(value)
    array = np.ascontiguousarray(given, dtype)
    if dtype.kind == "i" and given.dtype != dtype and np.count_nonzero(array != given):
        raise ValueError(f"{name} holds a number that does not fit in {dtype}.")
    return array


def start_of(array: np.ndarray) -> int:
    """The address of an array. Numpy's own way is slow enough to show in the fit of a small network."""
    return addressof(c_char.from_buffer(array.data)) if array.size and array.flags.writeable else array.ctypes.data


class StructType(types.Type):
    def __init__(self, cls: Any) -> None:
        self.cls = cls
        super().__init__(f"{cls.__module__}.{cls.__name__}")


def numba_type(annotation: Any) -> types.Type:
    if annotation in _NUMBERS:
        return _NUMBERS[annotation]
    return Vector(annotation.__metadata__[0]) if hasattr(annotation, "__metadata__") else annotation._numba_type_


def signature_of(function: Any) -> Any:
    """The numba signature that a kernel's annotations state."""
    *arguments, result = get_type_hints(function, include_extras=True).values()
    return (types.none if result is type(None) else numba_type(result))(*map(numba_type, arguments))


@cache
def _fields(cls: Any) -> dict[str, tuple[int, types.Type]]:
    """Each field's word and its numba type."""
    hints = get_type_hints(cls, include_extras=True)
    return {name: (2 * index, numba_type(hints[name])) for index, name in enumerate(cls.__annotations__)}


def _lay_out(cls: Any) -> dict[str, tuple[int, Any]]:
    """Each field's word and its Python type or dtype. Numba's types are too slow to compare at every assignment."""
    hints = get_type_hints(cls, include_extras=True)
    kinds = {name: np.dtype(hint.__metadata__[0]) for name, hint in hints.items() if hasattr(hint, "__metadata__")}
    return {name: (word, kinds.get(name, hints[name])) for name, (word, _) in _fields(cls).items()}


_layout: Callable[[type], dict[str, tuple[int, Any]]] = cache(_lay_out)


@extending.register_model(StructType)
class _StructModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, struct: StructType) -> None:
        super().__init__(manager, struct, _WORD.as_pointer())


@extending.unbox(StructType)
def _unbox(struct: StructType, value: Any, c: Any) -> extending.NativeValue:
    address = c.pyapi.object_getattr_string(value, "_address")
    pointer = c.builder.inttoptr(c.pyapi.long_as_longlong(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return extending.NativeValue(pointer, is_error=cgutils.is_not_null(c.builder, c.pyapi.err_occurred()))


@extending.infer_getattr
class _Attributes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:  # type: ignore[override]
        return _fields(struct.cls).get(name, _NO_FIELD)[1]


def _slot(builder: Any, struct: Any, word: int, content: Any) -> Any:
    return builder.bitcast(builder.gep(struct, [_WORD(word)], inbounds=True), content.as_pointer())


@extending.lower_getattr_generic(StructType)
def _get(context: Any, builder: Any, struct: StructType, value: Any, name: str) -> Any:
    word, kind = _fields(struct.cls)[name]
    content = context.get_value_type(kind)

    def load_fixed(word: int, content: Any) -> Any:
        load = builder.load(_slot(builder, value, word, content))
        load.set_metadata("invariant.load", builder.module.add_metadata([]))
        return load

    if isinstance(kind, Vector):
        parts = [load_fixed(word + index, part) for index, part in enumerate(content.elements)]
        return cgutils.make_anonymous_struct(builder, parts, content)
    if isinstance(kind, StructType):
        return load_fixed(word, content)
    load = builder.load(_slot(builder, value, word, _WORD if kind is types.boolean else content))
    tag(builder, load, f"{struct.name}.{name}")
    return builder.trunc(load, content) if kind is types.boolean else load


@extending.lower_setattr_generic(StructType)
def _set(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    struct = signature.args[0]
    word, kind = _fields(struct.cls)[name]
    if isinstance(kind, Vector | StructType):
        raise TypeError(f"A kernel cannot replace {name}: only numbers can be assigned.")
    value = context.cast(builder, args[1], signature.args[1], types.int64 if kind is types.boolean else kind)
    tag(builder, builder.store(value, _slot(builder, args[0], word, value.type)), f"{struct.name}.{name}")
