"""A short stretch of one chain, as a task for any executor."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from sbmviz.network import Network
from sbmviz.options import CommonOptions, HierarchyOptions, only
from sbmviz.posterior.record import Record, new_record
from sbmviz.posterior.storage import StoredChain

if TYPE_CHECKING:
    from sbmviz.inference.chain import Chain
    from sbmviz.posterior.tempered import TemperedChain

# A bound on the unthinned trace of one stretch.
_MOST_SWEEPS = 50_000


class ReplicaPlan(NamedTuple):
    replicas: int
    tuning_sweeps: int
    warmup: int | None


class ChainStart(NamedTuple):
    """What builds a chain and its record. `fit_seconds` limits the fit that the chain may start from."""

    model: str
    options: dict[str, Any]
    fit_seconds: float | None
    keep: int | None
    most_draws: int
    own_mix: bool
    heating: ReplicaPlan

    def changed(self, **options: Any) -> "ChainStart":
        return self._replace(options=self.options | options)


class Slice(NamedTuple):
    """Between processes, `chain` is a StoredChain.

    That is never changed in place, so a slice lost with its worker gives the same samples when it is run again.
    """

    chain: "ChainStart | TemperedChain | StoredChain"
    record: Record | None
    goal: int
    seconds: float
    local: bool
    heating: ReplicaPlan | None = None  # in place of sweeping, begin again with replicas


class Outcome(NamedTuple):
    record: Record
    settings: dict[str, Any]
    effort: int


def advance(network: Network, task: Slice) -> "tuple[TemperedChain | StoredChain, Outcome]":
    """The chain after the slice, and an outcome whose record holds only the new samples."""
    from sbmviz.posterior.tempered import TemperedChain

    if isinstance(first := task.chain, ChainStart):
        chain = TemperedChain(begin(network, first), first.options["seed"], own_mix=first.own_mix)
        chain.heat(first.heating.replicas, first.heating.tuning_sweeps)
        record = new_record(chain, keep=first.keep, warmup=first.heating.warmup, most_draws=first.most_draws)
    else:
        chain = TemperedChain.restored(network, first) if isinstance(first, StoredChain) else first
        assert task.record is not None
        if task.heating:
            chain.heat(task.heating.replicas, task.heating.tuning_sweeps)
            record = replace(task.record, sweeps=0, planned_warmup=task.heating.warmup)
        else:
            record = chain.extend(task.record, min(task.goal - task.record.sweeps, _MOST_SWEEPS), task.seconds)
    return chain if task.local else chain.stored(), Outcome(record, chain.settings, chain.effort)


def begin(network: Network, beginning: ChainStart) -> "Chain":
    from sbmviz.inference.chain import Chain
    from sbmviz.inference.search import search_within

    options = dict(beginning.options)
    if beginning.fit_seconds is not None and isinstance(options["start"], str) and options["start"] == "fit":
        shared = only(CommonOptions, options) | only(HierarchyOptions, options)
        options["start"] = search_within(network, beginning.model, beginning.fit_seconds, **shared)
    return Chain(network, beginning.model, **options)
