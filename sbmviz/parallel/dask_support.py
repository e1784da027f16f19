"""What a run needs of a Dask cluster, any part of which may die."""

import threading
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

# How long to wait for the scheduler to answer a cheap request.
_ANSWER_SECONDS = 5.0


class WorkersLost(ConnectionError):
    """The remaining tasks will not be done."""

    def warn_or_raise(self, has_result: bool) -> None:
        if not has_result:
            raise WorkersLost(f"{self} There is no result yet. Check that the workers are running.") from self.__cause__
        warnings.warn(f"{self} This is the result so far.", stacklevel=4)


@contextmanager
def connect(address: str | None, *, timeout: float = 10.0) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`, or None for no address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise ValueError('A scheduler needs Dask: pip install "sbmviz[dask]"') from error
    try:
        client = Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"No Dask scheduler answers at {address}. Check the address that it printed.") from error
    try:
        yield client
    finally:
        _with_timeout(client.close)


def has_workers(client: Any) -> bool:
    return bool(_with_timeout(client.nthreads))


def call_on_worker(name: str, function: Callable[[Any, Any], Any], task: Any) -> Any:
    from distributed import get_worker

    keeper: Any = get_worker().plugins[name]
    return function(keeper.network, task)


@contextmanager
def kept_by_workers(client: Any, network: Any) -> Iterator[str]:
    """Scattered data dies with its worker. A plugin stays with the scheduler, which hands it to each new one."""
    from distributed import SchedulerPlugin, WorkerPlugin

    name, owner = f"sbmviz-network-{uuid.uuid4().hex}", client.id

    # Local classes are pickled by value, so the scheduler does not need sbmviz.
    class Keeper(WorkerPlugin):
        def __init__(self, network: Any) -> None:
            self.network = network

    class Cleaner(SchedulerPlugin):
        """A client that is killed cannot remove its network from the workers."""

        def remove_client(self, scheduler: Any, client: str) -> None:
            if client == owner:
                scheduler.remove_plugin(name)
                if name in scheduler.worker_plugins:
                    scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, name)

    try:
        # The scheduler records the change before it tells the workers, so failing to reach a dead one is harmless.
        with suppress(OSError):
            client.register_plugin(Cleaner(), name=name)
            client.register_plugin(Keeper(network), name=name)
        yield name
    finally:
        if client.status == "running":
            _with_timeout(lambda: client.unregister_worker_plugin(name))
            _with_timeout(lambda: client.unregister_scheduler_plugin(name))


def _with_timeout(call: Callable[[], Any]) -> Any:
    """The call's result, or None. Dask can wait forever for a scheduler that is gone, and fails in many ways."""
    answers = []

    def ask() -> None:
        with suppress(Exception):
            answers.append(call())

    asking = threading.Thread(target=ask, name="sbmviz-dask", daemon=True)
    asking.start()
    asking.join(_ANSWER_SECONDS)
    return answers[0] if answers else None
