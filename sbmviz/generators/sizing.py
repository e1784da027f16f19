"""Estimating the memory that a network needs before it is drawn, and finding how much is free."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path, PurePosixPath

from sbmviz.options import EdgeOptions, with_defaults
from sbmviz.storage.limits import COUNTED_EDGES

# Like each generator's own figures, these are measured peaks. They cover building the network and describing it.
_NODE_BYTES = 50
_EDGE_BYTES = 50
_EDGE_WITH_COLUMNS_BYTES = 75
# Below this size, the free memory is not checked.
_SMALL_BYTES = 50e6

_allowance: ContextVar[float] = ContextVar("allowance", default=math.inf)
_GROUP_LIMITS = {"": "/sys/fs/cgroup{}/memory.max", "memory": "/sys/fs/cgroup/memory{}/memory.limit_in_bytes"}


class OverAllowance(Exception):
    """The network could be drawn, but takes more memory than `allowing` gave it."""

    def __init__(self, n_nodes: int, n_edges: float, n_bytes: float, free: float) -> None:
        super().__init__(n_nodes, n_edges, n_bytes, free)
        self.n_nodes, self.n_edges, self.n_bytes, self.free = n_nodes, n_edges, n_bytes, free


@contextmanager
def allowing(n_bytes: float) -> Iterator[None]:
    """Within this, a generator that needs more raises `OverAllowance` and draws nothing."""
    token = _allowance.set(n_bytes)
    try:
        yield
    finally:
        _allowance.reset(token)


def check_room(n_nodes: int, n_edges: float, working_bytes: float, options: EdgeOptions) -> None:
    """Every generator calls this first, with its expected edges and the memory that its way of drawing takes."""
    asked = f"This asks for {n_nodes:,} nodes and about {roughly(n_edges)} edges"
    remedy = "Ask for fewer nodes or fewer edges."
    if n_edges > COUNTED_EDGES:
        raise ValueError(f"{asked}, and the limit is {roughly(COUNTED_EDGES)} edges. {remedy}")
    has_columns = with_defaults(EdgeOptions, options) != with_defaults(EdgeOptions, {})
    edge_bytes = _EDGE_WITH_COLUMNS_BYTES if has_columns else _EDGE_BYTES
    n_bytes = _NODE_BYTES * n_nodes + max(working_bytes, edge_bytes * n_edges)
    free = free_bytes() if n_bytes > _SMALL_BYTES else math.inf
    if n_bytes > free:
        raise ValueError(
            f"{asked}. That takes about {in_words(n_bytes)} of memory, and only {in_words(free)} is free. {remedy}"
        )
    if n_bytes > _allowance.get():
        raise OverAllowance(n_nodes, n_edges, n_bytes, free)


def roughly(count: float) -> str:
    """To three figures, such as "181 million"."""
    count = float(f"{count:.3g}")
    for unit, word in ((1e9, "billion"), (1e6, "million")):
        if count >= unit:
            return f"{count / unit:,g} {word}"
    return f"{count:,.0f}"


def in_words(n_bytes: float) -> str:
    return f"{n_bytes / 1e9:,.1f} GB" if n_bytes >= 995e6 else f"{round(n_bytes / 1e6, -1):.0f} MB"


def free_bytes() -> float:
    """The least that the machine, a container and a limit on the process leave. Infinite if none of them says."""
    own = _sizes("/proc/self/status")
    room = (_machine(), _container() - own.get("VmRSS", 0), _address_space() - own.get("VmSize", 0))
    return max(min(room), 0)


def _machine() -> float:
    if "MemAvailable" in (sizes := _sizes("/proc/meminfo")):
        return sizes["MemAvailable"] + sizes.get("SwapFree", 0)
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return math.inf


def _container() -> float:
    """A control group is bound by its own limit and by those of the groups above it."""
    limits = [math.inf]
    for controller, group in re.findall(r"(?m)^\d+:(memory|):(/.*)$", _text("/proc/self/cgroup")):
        for folder in (PurePosixPath(group), *PurePosixPath(group).parents):
            if (limit := _text(_GROUP_LIMITS[controller].format(folder)).strip()).isdigit():
                limits.append(int(limit))
    return min(limits)


def _address_space() -> float:
    limit = re.search(r"Max address space +(\d+)", _text("/proc/self/limits"))
    return int(limit[1]) if limit else math.inf


def _sizes(path: str) -> dict[str, int]:
    return {name: int(size) * 1024 for name, size in re.findall(r"(\w+):\s+(\d+) kB", _text(path))}


def _text(path: str) -> str:
    try:
        return Path(path).read_text("utf-8", "replace")
    except OSError:
        return ""
