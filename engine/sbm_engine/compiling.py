"""Compiling the kernels ahead of their first use, so that the wait can be shown and shared among the cores.

numba compiles on one thread. So further processes work through the same list from its other end, and each finds in the
disk cache what another has done. If they fail or cannot start, this process simply compiles everything.
"""

import gc
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from pkgutil import resolve_name

from sbm_engine.search.catalog import DEFAULT_METHOD, METHODS

# The default fit needs only the first part. The last is for weights, constraints and the assortative model.
_SEARCH, _REST, _EXTENSIONS = "search", "rest", "extensions"
_NOT_FOR_SEARCH = (
    "sbm_engine.moves",
    "sbm_engine.ladder",
    "sbm_engine.state.lookalikes",
    "sbm_engine.search.kernighan",
    "sbm_engine.search.estimators",
)
# Each process must translate the shared helpers for itself, so more would gain little.
_MOST_HELPERS = 3
USUAL_WAIT = "10 to 30 seconds"

log = logging.getLogger("sbmviz.compiling")
_lock = threading.Lock()
_compiled: set[str] = set()


def count_cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def is_compiled(extended: bool = False, *, search_only: bool = False) -> bool:
    return _compiled.issuperset(_parts(extended, search_only))


def compile_kernels(extended: bool = False, *, search_only: bool = False) -> None:
    """Compile the kernels or load them from the disk cache. Any number of threads may wait here.

    `extended` adds those for weights, constraints and the assortative model. `search_only` leaves out the chain's.
    """
    if is_compiled(extended, search_only=search_only):
        return
    with _lock, collecting_rarely():
        from sbm_engine.jit import public
        from sbm_engine.jit.backend import BACKEND
        from sbm_engine.jit.cache import cache_folder, is_writable
        from sbm_engine.jit.hooks import connect_hooks

        parts = [part for part in _parts(extended, search_only) if part not in _compiled]
        names = [name for part in parts for name in _kernel_names(part)]
        missing = [name for name in names if not BACKEND.is_cached(resolve_name(name))]
        if missing:
            wait = "some minutes" if BACKEND is public else USUAL_WAIT
            when = "the first time" if is_writable() else f"each time, as it cannot write to {cache_folder().parent}"
            log.warning("sbmviz is compiling its engine, which takes %s %s.", wait, when)
        with _helper_processes(missing if missing and is_writable() else []):
            compile_named(names)
        if _EXTENSIONS in parts:
            connect_hooks()
        _compiled.update(parts)


def compile_named(names: Sequence[str]) -> None:
    from sbm_engine.jit.backend import BACKEND

    with collecting_rarely():
        for kernel in map(resolve_name, names):
            BACKEND.compile_ahead(kernel)


def _parts(extended: bool, search_only: bool) -> list[str]:
    parts = [_SEARCH, _EXTENSIONS] if extended else [_SEARCH]
    return parts if search_only else [*parts, _REST]


def _kernel_names(part: str) -> list[str]:
    """As "module:name". The chain's kernel takes as long as all the rest, so it is last, where a helper starts."""
    from sbm_engine.jit.decorators import KERNELS
    from sbm_engine.jit.hooks import HOOKED
    from sbm_engine.search.methods import function_of

    function_of(DEFAULT_METHOD)
    if part == _EXTENSIONS:
        return [*HOOKED, *(f"sbm_engine.extended.filling:{name}" for name in ("extra_entropy", "fill_covariates"))]
    if part == _REST:
        import sbm_engine.ladder  # noqa: F401

        for method in METHODS:
            function_of(method)
    names = [f"{kernel.__module__}:{kernel.__name__}" for kernel in KERNELS]
    wanted = [name for name in names if name.startswith(_NOT_FOR_SEARCH) == (part == _REST)]
    return sorted(wanted, key=lambda name: name.startswith("sbm_engine.moves"))


@contextmanager
def _helper_processes(names: list[str]) -> Iterator[None]:
    # Inside another program, `sys.executable` may be that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    count = min(count_cores() - 1, _MOST_HELPERS, len(names) - 1) if is_python else 0
    code = f"import sys; from {__name__} import compile_named; compile_named(sys.argv[1:])"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    quiet = subprocess.DEVNULL
    with ExitStack() as helpers:
        for index in range(count):
            command = [sys.executable, "-P", "-c", code, *names[::-1][index::count]]
            with suppress(OSError):
                helper = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)
                helpers.enter_context(helper)
                helpers.callback(helper.kill)
        yield


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """Compiling and importing make many lasting objects, and searching them for cycles again and again is slow."""
    thresholds = gc.get_threshold()
    gc.set_threshold(thresholds[0] and max(thresholds[0], 200_000), *thresholds[1:])  # 0 means never
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
