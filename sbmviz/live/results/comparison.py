"""Several fits of one network, made one after another so that their times can be compared."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sbm_engine.diagnostics.agreement import ami
from sbm_engine.diagnostics.alignment import align
from sbm_engine.models.catalog import DEFAULT_CRITERION, DEFAULT_MODEL, MODELS
from sbm_engine.partitions import project
from sbm_engine.search.catalog import METHODS
from sbmviz.colours.colouring import colour_groups
from sbmviz.inference.defaults import turned_off
from sbmviz.inference.inputs import ModelInputs, used
from sbmviz.inference.planning import plan_search
from sbmviz.inference.result import Fit
from sbmviz.inference.search import Search
from sbmviz.live.background import compiler, cores
from sbmviz.live.background.jobs import explain
from sbmviz.live.intake.inventory import conflict
from sbmviz.live.running.agreement import attribute_groups
from sbmviz.live.running.recipes import Recipe, recipes
from sbmviz.live.running.relabelling import MOST_FOLLOWED
from sbmviz.network import Network

MOST_ENTRIES = 8
TIE_NATS = 1e-6

StageReporter = Callable[[float | None, str], object]


@dataclass(frozen=True, eq=False)
class Entry:
    """One model and method. `groups` and `colours` follow the first fit's; `agreements` are AMI with earlier fits."""

    title: str
    model: str
    method: str
    fit: Fit | None = None
    groups: np.ndarray | None = None
    colours: np.ndarray | None = None
    agreements: tuple[float | None, ...] = ()
    reference_agreement: float | None = None
    error: str = ""


class Standing(NamedTuple):
    rank: int
    gap: float


class Comparison:
    """`entries` is replaced, never changed, so another thread may read it while `run` is at work."""

    def __init__(
        self,
        network: Network,
        entries: Sequence[Entry],
        *,
        n_groups: int | None = None,
        criterion: str = DEFAULT_CRITERION,
        seed: int | None = None,
        reference: str | None = None,
        inputs: Mapping[str, Any] | None = None,
    ) -> None:
        self.network, self.entries, self.n_groups, self.criterion = network, tuple(entries), n_groups, criterion
        self.reference = reference or ("planted" if "planted" in network.attributes else None)
        self.seed, self.inputs = seed, dict(inputs or {})
        self.at_work: tuple[int, float] | None = None

    def run(self, progress: StageReporter) -> None:
        """Make the fits. To stop, `progress` raises `Cancelled`; the finished fits stay."""
        try:
            for place, entry in enumerate(self.entries):
                try:
                    entry = self._related(entry, self._fit(place, progress), self.entries[:place])
                except Exception as error:
                    entry = replace(entry, error=explain(error))
                self.entries = (*self.entries[:place], entry, *self.entries[place + 1 :])
        finally:
            self.at_work = None

    def _fit(self, place: int, progress: StageReporter) -> Fit:
        entry = self.entries[place]
        chooses = MODELS[entry.model].needs_groups and self.n_groups is None
        extended = ModelInputs(self.network, entry.model, self.inputs).extended
        while not compiler.ready(0.1, extended=extended):
            progress(None, "compiling the engine")
        self.at_work = place, 0.0
        options: dict[str, Any] = self.inputs | {"method": entry.method, "n_groups": self.n_groups, "threads": 1}
        options |= {"seed": self.seed, "criterion": self.criterion if chooses else None}
        with closing(Search.of(self.network, entry.model, **options)) as search:
            while True:
                with cores.turn():
                    step = next(search, None)
                if step is None:
                    fit = Fit.of(search.result())
                    fit.settings.update(n_groups=self.n_groups, seed=self.seed)
                    stated = {name: value for name, value in options.items() if name != "threads"}
                    steps = {"fit": {"model": entry.model} | turned_off(self.network, self.inputs) | stated}
                    if self.seed is not None:
                        recipes[fit] = Recipe(steps)
                    return fit
                self.at_work = place, step.fraction
                progress((place + step.fraction) / len(self.entries), entry.title)

    def _related(self, entry: Entry, fit: Fit, earlier: Sequence[Entry]) -> Entry:
        first = next((other.groups for other in earlier if other.groups is not None), None)
        groups = fit.labels if first is None or fit.n_groups > MOST_FOLLOWED else align(fit.labels, first)
        agreements = tuple(None if other.groups is None else ami(groups, other.groups) for other in earlier)
        truth = None if self.reference is None else ami(groups, attribute_groups(self.network, self.reference)[0])
        colours = next((other.colours for other in earlier if other.colours is not None), None)
        if colours is None:
            colours = colour_groups(self.network, project(fit.levels), modules=lambda: fit.modules).tables[0]
        return replace(entry, fit=fit, groups=groups, colours=colours, agreements=agreements, reference_agreement=truth)


def refusal(network: Network, model: str, method: str, inputs: Mapping[str, Any]) -> str:
    """Why this model and method cannot run on the network, or nothing if they can."""
    if reason := conflict(model, inputs):
        return reason
    if METHODS[method].estimator and inputs:
        return f"{METHODS[method].title} sees only the bare edges."
    try:
        # The inputs, and a model that needs them, have already passed their checks, which are slow on a large network.
        plan_search(network, DEFAULT_MODEL if MODELS[model].needs_values else model, method=method)
    except ValueError as error:
        return str(error)
    return ""


def agreement(entries: Sequence[Entry], one: int, other: int) -> float | None:
    """The AMI between two fits, if both are there."""
    first, second = sorted((one, other))
    if entries[second].fit is None:
        return None
    return 1.0 if first == second else entries[second].agreements[first]


def standings(fits: Sequence[Fit | None]) -> list[Standing | None]:
    """Each fit's rank and its gap to the best, among those whose scores are on one scale. The others have none."""
    scales = Counter(_scale(fit) for fit in fits if fit is not None)
    scale, count = scales.most_common(1)[0] if scales else (None, 0)
    scores = [fit.score if fit is not None and count > 1 and _scale(fit) == scale else None for fit in fits]
    ranked = [value for value in scores if value is not None]
    return [
        None if value is None else Standing(1 + sum(other < value - TIE_NATS for other in ranked), value - min(ranked))
        for value in scores
    ]


def _scale(fit: Fit) -> Hashable:
    model, described = MODELS[fit.model], repr(used(fit.settings))
    if model.description_length:
        return described
    return fit.model, described, (fit.criterion or fit.n_groups) if model.needs_groups else None
