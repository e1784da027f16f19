"""Hooks: calls from one kernel to another, which is compiled only when a run needs it.

Weights and constraints would otherwise be linked into every kernel, and make every first launch slower.
"""

from collections.abc import Callable
from typing import Any

from sbm_engine.jit.backend import BACKEND

HOOKED: list[str] = []
connect_hook: Callable[[str], None] = BACKEND.connect_hook


def hook(name: str) -> Callable[..., Any]:
    """Let compiled code call the kernel at "module:name". The hook must be connected before it does."""

    def stand_in(*arguments: Any) -> Any:
        raise TypeError(f"Only compiled code may call {name} through its hook.")

    BACKEND.register_hook(name, stand_in)
    HOOKED.append(name)
    return stand_in


def connect_hooks() -> None:
    for name in list(HOOKED):
        connect_hook(name)
