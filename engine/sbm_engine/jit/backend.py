"""Choosing how to compile: through numba's internals if they work as expected, and otherwise through its public API."""

import logging
import os
from importlib import import_module
from types import ModuleType

import numba

from sbm_engine.jit import public

NEWEST_TESTED = (0, 68)


def _choose() -> ModuleType:
    if os.environ.get("SBMVIZ_PUBLIC_NUMBA", "0") not in ("", "0"):
        return public
    try:
        if numba.version_info.short > NEWEST_TESTED:
            import_module("sbm_engine.jit.private.probe")
        return import_module("sbm_engine.jit.private")
    except Exception as error:
        logging.getLogger("sbmviz.compiling").warning(
            "sbmviz cannot use its quick compiler with numba %s (%s), so the first launch takes some minutes. "
            "The answers are the same. A newer sbmviz, or numba %d.%d, avoids the wait.",
            *(numba.__version__, type(error).__name__, *NEWEST_TESTED),
        )
        return public


BACKEND = _choose()
