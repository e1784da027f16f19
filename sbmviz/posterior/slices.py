"""A short stretch of one chain, as a task for any executor."""

import io
import pickle
from typing import Any, NamedTuple

from sbmviz.network import Network
from sbmviz.options import CommonOptions, HierarchyOptions, only
from sbmviz.posterior.record import Record, Recorder, new_record

# A bound on the unthinned trace of one stretch.
_MOST_SWEEPS = 50_000


class Beginning(NamedTuple):
    """What builds a chain and its record. `fit_seconds` limits the fit that the chain may start from."""

    model: str
    options: dict[str, Any]
    fit_seconds: float | None
    keep: int | None
    warmup: int | None
    most_draws: int

    def changed(self, **options: Any) -> "Beginning":
        return self._replace(options=self.options | options)


class Slice(NamedTuple):
    """`chain` is a Beginning, a Chain, or, between processes, a Chain as bytes.

    Bytes are never changed in place, so a slice lost with its worker gives the same samples when it is run again.
    """

    chain: Any
    record: Record | None
    goal: int
    seconds: float
    local: bool


class Outcome(NamedTuple):
    chain: Any
    record: Record
    settings: dict[str, Any]


def advance(network: Network, task: Slice) -> Outcome:
    """The outcome's record holds only the new samples."""
    if isinstance(task.chain, Beginning):
        chain = begin(network, task.chain)
        record = new_record(chain, keep=task.chain.keep, warmup=task.chain.warmup, most_draws=task.chain.most_draws)
    else:
        chain = task.chain if task.local else _Unpickler(task.chain, network).load()
        recorder = Recorder(chain, task.record)
        recorder.run(min(task.goal - recorder.record.sweeps, _MOST_SWEEPS), time_limit=task.seconds)
        record = recorder.record
    return Outcome(chain if task.local else _without_network(chain), record, chain.settings)


def begin(network: Network, beginning: Beginning) -> Any:
    from sbmviz.inference.chain import Chain
    from sbmviz.inference.fitting import fit

    options = dict(beginning.options)
    if beginning.fit_seconds is not None and isinstance(options["start"], str) and options["start"] == "fit":
        shared = only(CommonOptions, options) | only(HierarchyOptions, options)
        options["start"] = fit(network, beginning.model, threads=1, time_limit=beginning.fit_seconds, **shared)
    return Chain(network, beginning.model, **options)


def _without_network(chain: Any) -> bytes:
    class Pickler(pickle.Pickler):
        def persistent_id(self, value: Any) -> str | None:
            return "network" if value is chain.network else None

    buffer = io.BytesIO()
    Pickler(buffer, pickle.HIGHEST_PROTOCOL).dump(chain)
    return buffer.getvalue()


class _Unpickler(pickle.Unpickler):
    def __init__(self, data: bytes, network: Network) -> None:
        super().__init__(io.BytesIO(data))
        self._network = network

    def persistent_load(self, _: Any) -> Network:
        return self._network
