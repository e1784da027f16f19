"""Bringing what an older .sbm file says up to the present version, one version at a time."""

from collections.abc import Callable
from typing import Any

Json = dict[str, Any]


def _add_edge_attributes(manifest: Json, network: Json) -> tuple[Json, Json]:
    return manifest, network | {"edge_attributes": {}}


# From each version to the next.
_STEPS: dict[int, Callable[[Json, Json], tuple[Json, Json]]] = {1: _add_edge_attributes}


def migrated(manifest: Json, network: Json, version: int) -> tuple[Json, Json]:
    """The contents of sbmviz.json and network.json, as `version` would have written them."""
    for older in range(manifest["version"], version):
        manifest, network = _STEPS[older](manifest, network)
    return manifest | {"version": version}, network
