"""Bringing what an older .sbm file says up to the present version, one version at a time."""

from collections.abc import Callable
from typing import Any

Json = dict[str, Any]


def _add_edge_attributes(manifest: Json, network: Json) -> tuple[Json, Json]:
    return manifest, network | {"edge_attributes": {}}


def _recognise_nothing(manifest: Json, network: Json) -> tuple[Json, Json]:
    """So a new run on the network uses what it would have used then."""
    return manifest, network | {"recognised": {}, "informative": {}}


# From each version to the next.
_STEPS: dict[int, Callable[[Json, Json], tuple[Json, Json]]] = {1: _add_edge_attributes, 2: _recognise_nothing}


def migrated(manifest: Json, network: Json, version: int) -> tuple[Json, Json]:
    """The contents of sbmviz.json and network.json, as `version` would have written them."""
    for older in range(manifest["version"], version):
        manifest, network = _STEPS[older](manifest, network)
    return manifest | {"version": version}, network
