"""Where chains begin."""

from typing import Any

from sbmviz.network.matching import Labelled
from sbmviz.options import STARTS


def dispersed_starts(chains: int, n_groups: int | None = None, *, first: str = "fit") -> list[str]:
    """Starts as far apart as the model allows: with a fixed number of groups, only fits and random partitions."""
    kinds = ["fit", "one", "singletons"] if n_groups is None else ["fit", "random"]
    kinds = [first, *(kind for kind in kinds if kind != first)]
    return [kinds[chain % len(kinds)] for chain in range(chains)]


def starts_for(start: Any, chains: int, n_groups: int | None) -> list[Any]:
    """One start per chain. A list that holds a name or a fit has a start for each chain; any other is labels."""
    if start is None:
        return dispersed_starts(chains, n_groups)
    if not isinstance(start, list | tuple) or not any(isinstance(s, str | Labelled) for s in start):
        return [start] * chains
    if len(start) > chains and all(isinstance(s, str) for s in start) and not {*start} <= STARTS.keys():
        return [start] * chains
    if len(start) != chains:
        raise ValueError(f"start lists {len(start)} starts for {chains} chains. Pass chains={len(start)}.")
    return list(start)
