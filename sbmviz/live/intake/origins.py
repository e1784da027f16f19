"""Where each network came from, and from that the Python that repeats a run."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from sbmviz import datasets
from sbmviz.export import python_code
from sbmviz.live.running.settings import RunSettings
from sbmviz.network import Network

_CHOSEN = "result.n_groups"


class Origin(NamedTuple):
    """`source` holds keywords of `python_code`, and `changes` the options of each later `read_network(net)`."""

    source: Mapping[str, Any]
    changes: tuple[Mapping[str, Any], ...] = ()


_origins: WeakKeyDictionary[Network, Origin] = WeakKeyDictionary()


def note_origin(network: Network, **source: Any) -> None:
    _origins[network] = Origin(source)


def note_change(network: Network, earlier: Network, options: Mapping[str, Any]) -> None:
    if (origin := origin_of(earlier)) is not None:
        _origins[network] = origin._replace(changes=(*origin.changes, options))


def origin_of(network: Network) -> Origin | None:
    name = datasets.name_of(network)
    return _origins.get(network, Origin({"dataset": name}) if name else None)


def file_stem(network: Network) -> str:
    """A name for downloads that every file system takes."""
    title = re.sub(r"(\.[A-Za-z]\w{0,6}){1,2}$", "", network.title).replace("'", "")
    return "-".join(re.findall(r"\w+", title.lower()))[:50].strip("-") or "network"


def script(network: Network, settings: RunSettings) -> str:
    """The search and the sampling of these settings."""
    seed = {"seed": settings.seed}
    sampling = settings.chain_options(network.n_nodes) | seed
    steps: dict[str, Any] = {"fit": settings.search_options() | seed} if settings.searches else {}
    if settings.chooses_by_criterion:
        # The criterion's choice of B is known only once the search has run.
        sampling["n_groups"] = _CHOSEN
    if settings.chains > 1:
        steps["sample"] = sampling | {"chains": settings.chains}
    else:
        steps["chain"] = sampling | {"start": settings.starts[0]}
    return script_of(network, steps)


def script_of(network: Network, steps: Mapping[str, Any], saved: str = "fit") -> str:
    """`steps` are keywords of `python_code`. A network of unknown origin is taken from its saved fit."""
    known = origin_of(network)
    origin = known or Origin({"file": f"{file_stem(network)}-{saved}.sbm"})
    header, loading, rest = python_code(**origin.source, **steps).split("\n\n", 2)
    if known is None:
        loading = f"# Download the saved fit first: it holds the network.\n{loading}"
    for options in origin.changes:
        given = ", ".join(f"{name}={value!r}" for name, value in options.items())
        loading += f"\nnet = sbmviz.read_network(net, {given})"
    return "\n\n".join([header, loading, rest.replace(f'"{_CHOSEN}"', _CHOSEN)])
