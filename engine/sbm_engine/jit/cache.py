"""A disk cache keyed on the kernels' sources.

numba's own key ignores edits to a callee in another file, and writes beside the sources, which may be read-only.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, config
from numba.core.runtime import rtsys

# numba fills this module from the environment, which mypy cannot see.
CONFIG: Any = config
ROOT = Path(__file__).resolve().parent.parent
CORE = (".", "jit", "state", "models", "evidence", "extended", "moves", "search")
# These hold no kernel, but kernels are compiled from their constants.
_COMPILED_IN = (ROOT / "models" / "special.py", ROOT / "moves" / "catalog.py", ROOT / "evidence" / "catalog.py")


def _user_cache() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/AppData/Local"))
    default = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(default))


@cache
def cache_folder(packages: tuple[str, ...] = CORE) -> Path:
    """The folder for the machine code of these packages' kernels."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {CONFIG.BOUNDSCHECK}".encode())
    for package in packages:
        for path in sorted((ROOT / package).glob("*.py")):
            source = path.read_bytes()
            if package == "jit" or path in _COMPILED_IN or b"sbm_engine.jit" in source:
                digest.update(source)
    return Path(CONFIG.CACHE_DIR or _user_cache()) / "sbmviz" / digest.hexdigest()[:16]


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file = file
        folder = Path(file).resolve().parent
        package = "." if folder == ROOT else folder.name
        self._folder = cache_folder(CORE if package in CORE else (package,))
        self._line = function.__code__.co_firstlineno

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    def get_disambiguator(self) -> str:
        return str(self._line)

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_Locator | None":
        locator = cls(py_func, py_file)
        try:
            locator.ensure_cache_path()
        except OSError:
            return None
        return locator


class _Results(caching.CompileResultCacheImpl):
    _locator_classes: Any = (_Locator,)


class _Cache(caching.FunctionCache):
    _impl_class = _Results

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import everything that it can compile, which takes longer than loading all the kernels.
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def enable_cache(dispatcher: Any) -> None:
    """Keep the dispatcher's machine code on disk, if there is anywhere to write."""
    try:
        dispatcher._cache = _Cache(dispatcher.py_func)
    except RuntimeError:
        dispatcher._cache = caching.NullCache()


def is_writable(dispatcher: Any) -> bool:
    return isinstance(dispatcher._cache, _Cache)


def is_cached(dispatcher: Any) -> bool:
    """Whether the machine code is in memory, or on disk for this processor."""
    if dispatcher.signatures or not is_writable(dispatcher):
        return bool(dispatcher.signatures)
    machine = dispatcher.targetctx.codegen().magic_tuple()
    return any(machine in key for key in dispatcher._cache._cache_file._load_index())
