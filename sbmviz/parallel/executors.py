"""Running independent tasks on one network: on threads, on any executor, or on a Dask cluster."""

import math
import queue
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ThreadPoolExecutor
from contextlib import ExitStack
from contextvars import ContextVar
from functools import partial
from typing import Any, Self

from sbm_engine.compiling import count_cores
from sbmviz.options import WorkOptions, settings_of
from sbmviz.parallel.dask_support import WorkersLost, call_on_worker, has_workers, kept_by_workers

_Entry = tuple[int, Callable[[Any, Any], Any], Any]
# Waiting in slices lets Ctrl-C through on Windows, where a blocked lock ignores it.
_WAIT_SECONDS = 0.1
# Past the time limit, a cluster's workers may still be compiling, or handing in their last results.
_CLUSTER_PATIENCE = 90.0
_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)
# In a pool's worker process: the network of the latest run, by that run's name.
_held: dict[str, Any] = {}


class _NetworkNeeded(Exception):
    """A worker process does not have the network yet."""


def abandoned() -> bool:
    """Inside a task on a local thread: whether its result is no longer wanted, so that it may return at once."""
    event = _abandoned.get()
    return event is not None and event.is_set()


def count_threads(threads: int | None) -> int:
    """`threads` checked, or the number of cores that this process may use."""
    return settings_of(WorkOptions)["threads"].check(threads) or count_cores()


class Workers:
    """A context in which any number of batches of tasks share one network.

    Leaving it, by Ctrl-C too, cancels what is queued and waits for nothing. A caller's executor stays open.
    Tasks keep to the `deadline` themselves, but a cluster may never begin them.
    """

    def __init__(self, network: Any, *, executor: Any = None, threads: int | None = None) -> None:
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise ValueError(f"executor must be a concurrent.futures executor or a Dask Client, not {executor!r}.")
        self._network, self._executor, self._threads = network, executor, count_threads(threads)
        self._cleanup = ExitStack()
        self._pending: dict[Any, _Entry] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._name = uuid.uuid4().hex
        self._cluster: Any = None
        self.deadline = math.inf
        self.local = executor is None or isinstance(executor, ThreadPoolExecutor)

    def __enter__(self) -> Self:
        if self._executor is None:
            self._executor = ThreadPoolExecutor(self._threads, thread_name_prefix="sbmviz-task")
            self._cleanup.callback(self._executor.shutdown, wait=False, cancel_futures=True)
        # A Client's own get_executor() wraps the client, and is treated as the client is.
        client = getattr(self._executor, "_client", self._executor)
        if hasattr(client, "register_plugin"):
            name = self._cleanup.enter_context(kept_by_workers(client, self._network))
            self._cluster = client
            self._executor = client.get_executor(pure=False) if client is self._executor else self._executor
            self._call = partial(call_on_worker, name)
        elif self.local:
            event = threading.Event()
            self._cleanup.callback(event.set)
            self._call = partial(_call, self._network, event)
        else:
            self._call = partial(_call_in_pool, self._name, None)
        return self

    def __exit__(self, *exception: object) -> None:
        for future in self._pending:
            future.cancel()
        self._cleanup.close()

    def submit(self, function: Callable[[Any, Any], Any], task: Any, index: int) -> None:
        """Add a task, also while `completed` is being read."""
        # As a partial, the task is opaque to Dask, which would otherwise search it for keys.
        self._watch(partial(self._call, function, task), (index, function, task))

    def completed(self, function: Callable[[Any, Any], Any], tasks: Iterable[Any]) -> Iterator[tuple[int, Any]]:
        """Each task's position and `function(network, task)`, as they finish."""
        for index, task in enumerate(tasks):
            self.submit(function, task, index)
        while self._pending:
            try:
                future = self._done.get(timeout=_WAIT_SECONDS)
            except queue.Empty:
                self._check_cluster()
                continue
            index, *call = entry = self._pending.pop(future)
            error = CancelledError() if future.cancelled() else future.exception()
            if error is not None:
                self._check_loss(error)
            if isinstance(error, _NetworkNeeded):
                self._watch(partial(_call_in_pool, self._name, self._network, *call), entry)
            else:
                yield index, future.result()

    def _check_cluster(self) -> None:
        self._check_loss(None)
        late = time.monotonic() - self.deadline
        if self._cluster is not None and late > 0 and (late > _CLUSTER_PATIENCE or not has_workers(self._cluster)):
            raise WorkersLost("The time ran out while the Dask cluster had no free workers.")

    def _check_loss(self, error: BaseException | None) -> None:
        """Raise WorkersLost if the executor failed. An error in the task itself is left to propagate."""
        if self._cluster is not None and (isinstance(error, CancelledError) or self._cluster.status != "running"):
            raise WorkersLost("The connection to the Dask scheduler was lost.") from error
        if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
            raise WorkersLost("The workers died, perhaps for lack of memory.") from error

    def _watch(self, call: Callable[[], Any], entry: _Entry) -> None:
        """`concurrent.futures.wait` takes every future's lock, and Ctrl-C inside it leaves workers stuck forever."""
        try:
            future = self._executor.submit(call)
        except Exception as error:
            self._check_loss(error)
            raise
        self._pending[future] = entry
        future.add_done_callback(self._done.put)


def _call(network: Any, event: threading.Event, function: Callable[[Any, Any], Any], task: Any) -> Any:
    token = _abandoned.set(event)
    try:
        return function(network, task)
    finally:
        _abandoned.reset(token)


def _call_in_pool(name: str, network: Any, function: Callable[[Any, Any], Any], task: Any) -> Any:
    """A plain executor cannot address its workers, so a task goes without the network until a worker asks for it."""
    network = _held.get(name, network)
    if network is None:
        raise _NetworkNeeded
    if name not in _held:
        _held.clear()
        _held[name] = network
    return function(network, task)
