"""The one rule for what a run uses when it is not told: whatever the reader recognised, as far as that helps.

Every public entry point calls `with_recognised` first. Beyond it, an option that is None is simply off.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sbm_engine.likelihoods.catalog import CORRELATION
from sbm_engine.models.catalog import DEFAULT_MODEL, MODELS, VALUES_MODEL
from sbm_engine.search.catalog import METHODS
from sbmviz.formats.sources import read_network
from sbmviz.inference.columns import signed_column
from sbmviz.inference.correlations import is_correlation
from sbmviz.inference.inputs import column_titles, takes, used
from sbmviz.inference.relevance import is_informative, suits_values
from sbmviz.network import Network, is_log
from sbmviz.network.edge_columns import COUNT
from sbmviz.options import checks
from sbmviz.text.words import counted

# The options that the rule fills in, each turned off.
BARE: dict[str, Any] = dict.fromkeys(("covariates", "layers", "types"), False)


class RunInputs(NamedTuple):
    """Passed to an entry point again, these give the same run."""

    network: Network
    model: str
    options: dict[str, Any]


def with_recognised(source: Any, model: str | None, options: Mapping[str, Any]) -> RunInputs:
    """The network, model and options of a run. A log comes back as its pairs."""
    name = checks.one_of("model", DEFAULT_MODEL if model is None else model, MODELS)
    network = source if isinstance(source, Network) else read_network(source, **reading_for(name))
    found, options = network.recognised, dict(options)
    method = METHODS.get(str(options.get("method")))
    able = [] if method and method.estimator else [option for option in BARE if takes(MODELS[name], option)]
    free = [option for option in able if options.get(option) is None]
    covariates = column_titles("covariates", options.get("covariates"))
    merges = "covariates" in free or (covariates == [COUNT] and COUNT not in network.edge_attributes)

    def first_helpful(option: str, *titles: str | None) -> str | None:
        layers = options.get("layers")
        taken = [*covariates, signed_column(network, layers) or layers] if isinstance(layers, str) else covariates
        unused = [title for title in titles if title is not None and title not in taken]
        return next((t for t in unused if MODELS[name].needs_values or _helps(network, option, t, options)), None)

    weight, given = found.weight, options.get("covariates")
    any_family = "covariates" in free or (covariates == [weight] and not isinstance(given, Mapping))
    if weight and able and any_family and model in (None, VALUES_MODEL) and is_correlation(network, weight):
        options["covariates"] = {weight: CORRELATION}
        return RunInputs(network, VALUES_MODEL, options | turned_off(network, options))
    if "types" in free:
        options["types"] = found.sides
    if "layers" in free:
        # Signs are modelled as layers, but people think of them as weights, so either option turns them off.
        signs = None if options.get("covariates") is False else found.signs
        options["layers"] = first_helpful("layers", found.layers, signs)
    if merges:
        network = as_pairs(network, options.get("layers") or None)
    if "covariates" in free:
        options["covariates"] = first_helpful("covariates", network.recognised.weight)
    valued = any(title in titles_used(options) for title in (network.recognised.weight, found.signs))
    if model is None and able and valued and suits_values(network):
        name = VALUES_MODEL
    return RunInputs(network, name, options | turned_off(network, options))


def turned_off(network: Network, settings: Mapping[str, Any]) -> dict[str, Any]:
    """False for each option that the settings leave off, and that the rule might otherwise turn on."""
    found = network.recognised
    offered = {"covariates": found.weight or found.log, "layers": found.layers or found.signs, "types": found.sides}
    return {option: False for option, offer in offered.items() if offer and option not in used(settings)}


def titles_used(settings: Mapping[str, Any]) -> list[Any]:
    """The edge columns that are covariates or layers."""
    titles, layers = column_titles("covariates", settings.get("covariates")), settings.get("layers")
    return [*titles, layers] if isinstance(layers, str) else titles


def reading_for(model: Any) -> dict[str, Any]:
    """In a table of similarities, 0 is a value like any other."""
    return {"keep_zeros": True} if model == VALUES_MODEL else {}


def as_pairs(network: Network, layers: Any) -> Network:
    """A log as one edge for each pair in each layer, with its count and total weight. Any other network as it is."""
    found, table = network.recognised, network.edge_attributes
    by_column = isinstance(layers, str) and layers in table and layers != found.weight
    if not found.log or not (layers is None or by_column):
        return network
    options = merging(network, layers)
    columns = table[[*options["summed"], *filter(None, [layers])]]
    pairs = replace(network, edge_attributes=columns).simplified(**options)
    rows = int(np.count_nonzero(network.edges[:, 0] != network.edges[:, 1]))
    if not is_log(rows - pairs.n_edges, rows):
        return network
    how = f"the sum of their {found.weight!r}" if found.weight else f"their number in {COUNT!r}"
    loops = f" Left out {counted(network.n_edges - rows, 'self-loop')}." if rows < network.n_edges else ""
    note = f"For the model, merged {rows:,} rows into {counted(pairs.n_edges, 'edge')}, each with {how}.{loops}"
    pairs = replace(pairs, notes=(*network.notes, note))
    vars(pairs)["informative"] = network.informative
    return pairs


def merging(log: Network, layers: str | None) -> dict[str, Any]:
    """The options of `simplified` that make a log's pairs."""
    return {"summed": list(filter(None, [log.recognised.weight])), "within": layers}


def _helps(network: Network, option: str, title: str, options: Mapping[str, Any]) -> bool:
    """The answer stays with the network, so that every run on it agrees."""
    if title not in network.informative:
        edges = as_pairs(network, title) if option == "layers" else network
        work = {name: options.get(name) for name in ("threads", "time_limit")}
        network.informative[title] = bool(suits_values(edges) or is_informative(edges, option, title, **work))
    return network.informative[title]
