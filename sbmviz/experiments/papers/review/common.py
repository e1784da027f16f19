"""The review's models, methods and benchmark networks."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from sbm_engine.models.catalog import MODELS
from sbmviz.experiments.experiment import Setup
from sbmviz.generators import girvan_newman, lfr
from sbmviz.network import Network

DEFAULT = "Default fit"
FLAT = (
    *("karrer-newman", "karrer-newman-dc", "microcanonical-dc", "icl-jeffreys", "icl-uniform"),
    *("newman-reinert", "newman-reinert-dc", "plain", "dc-uniform", "dc"),
)
NESTED = ("nested-plain", "nested-dc-uniform", "nested-dc")
# At a given B, microcanonical-dc differs from karrer-newman-dc by a constant.
DISTINCT = tuple(model for model in FLAT if model != "microcanonical-dc")
CRITERIA = ("mdl", "aic", "bic")


class Test(NamedTuple):
    title: str
    mixing: str  # as an axis names it
    draw: Callable[[float, int], Network]

    def networks(self, setup: Setup, mixings: Any, count: int) -> dict[float, list[Network]]:
        seeds = {mixing: setup.seeds(count, round(100 * mixing)) for mixing in mixings}
        return {mixing: [self.draw(mixing, seed) for seed in seeds[mixing]] for mixing in mixings}


# Consecutive tasks often use the same network, so the last few are cached.
TESTS = {
    "girvan-newman": Test("Girvan-Newman", "$k_{out}$", lru_cache(4)(lambda k, seed: girvan_newman(k, seed=seed))),
    "lfr": Test("LFR", "Mixing μ", lru_cache(4)(lambda mixing, seed: lfr(mixing=mixing, seed=seed))),
}


def walk(steps: int, method: str = "metropolis-hastings") -> dict[str, Any]:
    return {"method": method, "start": "random", "steps": steps}


def variant(model: str, criterion: str = "") -> str:
    """The review's name."""
    return f"{MODELS[model].review_name} {criterion.upper()}".strip()


SEARCHES: dict[str, dict[str, Any]] = {
    "MA 1k": walk(1000, "metropolis"),
    "MA 50k": walk(50_000, "metropolis"),
    "MHA 1k": walk(1000),
    "MHA 10k": walk(10_000),
    "MHA 50k": walk(50_000),
    "PAH": {"method": "agglomerative", "sigma": 2},
    "KL": {"method": "kernighan-lin", "start": "random"},
    "KL-G": {"method": "kl-greedy", "start": "random"},
    "KL-EM": {"method": "kl-em", "start": "random"},
}
