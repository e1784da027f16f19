"""Modules: a result's groups joined into communities, or one module where there are none."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from sbm_engine.likelihoods.catalog import CORRELATION
from sbm_engine.models.catalog import DEFAULT_MODEL, MODELS
from sbm_engine.modules.bases import CHANCE, COMPONENTS, JOINED, ROLES, SHUFFLES
from sbm_engine.modules.modularity import Edges, modularity
from sbm_engine.modules.rules import with_both_modes, with_pins_together
from sbm_engine.modules.weights import as_weights, tempered
from sbm_engine.partitions import count_groups, largest_first, without_gaps
from sbmviz.inference.columns import layer_codes
from sbmviz.inference.distances import are_distances
from sbmviz.inference.inputs import DataColumn, ModelInputs

_SIGNS = {
    **dict.fromkeys(("-", "−", "-1", "-1.0", "neg", "negative"), -1),
    **dict.fromkeys(("0", "0.0", "zero", "neutral"), 0),
    **dict.fromkeys(("+", "+1", "1", "1.0", "pos", "positive"), 1),
}


class Modules(NamedTuple):
    """`labels` run from 0 for the largest module. `basis` is one of `BASES`."""

    labels: np.ndarray
    modularity: float
    basis: str


def find_modules(inputs: ModelInputs, labels: np.ndarray) -> Modules:
    """The modules of a result whose lowest-level groups are `labels`. Isolated nodes share a module."""
    network, labels = inputs.network, inputs.rules.separated(without_gaps(labels))
    sources, targets = np.ascontiguousarray(network.edges.T, np.intp)
    edges = Edges(sources, targets, _weights(inputs), inputs.rules.types, network.directed)
    links, one = edges.where(sources != targets), np.zeros(network.n_nodes, np.int64)
    if not len(links.weights):
        return Modules(one, 0.0, CHANCE)
    linked = np.bincount(np.concatenate(links[:2]), minlength=network.n_nodes) > 0
    found, basis = _search(inputs, links.among(linked), labels, linked)
    modules = one + count_groups(found)
    modules[linked] = found
    modules = with_both_modes(links, with_pins_together(inputs.rules, modules))
    if not np.ptp(modules[linked]):
        return Modules(one, 0.0, ROLES if basis == ROLES else CHANCE)
    return Modules(largest_first([modules])[0].astype(np.int64), modularity(edges, modules), basis)


def in_words(modules: Modules, n_groups: int) -> str:
    """One sentence on how the modules came about, or why there is only one."""
    count = count_groups(modules.labels)
    found = f"{count:,} modules (modularity {modules.modularity:.2f})"
    main = int(np.searchsorted(np.bincount(modules.labels).cumsum(), 0.9 * len(modules.labels))) + 1
    if 1 < main < count / 2:
        found += f", of which the {main:,} largest hold nine nodes in ten"
    joined = f"The {n_groups:,} groups {'join into' if count < n_groups else 'form'}"
    return {
        JOINED: f"{joined if count <= n_groups else 'Counting small ones within the groups, there are'} {found}.",
        SHUFFLES: f"Shuffled copies of the network divide less clearly, so it has {found}.",
        COMPONENTS: f"The network's unconnected parts are its {found}.",
        ROLES: f"The {n_groups:,} groups are roles and form no communities, so there is one module.",
        CHANCE: "No division into communities beats chance, so there is one module.",
    }[modules.basis]


def _search(inputs: ModelInputs, edges: Edges, labels: np.ndarray, linked: np.ndarray) -> tuple[np.ndarray, str]:
    # This imports numba, which a saved result does without.
    from sbm_engine.modules.search import FoundGroups, search, search_correlations

    weighted = edges.weights.max() > 0 and np.ptp(edges.weights) > 0
    edges = edges._replace(weights=tempered(edges.weights)) if weighted else edges.bare()
    groups_pay = cache(partial(_groups_pay, inputs, labels))
    groups = FoundGroups(without_gaps(labels[linked]), groups_pay, inputs.n_groups is None)
    if any(column.family == CORRELATION for column in inputs.columns.values()):
        return search_correlations(edges, groups)
    valued = any(column.option != "metadata" for column in inputs.columns.values())
    by_links = inputs.model.description_length and inputs.model.degree_corrected and not valued
    return search(edges, groups._replace(trusted=groups.trusted and by_links))


def _weights(inputs: ModelInputs) -> np.ndarray:
    """Several covariates add up, each in units of its mean size. An edge is negative if any, or its layer, is."""
    sizes, signs = [], np.ones(inputs.network.n_edges)
    for column in inputs.columns.values():
        if column.option == "covariates":
            far = column.family != CORRELATION and are_distances(inputs.network, column.title, column.values)
            values = as_weights(-column.values if far else column.values)
            signs = np.where(values < 0, -np.abs(signs), signs)
            if np.ptp(size := np.abs(values)):
                sizes.append(size / size.mean())
        elif column.option == "layers":
            signs = np.where((layer_signs := _signs(inputs, column)) > 0, signs, layer_signs)
    if inputs.model.needs_values:
        signs[np.equal(*inputs.network.edges.T)] = 0
    weights = signs * sum(sizes) if sizes else signs
    return weights if weights.any() else np.ones(len(weights))


def _signs(inputs: ModelInputs, layers: DataColumn) -> np.ndarray:
    """Each edge's sign. It is 1 for an edge in no layer, and for all if the layers are not signs."""
    signs = [_SIGNS.get(str(name).strip().lower()) for name in layer_codes(inputs.network, layers.title)[1]]
    if None in signs or not {-1, 1} <= set(signs):
        return np.ones(len(layers.values))
    return np.array([*signs, 1])[layers.values]


def _groups_pay(inputs: ModelInputs, labels: np.ndarray) -> bool:
    """Groups that were asked for by number, or found by a bare likelihood, may well describe noise."""
    model = inputs.model if inputs.model.takes_columns else MODELS[DEFAULT_MODEL]
    return inputs.entropy([labels], model) < inputs.entropy([inputs.rules.types], model)
