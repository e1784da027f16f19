"""The columns that a run could use, the roles that each can play, and the settings that follow from a choice."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from sbm_engine.likelihoods.catalog import CORRELATION, DISTRIBUTIONS, DOMAINS
from sbm_engine.models.catalog import MODELS
from sbmviz.inference import columns
from sbmviz.inference.correlations import is_correlation
from sbmviz.inference.data_used import NOUNS
from sbmviz.inference.defaults import BARE, with_recognised
from sbmviz.inference.inputs import column_titles, takes, used
from sbmviz.live.running.settings import RunSettings
from sbmviz.network import Network

# Numbers with more values than this are measurements, and no codes of layers or types.
FEW_VALUES = 12
MOST_LISTED = 60


class Role(NamedTuple):
    """One of the five options, and for a covariate its family."""

    option: str
    family: str = ""

    @property
    def title(self) -> str:
        return NOUNS[self.option] + (f": {DISTRIBUTIONS[self.family].title.lower()}" if self.family else "")


class UsableColumn(NamedTuple):
    """Ticking it chooses the first role. `source` is the edge column behind it, which may be used only once."""

    title: str
    roles: tuple[Role, ...]
    source: str | None = None

    def role(self, inputs: Mapping[str, Any]) -> Role | None:
        """The role that it plays in these settings."""
        return next((role for role in self.roles if role in _played(self.title, inputs)), None)


def inventory(network: Network, inputs: Mapping[str, Any]) -> list[UsableColumn]:
    """Edge columns, then node attributes. What is in use is always there, even in a role that is not on offer."""
    edges, nodes = list(network.edge_attributes), list(network.attributes)
    found = []
    for place, title in enumerate(edges):
        signs = f"sign({title})"
        roles, signed = _edge_roles(network, title) if place < MOST_LISTED else ([], False)
        roles += [role for role in _played(title, inputs) if role.option in ("covariates", "layers")]
        found.append(UsableColumn(title, tuple(dict.fromkeys(roles)), title))
        if signs not in edges and (signed or inputs.get("layers") == signs):
            found.append(UsableColumn(signs, (Role("layers"),), title))
    for place, title in enumerate(nodes):
        roles = _node_roles(network, title) if place < MOST_LISTED else []
        roles += [role for role in _played(title, inputs) if role.option not in ("covariates", "layers")]
        found.append(UsableColumn(title, tuple(dict.fromkeys(roles))))
    return [usable for usable in found if usable.roles]


def with_role(inputs: Mapping[str, Any], usable: UsableColumn, role: Role | None) -> dict[str, Any]:
    """All five options, after the column takes a role or is unticked. Whatever stood in its way is unticked."""
    title, covariates, metadata = usable.title, dict(inputs.get("covariates") or {}), list(inputs.get("metadata") or [])
    single = {option: inputs.get(option) for option in ("layers", "types", "pins")}
    if usable.source is not None:
        covariates.pop(usable.source, None)
        if single["layers"] in (usable.source, f"sign({usable.source})"):
            single["layers"] = None
    else:
        metadata = [other for other in metadata if other != title]
        single |= {option: None for option in ("types", "pins") if single[option] == title}
    if role is not None and role.family:
        covariates[title] = role.family
    elif role is not None and role.option == "metadata":
        metadata.append(title)
    elif role is not None:
        single[role.option] = title
    return single | {"covariates": covariates or None, "metadata": metadata or None}


def under_model(network: Network, settings: RunSettings, model: str) -> dict[str, Any]:
    """The inputs after a change of model. As in `fit`, recognised columns are off if the model cannot take them."""
    inputs, (old, new) = dict(settings.inputs), (MODELS[settings.model], MODELS[model])
    for option in BARE:
        if not takes(new, option) and set(column_titles(option, inputs.get(option)) or []) <= set(network.recognised):
            inputs[option] = None
        elif takes(old, option):
            inputs.setdefault(option, False)
    # A log that is open with all its rows stays so.
    return inputs if network.recognised.log else with_recognised(network, model, inputs).options


def conflict(model: str, inputs: Mapping[str, Any]) -> str:
    """Why the model and the inputs do not go together, in the words of the controls, or nothing if they do."""
    chosen, given = MODELS[model], used(inputs)
    if refused := [option for option in given if not takes(chosen, option)]:
        return f"The model “{chosen.title}” cannot use {' or '.join(NOUNS[option] for option in refused)}."
    if chosen.needs_values and not given.keys() & {"covariates", "layers"}:
        return f"The model “{chosen.title}” needs weights or layers."
    return ""


def _played(title: str, inputs: Mapping[str, Any]) -> list[Role]:
    roles = [Role(option) for option in ("layers", "types", "pins") if inputs.get(option) == title]
    if title in (inputs.get("metadata") or ()):
        roles.append(Role("metadata"))
    family = (inputs.get("covariates") or {}).get(title)
    return [*roles, Role("covariates", family)] if family else roles


def _edge_roles(network: Network, title: str) -> tuple[list[Role], bool]:
    """The roles that an edge column can play, and whether its values have both signs."""
    column = network.edge_attributes[title]
    if not columns.is_numeric(column) or column.dtype.kind == "b":
        return [Role("layers")] if 1 < len(columns.categories(column)[1]) <= columns.MOST_CATEGORIES else [], False
    values = columns.numbers(network, title)
    values = values[~np.isnan(values)]
    if not len(values) or values.min() == values.max():
        return [], False
    with np.errstate(invalid="ignore"):
        fitting = {domain for domain, test in DOMAINS.items() if test(values).all()}
    roles = [Role("covariates", name) for name, family in DISTRIBUTIONS.items() if family.takes in fitting]
    roles = [role for role in roles if role.family != CORRELATION or is_correlation(network, title)]
    few = len(np.unique(values[:1000])) <= FEW_VALUES and len(np.unique(values)) <= FEW_VALUES
    return [*roles, Role("layers")] if few else roles, bool(values.min() < 0 < values.max())


def _node_roles(network: Network, title: str) -> list[Role]:
    values = network.attributes[title]
    codes, names = columns.categories(values)
    gaps, measured = bool((codes < 0).any()), columns.is_numeric(values) or values.dtype.kind in "mM"
    # A label that every node has for itself is a name, and no evidence.
    if len(names) < 2 or (len(names) == network.n_nodes and not measured):
        return []
    few = len(names) <= FEW_VALUES
    roles = [Role("metadata"), Role("pins" if gaps else "types")] if few else [Role("metadata")]
    two_modes = len(names) == 2 and not gaps and (codes[network.edges].sum(axis=1) == 1).all()
    return roles[::-1] if two_modes else roles
