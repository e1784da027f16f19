"""Stochastic block model inference that you can watch."""

from importlib import import_module
from typing import Any

# Names load on first use, so that the page and the command line start before numba and Panel are imported.
_HOMES = {
    "Chain": "inference.chain",
    "Fit": "inference.result",
    "Network": "network",
    "Posterior": "posterior",
    "Trace": "inference.trace",
    "entropy": "inference.models",
    "explore": "views.app",
    "fit": "inference.fitting",
    "load": "saved",
    "read_network": "formats",
    "sample": "posterior",
}
_MODULES = ("datasets", "experiments", "export", "generators")

__all__ = [*_HOMES, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"sbmviz.{name}")
    if name in _HOMES:
        return getattr(import_module(f"sbmviz.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'sbmviz' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
