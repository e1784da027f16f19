"""What a run uses beside the bare edges, checked against the network and the model, and turned into terms."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from sbm_engine.likelihoods.catalog import CORRELATION, DEFAULT_DISTRIBUTION, DISTRIBUTIONS
from sbm_engine.models.catalog import MODELS, Family, Model
from sbm_engine.models.extras import Extras, Term
from sbm_engine.models.recount import recount
from sbmviz.inference import columns
from sbmviz.inference.constraints import Constraints
from sbmviz.inference.correlations import as_correlations
from sbmviz.network import Network
from sbmviz.options import InputOptions, checks, only, settings_of
from sbmviz.storage.columns import decode_column, encode_column
from sbmviz.text.words import listed, quoted

if TYPE_CHECKING:
    from sbm_engine.state.graph import Graph


class DataColumn(NamedTuple):
    """One column that adds a term: the option that named it, and its numbers or codes."""

    option: str
    title: str
    values: np.ndarray
    family: str = ""
    quantiles: int = 0


def check_model(network: Network, name: str) -> Model:
    model = MODELS[checks.one_of("model", name, MODELS)]
    if model.simple_only and not network.is_simple:
        raise ValueError(
            f"The model {name} needs a network without self-loops or repeated edges. "
            "Choose another model, or set simplify to drop them. net.simplified() drops them too."
        )
    return model


def used(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a run's settings that say what it uses, if they are set."""
    values = only(InputOptions, settings)
    return {name: value for name, value in values.items() if value is not None and value is not False}


def without_off(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A run's settings, less the options that are turned off."""
    return {name: value for name, value in settings.items() if name not in settings_of(InputOptions)} | used(settings)


def takes(model: Model, option: str) -> bool:
    """Pins change no term, so every model takes them."""
    return option == "pins" or (model.takes_types if option == "types" else model.takes_columns)


class ModelInputs:
    """`options` may hold others too. `settings` has those that are set, in a plain form that can be passed again."""

    def __init__(self, network: Network, model: str, options: Mapping[str, Any]) -> None:
        self.network, self.model = network, check_model(network, model)
        given = used(options)
        self.constraints = Constraints(network, given.get("types"), given.get("pins"), options.get("n_groups"))
        self.rules, self.n_groups = self.constraints.rules, self.constraints.n_groups
        covariates, metadata = _families(given.get("covariates")), column_titles("metadata", given.get("metadata"))
        plain = {"covariates": covariates or None, "metadata": metadata or None, "pins": self.constraints.pins}
        self.settings = used(given | plain)
        for option in self.settings:
            if not takes(self.model, option):
                able = ", ".join(name for name, each in MODELS.items() if takes(each, option))
                raise ValueError(f"The model {model} cannot take {option}. Set model to one of {able}.")
        if self.model.needs_values and not self.settings.keys() & {"covariates", "layers"}:
            have = listed(list(network.edge_attributes)) or "none"
            raise ValueError(
                f"The model {model} describes only the values on the edges, so it needs covariates or layers. "
                f"This network's edge columns: {have}."
            )
        self.columns = self._columns()
        self.extended = bool(self.settings) or self.model.family is Family.PLANTED

    def term(self, column: DataColumn) -> Term:
        # These import numba, which the entropy of a bare network does without.
        from sbm_engine.likelihoods.categories import layers, metadata
        from sbm_engine.likelihoods.covariates import covariate

        network = self.network
        if column.option == "metadata":
            return metadata(column.values)
        if column.option == "layers":
            return layers(network.edges, column.values, network.n_nodes, network.directed)
        return covariate(network.edges, column.values, column.family)

    @cached_property
    def extras(self) -> Extras:
        return Extras(self.rules, tuple(map(self.term, self.columns.values())))

    def entropy(self, levels: Sequence[np.ndarray], model: Model | None = None) -> float:
        """Under the run's model, or another. For a nested model, a single level gets its top added."""
        model, network = model or self.model, self.network
        return recount(model, network.edges, network.directed, self.rules.padded(levels, 1 + model.nested), self.extras)

    def graph(self) -> "Graph":
        from sbm_engine.state.graph import Graph

        return Graph(self.network.edges, self.network.n_nodes, self.network.directed, self.extras)

    def without(self, column: DataColumn) -> dict[str, Any]:
        """The settings less one column."""
        value, others = self.settings[column.option], None
        if column.option != "layers":
            others = value.copy()
            others.pop(column.title) if isinstance(others, dict) else others.remove(column.title)
        return used(self.settings | {column.option: others or None})

    def _columns(self) -> dict[str, DataColumn]:
        """By the key that each column has in `gains`."""
        network, found = self.network, {}
        ignored = network.edges[:, 0] == network.edges[:, 1] if self.model.needs_values else False
        for title, family in self.settings.get("covariates", {}).items():
            numbers = as_correlations if family == CORRELATION else columns.numbers
            values = np.where(ignored, np.nan, numbers(network, title))
            columns.check_domain(title, values, family)
            found[title] = DataColumn("covariates", title, values, family)
        if (title := self.settings.get("layers")) is not None:
            codes = np.where(ignored, -1, columns.layer_codes(network, title)[0])
            if (source := columns.signed_column(network, title) or title) in found:
                raise ValueError(f"{quoted(source)} would count twice, as a covariate and as layers. Keep one of them.")
            found[title] = DataColumn("layers", title, codes)
        for title in self.settings.get("metadata", []):
            codes, quantiles = columns.attribute_codes(network, title)
            found[f"{title} (nodes)" if title in found else title] = DataColumn("metadata", title, codes, "", quantiles)
        return found


def column_titles(option: str, given: Any) -> list[str]:
    if given is None or given is False:
        return []
    titles = [given] if isinstance(given, str) or not np.iterable(given) else list(given)
    if not all(isinstance(title, str) for title in titles) or isinstance(given, pd.Series | pd.DataFrame | bytes):
        table = "attributes" if option == "metadata" else "edge_attributes"
        raise ValueError(f"{option} takes the titles of columns in net.{table}, and not their values or positions.")
    return list(dict.fromkeys(titles))


def _families(given: Any) -> dict[str, str]:
    chosen = given if isinstance(given, Mapping) else {}
    families = {title: chosen.get(title) or DEFAULT_DISTRIBUTION for title in column_titles("covariates", given)}
    return {title: checks.one_of("family", family, DISTRIBUTIONS) for title, family in families.items()}


def packed(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Settings for a saved file. JSON would turn the names of nodes and types into text."""
    keyed = {name: value for name in ("pins", "n_groups") if isinstance(value := settings.get(name), Mapping)}
    return {**settings, **{name: encode_column(pd.Series([value], dtype=object)) for name, value in keyed.items()}}


def unpacked(stored: Mapping[str, Any]) -> dict[str, Any]:
    keyed = {name: value for name in ("pins", "n_groups") if isinstance(value := stored.get(name), Mapping)}
    return {**stored, **{name: decode_column(dict(value))[0] for name, value in keyed.items()}}
