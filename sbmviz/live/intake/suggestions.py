"""What to tick when a network is opened, which only its reader or its generator can know."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from sbm_engine.models.catalog import DEFAULT_MODEL, MODELS
from sbmviz import datasets
from sbmviz.formats.hints import Hints
from sbmviz.formats.sources import read_with_hints
from sbmviz.inference.uses import Uses, takes, used
from sbmviz.live.running.runner import Source
from sbmviz.live.running.settings import RunSettings
from sbmviz.network import Network, pair_keys
from sbmviz.pictures.parts.backbone import weight_titles

VALUES_MODEL = next(name for name, model in MODELS.items() if model.needs_values)
# With this share of the pairs joined, which of them are says next to nothing.
NEARLY_COMPLETE = 0.9
_BUNDLED = {"davis": {"types": "side"}}

_suggested: WeakKeyDictionary[Network, dict[str, Any]] = WeakKeyDictionary()


def read_and_suggest(source: Any, **options: Any) -> Network:
    """`read_network`, for a network that the dashboard is to open."""
    network, hints = read_with_hints(source, **options)
    note_hints(network, hints)
    return network


def note_hints(network: Network, hints: Hints) -> None:
    suggest(network, {"covariates": hints.weight, "types": hints.sides})


def suggest(network: Network, uses: Mapping[str, Any]) -> None:
    """Remember those of the uses that the network can take, and the model for values if it has little else."""
    kept: dict[str, Any] = {}
    for option, value in used(uses).items():
        with suppress(ValueError):
            checked = Uses(network, DEFAULT_MODEL, kept | {option: value})
            kept = checked.settings
    if kept.keys() & {"covariates", "layers"} and is_complete(checked):
        kept["model"] = VALUES_MODEL
    _suggested[network] = kept
    weight_titles[network] = next(iter(kept.get("covariates", ())), "weight")


def suggested(network: Network) -> dict[str, Any]:
    """Settings for a first run on the network."""
    return dict(_suggested.get(network) or _BUNDLED.get(datasets.name_of(network) or "", {}))


def first_settings(source: Source, model: str | None, uses: Mapping[str, Any]) -> RunSettings:
    """What was asked for or, if no use was, as much of what is suggested as the model takes."""
    asked = used(uses) or (suggested(source) if isinstance(source, Network) else {})
    settings = RunSettings(**asked | ({} if model is None else {"model": model}))
    refused = [option for option in settings.uses if not used(uses) and not takes(MODELS[settings.model], option)]
    return settings.changed(**dict.fromkeys(refused))


def is_complete(uses: Uses) -> bool:
    """Whether nearly all pairs are joined: those of different types, if no others are."""
    network, types = uses.network, uses.rules.types
    links = network.edges[network.edges[:, 0] != network.edges[:, 1]]
    crossing = uses.rules.typed and (types[links[:, 0]] != types[links[:, 1]]).all()
    pairs = (network.n_nodes**2 - ((np.bincount(types) ** 2).sum() if crossing else network.n_nodes)) / 2
    if not 0 < NEARLY_COMPLETE * pairs <= len(links):
        return False
    return bool(np.count_nonzero(np.diff(np.sort(pair_keys(links, False)))) + 1 >= NEARLY_COMPLETE * pairs)
