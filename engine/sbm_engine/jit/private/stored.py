"""A dispatcher's disk cache. A failed load is a miss, and a failed save is ignored.

Each signature has a file of its own, with no index for processes to race over.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature

from sbm_engine.jit.cache import ROOT, cache_folder, read_whole, write_if_possible


class DiskCache:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self.cache_path = str(cache_folder())

    def path(self, signature: Any) -> Path:
        code = self._function.__code__
        key = [self._function.__module__, code.co_firstlineno, str(tuple(normalize_signature(signature)[0]))]
        # The folder's name covers only the engine's own files.
        if not (file := Path(code.co_filename).resolve()).is_relative_to(ROOT):
            key.append(file.read_bytes())
        return Path(self.cache_path, f"{code.co_name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:12]}")

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            if (content := read_whole(self.path(signature))) is not None:
                # numba would first import all that it can compile, which takes longer than loading every kernel.
                rtsys.initialize(context)
                return CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            if not result.library.has_dynamic_globals:
                write_if_possible(self.path(signature), dumps(result._reduce()))

    def flush(self) -> None:
        """numba asks for this when told to recompile. The files cannot be stale."""
