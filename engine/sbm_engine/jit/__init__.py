"""How the engine is compiled: decorators, the disk cache, and the data types that kernels see."""

from sbm_engine.jit.decorators import inline, kernel, lazy_kernel, routine
from sbm_engine.jit.structs import Struct
from sbm_engine.jit.vectors import Floats, Ints, Longs, Singles

__all__ = ["Floats", "Ints", "Longs", "Singles", "Struct", "inline", "kernel", "lazy_kernel", "routine"]
