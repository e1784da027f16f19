"""Where each network came from, and from that the Python that repeats a run."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from sbmviz import datasets
from sbmviz.export import python_code
from sbmviz.inference.defaults import merging, turned_off, with_recognised
from sbmviz.live.running.runner import Source
from sbmviz.live.running.settings import RunSettings
from sbmviz.network import Network

_CHOSEN = "result.n_groups"


class Origin(NamedTuple):
    """`source` holds keywords of `python_code`, and `changes` the expression for each later `net`."""

    source: Mapping[str, Any]
    changes: tuple[str, ...] = ()

    def then(self, call: str, options: Mapping[str, Any]) -> "Origin":
        """`call` has a place for the options."""
        given = ", ".join(f"{name}={value!r}" for name, value in options.items())
        return self._replace(changes=(*self.changes, call.format(given)))


_origins: WeakKeyDictionary[Network, Origin] = WeakKeyDictionary()
# For the pairs of a log: the log, and the options of `simplified` that make them.
_logs: WeakKeyDictionary[Network, tuple[Network, Mapping[str, Any]]] = WeakKeyDictionary()


def by_default(source: Source, options: Mapping[str, Any]) -> tuple[Source, dict[str, Any]]:
    """What a first run opens, and its settings, as in `fit`. A result brings its own."""
    if not isinstance(source, Network):
        return source, {name: value for name, value in options.items() if value is not None}
    network, model, chosen = with_recognised(source, options.get("model"), options)
    if network is not source:
        _logs[network] = source, merging(source, chosen.get("layers") or None)
    return network, chosen | {"model": model}


def as_read(network: Network) -> Network:
    """The log that a network's pairs were merged from, or else the network itself."""
    return _logs[network][0] if network in _logs else network


def note_origin(network: Network, **source: Any) -> None:
    _origins[network] = Origin(source)


def note_change(network: Network, earlier: Network, options: Mapping[str, Any]) -> None:
    if (origin := origin_of(earlier)) is not None:
        _origins[network] = origin.then("sbmviz.read_network(net, {})", options)


def origin_of(network: Network) -> Origin | None:
    if network in _logs:
        log, options = _logs[network]
        origin = origin_of(log)
        return origin and origin.then("net.simplified({})", {name: value for name, value in options.items() if value})
    name = datasets.name_of(network)
    return _origins.get(network, Origin({"dataset": name}) if name else None)


def file_stem(network: Network) -> str:
    """A name for downloads that every file system takes."""
    title = re.sub(r"(\.[A-Za-z]\w{0,6}){1,2}$", "", network.title).replace("'", "")
    return "-".join(re.findall(r"\w+", title.lower()))[:50].strip("-") or "network"


def script(network: Network, settings: RunSettings) -> str:
    """The search and the sampling of these settings."""
    seed = {"seed": settings.seed}
    sampling = settings.chain_options(network) | seed
    searching = settings.search_options() | turned_off(network, settings.inputs) | seed
    steps: dict[str, Any] = {"fit": searching} if settings.searches else {}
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
    loading += "".join(f"\nnet = {change}" for change in origin.changes)
    return "\n\n".join([header, loading, rest.replace(f'"{_CHOSEN}"', _CHOSEN)])
