"""A Markov chain over the partitions of a network."""

import math
import time
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sbm_engine.models.catalog import OBJECTIVES
from sbm_engine.partitions import largest_first, without_repeats
from sbm_engine.sampler import Sampler
from sbm_engine.state.graph import Graph
from sbm_engine.state.partition import Partition
from sbm_engine.state.rng import draw_state
from sbmviz import checks
from sbmviz.formats import as_network
from sbmviz.inference.fitting import fit
from sbmviz.inference.models import check_model
from sbmviz.inference.proposal import KINDS, Proposal, propose
from sbmviz.inference.result import Fit, level_arrays, node_table, stored_levels
from sbmviz.inference.starts import check_height, check_size, start_levels
from sbmviz.inference.trace import History, Trace
from sbmviz.network import Network, counted
from sbmviz.storage.archive import Archive, write_archive
from sbmviz.storage.targets import Target

_MOST_KEPT_LABELS = 2**31


class Chain:
    """Samples partitions in proportion to exp(-β S), by the merge-split algorithm of Peixoto 2020.

    `start` is "fit", "one", "singletons", "random", a Fit, labels or levels. `n_groups` fixes the number of groups.
    `propensities` weighs the moves "single" (N by default), "merge", "split" and "merge_split" (1 each).
    Use a chain from one thread at a time.
    """

    def __init__(
        self,
        net: Any,
        model: str = "dc",
        *,
        start: Any = "fit",
        n_groups: int | None = None,
        max_levels: int | None = None,
        seed: int | None = None,
        epsilon: float = 1.0,
        beta: float = 1.0,
        new_group: float = 0.01,
        staging_sweeps: int = 10,
        propensities: Mapping[str, float] | None = None,
        heat_bath: bool = False,
    ) -> None:
        network = as_network(net)
        chosen, n_groups = check_model(network, model), check_size(network, n_groups)
        if chosen.needs_groups and n_groups is None:
            raise ValueError(
                f"The model {model} always gains from more groups, so a chain needs n_groups. "
                "sbmviz.fit can choose the number by a criterion."
            )
        settings = _checked(
            {"propensities": dict.fromkeys(KINDS, 1.0) | {"single": float(network.n_nodes)}},
            epsilon=epsilon,
            beta=beta,
            new_group=new_group,
            staging_sweeps=staging_sweeps,
            propensities={} if propensities is None else propensities,
            heat_bath=heat_bath,
        )
        check_height(network, chosen, max_levels)
        generator = np.random.default_rng(checks.seed_sequence(seed))
        if isinstance(start, str) and start == "fit":
            seed = int(generator.integers(2**63))
            start = fit(network, model, n_groups=n_groups, max_levels=max_levels, seed=seed, threads=1)
            if start.interrupted:
                raise KeyboardInterrupt
        levels = start_levels(network, chosen, start, n_groups, max_levels, generator)
        settings.update(n_groups=n_groups, max_levels=len(levels) if chosen.nested else None)
        self._build(network, model, settings, levels, draw_state(generator))

    def _build(
        self, network: Network, model: str, settings: dict[str, Any], levels: list[np.ndarray], state: int
    ) -> None:
        self.network, self.model, self.sweeps, self._settings = network, model, 0, settings
        partition = Partition(Graph(network.edges, network.n_nodes, network.directed), OBJECTIVES[model], levels)
        self._sampler = Sampler(partition, state, fixed=settings["n_groups"] is not None)
        self._history = History(Trace(*self._sampler.recorded()))
        self.tune()

    def __repr__(self) -> str:
        groups = counted(self.n_groups, "group")
        return f"<Chain of {self.model} at sweep {self.sweeps:,}: {groups}, entropy {self.entropy:,.1f}>"

    def run(self, sweeps: int, keep_labels: bool = False, *, time_limit: float | None = None) -> Trace:
        """Make `sweeps` sweeps of N proposals each, or as many as fit in `time_limit` seconds.

        How a run is cut into calls does not change it. After Ctrl-C the chain is whole, and `trace` has the sweeps.
        """
        sweeps, keep_labels = checks.whole("sweeps", sweeps, 0), checks.flag("keep_labels", keep_labels)
        if keep_labels and sweeps * self.network.n_nodes > _MOST_KEPT_LABELS:
            raise ValueError("Keeping that many labels would take over 8 GB. Run fewer sweeps, or use sbmviz.sample.")
        limit = math.inf if time_limit is None else checks.number("time_limit", time_limit, 0)
        try:
            self._sampler.sweep(sweeps, keep_labels, time.monotonic() + limit)
        finally:
            trace = Trace(*self._sampler.recorded())
            self.sweeps += len(trace)
            self._history.append(trace)
        return trace

    def step(self, kind: str = "single") -> Proposal:
        """Make one proposal, at the lowest level, and tell all about it."""
        if checks.one_of("kind of move", kind, KINDS) != "single" and not self._settings["propensities"][kind]:
            raise ValueError(f"The propensity of {kind} is 0, so the chain never makes this move. Raise it first.")
        return propose(self._sampler, kind)

    def tune(self, **changes: Any) -> None:
        """Change `epsilon`, `beta`, `new_group`, `staging_sweeps`, `heat_bath` or some of the `propensities`."""
        settings = self._settings = _checked(self._settings, **changes)
        weights = [settings["propensities"][kind] for kind in KINDS]
        self._sampler.tune(weights, **{name: settings[name] for name in _CHECKS})

    @property
    def settings(self) -> dict[str, Any]:
        return self._settings | {"propensities": dict(self._settings["propensities"])}

    @property
    def levels(self) -> list[np.ndarray]:
        return without_repeats(self._sampler.partition.levels())

    @property
    def labels(self) -> np.ndarray:
        return self._sampler.partition.levels()[0]

    @property
    def entropy(self) -> float:
        return self._sampler.run.entropy

    @property
    def n_groups(self) -> int:
        return self._sampler.partition.n_groups

    @property
    def trace(self) -> Trace:
        """The last 200,000 sweeps."""
        return self._history.whole()

    @property
    def attempts(self) -> dict[str, int]:
        return dict(zip(KINDS, self._sampler.run.attempts.tolist(), strict=True))

    @property
    def acceptances(self) -> dict[str, int]:
        """Accepted moves that changed the partition."""
        return dict(zip(KINDS, self._sampler.run.acceptances.tolist(), strict=True))

    @property
    def best(self) -> Fit:
        """The partition of lowest entropy among the start and the ends of all sweeps."""
        levels, run = largest_first(without_repeats(self._sampler.best())), self._sampler.run
        return Fit(self.network, self.model, "chain", levels, run.best_entropy, self._sampler.work.evaluations)

    def to_frame(self) -> pd.DataFrame:
        """The current partition, one row per node."""
        return node_table(self.network, self.levels)

    def save(self, path: Target) -> None:
        """Write a .sbm file, from which `sbmviz.load` goes on exactly."""
        write_archive(path, *self._archive())

    def __reduce__(self) -> tuple[Any, ...]:
        return Chain.from_archive, (self._archive(),)

    def _archive(self) -> Archive:
        sampler, trace = self._sampler, self.trace
        levels, orders = sampler.partition.levels(), sampler.partition.orders()
        meta = {
            "model": self.model,
            "settings": self.settings,
            "sweeps": self.sweeps,
            "position": sampler.position(),
            "best_entropy": sampler.run.best_entropy,
        }
        arrays = {name: getattr(trace, name) for name in ("entropy", "n_groups", "level_groups")}
        arrays |= level_arrays("level", levels) | level_arrays("best", sampler.best())
        return Archive("chain", self.network, meta, arrays | orders)

    @classmethod
    def from_archive(cls, archive: Archive) -> "Chain":
        meta, arrays, chain = archive.meta, archive.arrays, cls.__new__(cls)
        settings = _checked(meta["settings"], **{name: meta["settings"][name] for name in (*_CHECKS, "propensities")})
        height = settings["max_levels"] or 1
        chain._build(archive.network, meta["model"], settings, stored_levels(archive, "level", height), 0)
        chain._sampler.partition.restore(arrays)
        chain._sampler.resume(meta["position"])
        chain._sampler.set_best(stored_levels(archive, "best", height), meta["best_entropy"])
        chain.sweeps = int(meta["sweeps"])
        chain._history.append(Trace(arrays["entropy"], arrays["n_groups"], arrays["level_groups"]))
        return chain


_CHECKS = {
    "epsilon": lambda name, value: checks.number(name, value, 0),
    "beta": lambda name, value: checks.number(name, value, 0),
    "new_group": lambda name, value: checks.number(name, value, 0, 1),
    "staging_sweeps": lambda name, value: checks.whole(name, value, 0, 1_000),
    "heat_bath": checks.flag,
}


def _checked(settings: dict[str, Any], /, **changes: Any) -> dict[str, Any]:
    """The settings with the changes, or an error that leaves them as they were."""
    weights, given = dict(settings["propensities"]), changes.pop("propensities", {})
    if not isinstance(given, Mapping):
        raise ValueError(f"propensities must be a dictionary with keys among {', '.join(KINDS)}, not {given!r}.")
    for kind, weight in given.items():
        weights[checks.one_of("kind of move", kind, KINDS)] = checks.number(f"The propensity {kind}", weight, 0, 1e300)
    if not any(weights.values()):
        raise ValueError("Every propensity is 0, so the chain could not move. Raise at least one.")
    for name, value in changes.items():
        changes[name] = _CHECKS[checks.one_of("setting", name, [*_CHECKS, "propensities"])](name, value)
    return settings | changes | {"propensities": weights}
