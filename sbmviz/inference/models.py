"""The models by name, and the entropy of a given partition."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sbm_engine.models.catalog import OBJECTIVES, Family
from sbm_engine.models.recount import recount
from sbm_engine.partitions import count_groups, padded, without_repeats
from sbmviz import checks
from sbmviz.formats import as_network
from sbmviz.network import Network


class Model(NamedTuple):
    name: str
    title: str
    summary: str
    review_name: str  # in Funke and Becker 2019
    nested: bool
    degree_corrected: bool
    needs_groups: bool
    simple_only: bool
    description_length: bool  # the entropies of these models can be compared with each other


_TEXTS = {
    "dc": (
        "Degree-corrected",
        "Groups nodes by how they connect, whatever their degrees. A good first choice.",
        "DCPUH",
    ),
    "dc-uniform": ("Degree-corrected, uniform prior", "Degree-corrected, with all degree sequences alike.", "DCPU"),
    "plain": ("Plain", "Expects the nodes of a group to have similar degrees, so hubs form their own groups.", "SPC"),
    "nested-dc": ("Nested, degree-corrected", "Groups of groups. Resolves small groups in large networks.", "HDCPUH"),
    "nested-dc-uniform": ("Nested, uniform prior", "Groups of groups, with all degree sequences alike.", "HDCPU"),
    "nested-plain": ("Nested, plain", "Groups of groups, without degree correction.", "HSPC"),
    "dc-poisson": ("Degree-corrected Poisson", "The Poisson model of Peixoto 2020, Eq. 6.", ""),
    "newman-reinert": ("Newman-Reinert", "A Bayesian Poisson model that chooses the number of groups.", "SNR"),
    "newman-reinert-dc": ("Newman-Reinert, degree-corrected", "Newman-Reinert with degree correction.", "DCNR"),
    "icl-jeffreys": ("Exact ICL, Jeffreys prior", "Integrated complete likelihood, for simple graphs.", "ICLexJ"),
    "icl-uniform": ("Exact ICL, uniform prior", "Integrated complete likelihood with flat priors.", "ICLexU"),
    "karrer-newman": ("Karrer-Newman", "A bare likelihood: give the number of groups, or a criterion.", "SKN"),
    "karrer-newman-dc": ("Karrer-Newman, degree-corrected", "The bare likelihood with degree correction.", "DCKN"),
    "microcanonical": ("Microcanonical entropy", "The entropy of Peixoto 2014, for simple graphs.", ""),
    "microcanonical-dc": ("Microcanonical, degree-corrected", "The degree-corrected entropy of Peixoto 2014.", "DCP"),
}
MODELS = {
    name: Model(
        name,
        *_TEXTS[name],
        kind.nested,
        kind.degree_corrected,
        kind.needs_groups,
        kind.simple_only,
        kind.family is Family.BAYESIAN,
    )
    for name, kind in OBJECTIVES.items()
}
CRITERIA = {
    "mdl": "Minimum description length, as in Funke and Becker 2019.",
    "mdl-2013": "Minimum description length, as in Peixoto 2014.",
    "aic": "Akaike's information criterion, which tends to choose too many groups.",
    "bic": "The Bayesian information criterion.",
}


def entropy(net: Any, labels: Any, model: str = "dc") -> float:
    """The entropy of a partition in nats; lower is better.

    `labels` has one label of any kind per node, or maps node names to labels. A nested model takes a list of
    levels, each of which labels the groups of the one below.
    """
    network = as_network(net)
    chosen = check_model(network, model)
    return recount(OBJECTIVES[model], network.edges, network.directed, check_levels(network, labels, chosen))


def check_model(network: Network, name: str) -> Model:
    model = MODELS[checks.one_of("model", name, MODELS)]
    if model.simple_only and not network.is_simple:
        raise ValueError(
            f"The model {name} needs a network without self-loops or repeated edges. "
            "Simplify it first, with net.simplified(), or choose another model."
        )
    return model


def check_levels(network: Network, labels: Any, model: Model) -> list[np.ndarray]:
    """Labels or levels as codes from 0 without gaps. A hierarchy ends in one level with a single group."""
    given = _as_levels(network, labels)
    if len(given) > 1 and not model.nested:
        raise ValueError(f"The model {model.name} takes one label per node, not {len(given)} levels. Pass the first.")
    levels: list[np.ndarray] = []
    used = np.arange(network.n_nodes)
    for depth, values in enumerate(given):
        if depth and len(values) != len(used) and used.dtype.kind in "iu" and 0 <= used[0] <= used[-1] < len(values):
            # The level below skips some numbers, and this one has entries for them too.
            values = values[used]
        if len(values) != len(used):
            what = f"groups of level {depth - 1}" if depth else "nodes"
            raise ValueError(f"There are {len(values):,} labels for the {len(used):,} {what}; give one label each.")
        if pd.isna(values).any():
            raise ValueError(f"Label {int(pd.isna(values).argmax()):,} is missing; every node needs a group.")
        codes, used = pd.factorize(values, sort=True)
        levels.append(codes.astype(np.int32))
    if not model.nested:
        return levels
    levels = without_repeats(levels)
    return padded(levels, len(levels) + (len(levels) == 1 or count_groups(levels[-1]) > 1))


def _as_levels(network: Network, labels: Any) -> list[np.ndarray]:
    if isinstance(labels, Mapping):
        missing = [name for name in network.names.tolist() if name not in labels]
        if missing:
            raise ValueError(f"There is no label for the node {missing[0]!r}; every node needs a group.")
        labels = [labels[name] for name in network.names.tolist()]
    if isinstance(labels, str | bytes) or not hasattr(labels, "__len__"):
        raise ValueError(f"labels must be a list or array with one label per node, not {labels!r}.")
    stacked = isinstance(labels, list | tuple) and len(labels) > 0 and np.ndim(labels[0]) > 0
    levels = [np.asarray(level) for level in (labels if stacked else [labels])]
    for level in levels:
        if level.ndim != 1:
            raise ValueError(f"Labels must be one row, or a list of rows, not an array of shape {level.shape}.")
    return levels
