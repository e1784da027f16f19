"""Everything that a person can set about a run."""

import math
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import Any

from sbmviz.inference.models import CRITERIA, MODELS, check_model
from sbmviz.inference.proposal import KINDS
from sbmviz.inference.search import DEFAULTS, methods_for
from sbmviz.network import Network
from sbmviz.posterior.starts import dispersed_starts

STARTS = ("fit", "one", "singletons", "random")
MOVES = KINDS
MOST_CHAINS = 8
# A change to one of these begins a new run. The others act on the run in progress.
STRUCTURAL = ("model", "method", "criterion", "start", "n_groups", "chains", "seed")
CHAIN_TUNING = ("epsilon", "beta", "new_group", "staging_sweeps", "heat_bath")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Mostly the options of `fit` and `Chain`.

    `epsilon` is the chain's and `search_epsilon` the search's.
    `single` counts in multiples of N, and `speed` in sweeps a second. `reference` is the node attribute that the
    groups are compared with, and `shown` is the chain whose partition is published, or "best".
    """

    model: str = "dc"
    method: str = "auto"
    criterion: str = "mdl"
    start: str = "fit"
    n_groups: int | None = None
    chains: int = 1
    seed: int | None = None
    epsilon: float = 1.0
    beta: float = 1.0
    sigma: float = DEFAULTS["sigma"]
    search_epsilon: float = DEFAULTS["epsilon"]
    merge_trials: int = DEFAULTS["merge_trials"]
    between: str = DEFAULTS["between"]
    new_group: float = 0.01
    staging_sweeps: int = 10
    heat_bath: bool = False
    single: float = 1.0
    merge: float = 1.0
    split: float = 1.0
    merge_split: float = 1.0
    speed: float = math.inf
    reference: str | None = None
    shown: int | str = 0

    def __post_init__(self) -> None:
        _choice("model", self.model, MODELS)
        _choice("method", self.method, methods_for(self.model))
        _choice("criterion", self.criterion, CRITERIA)
        _choice("start", self.start, STARTS)
        _choice("between", self.between, ("greedy", "sample"))
        _number("chains", self.chains, 1, MOST_CHAINS, Integral)
        _choice("shown", self.shown, (*range(self.chains), "best"))
        for name, low in (("n_groups", 1), ("seed", 0)):
            if getattr(self, name) is not None:
                _number(name, getattr(self, name), low, 2**63 - 1, Integral)
        for name in ("merge_trials", "staging_sweeps"):
            _number(name, getattr(self, name), int(name == "merge_trials"), 1000, Integral)
        for name, least, most in (
            ("epsilon", 0, math.inf),
            ("search_epsilon", 0, math.inf),
            ("beta", 0, math.inf),
            ("sigma", 1.001, 1e6),
            ("new_group", 0, 1),
            ("speed", 0.01, math.inf),
            *((move, 0, 1e12) for move in MOVES),
        ):
            _number(name, getattr(self, name), least, most, Real)
        if not any(getattr(self, move) for move in MOVES):
            raise ValueError("With every propensity at zero the chain could not move. Keep one of them above zero.")

    def changed(self, **changes: Any) -> "Settings":
        """A copy with the changes. Earlier choices that they rule out go back to their defaults."""
        known = [field.name for field in fields(self)]
        for name in changes:
            _choice("setting", name, known)
        model = changes.get("model", self.model)
        if model in MODELS and self.method not in methods_for(model):
            changes.setdefault("method", "auto")
        if "chains" in changes and self.shown != "best":
            changes.setdefault("shown", 0)
        return replace(self, **changes)

    def check(self, network: Network) -> None:
        """Raise ValueError if these settings cannot run on the network."""
        check_model(network, self.model)
        if self.n_groups is not None and self.n_groups > network.n_nodes:
            raise ValueError(f"{network.n_nodes:,} nodes cannot fill {self.n_groups:,} groups. Ask for fewer groups.")
        if self.reference is not None:
            _choice("attribute", self.reference, list(network.attributes))

    def differences(self, other: "Settings", names: tuple[str, ...]) -> dict[str, Any]:
        """Our values of those settings that the other has differently."""
        return {name: getattr(self, name) for name in names if getattr(self, name) != getattr(other, name)}

    @property
    def starts(self) -> list[str]:
        """Where each chain begins. A model that needs B and was given none has to begin with a search."""
        fixed = self.n_groups is not None or self.chooses_by_criterion
        first = "fit" if self.chooses_by_criterion else "random" if fixed and self.start != "fit" else self.start
        starts = dispersed_starts(self.chains, 0 if fixed else None, first=first)
        # A run makes one search, and two chains from its result would not be far apart.
        return ["random" if start == "fit" and "fit" in starts[:place] else start for place, start in enumerate(starts)]

    @property
    def searches(self) -> bool:
        return "fit" in self.starts

    @property
    def chooses_by_criterion(self) -> bool:
        return MODELS[self.model].needs_groups and self.n_groups is None

    def propensities(self, n_nodes: int) -> dict[str, float]:
        return {move: getattr(self, move) * (max(n_nodes, 1) if move == "single" else 1) for move in MOVES}

    def chain_options(self, n_nodes: int) -> dict[str, Any]:
        """Keyword arguments for `Chain`, apart from the start and the seed."""
        options = {name: getattr(self, name) for name in ("model", "n_groups", *CHAIN_TUNING)}
        return options | {"propensities": self.propensities(n_nodes)}

    def search_tuning(self) -> dict[str, Any]:
        """The options that a search can take up while it runs."""
        return {name: getattr(self, name) for name in DEFAULTS} | {"epsilon": self.search_epsilon}

    def search_options(self) -> dict[str, Any]:
        """Keyword arguments for `fit` and `Search`, apart from the seed."""
        options = {name: getattr(self, name) for name in ("model", "method", "n_groups")} | self.search_tuning()
        return options | ({"criterion": self.criterion} if self.chooses_by_criterion else {})


def _choice(name: str, value: Any, allowed: Any) -> None:
    if value not in tuple(allowed):
        raise ValueError(f"The {name} cannot be {value!r} here. Choose from: {', '.join(map(str, allowed))}.")


def _number(name: str, value: Any, low: float, high: float, kind: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, kind) or not low <= value <= high:
        noun = "a whole number" if kind is Integral else "a number"
        span = f"from {low:g} up" if high > 1e15 else f"from {low:g} to {high:g}"
        raise ValueError(f"{name} must be {noun} {span}, not {value!r}.")
