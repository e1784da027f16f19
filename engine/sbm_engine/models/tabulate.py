"""Turning an objective into the tables that the kernels read."""

from functools import cache
from typing import Any

import numpy as np
from scipy.special import gammaln, xlogy

from sbm_engine.models import special
from sbm_engine.models import terms as kinds
from sbm_engine.models.catalog import Family, Model
from sbm_engine.models.priors import count_prior, edge_prior
from sbm_engine.models.terms import Terms


def _on_grid(values: np.ndarray) -> np.ndarray:
    """Multiples of 2⁻³⁴ add up exactly in any order, so a rebuilt or loaded chain repeats to the last bit."""
    return np.round(values * 2.0**34) / 2.0**34


@cache
def _shared_tables() -> dict[str, np.ndarray]:
    numbers = np.arange(special.TABLE_SIZE)
    return {"log_factorials": _on_grid(special.log_factorial(numbers)), "logs": np.log(np.maximum(numbers, 1))}


def upper_terms(directed: bool) -> Terms:
    """The terms of every level of a hierarchy but the lowest."""
    return Terms(directed=directed, size_kind=kinds.SIZE_FACTORIAL, cell_kind=kinds.CELL_MULTISET, **_shared_tables())


def node_terms(model: Model, n_nodes: int, n_edges: int, directed: bool) -> Terms:
    """The terms of the lowest level, up to a constant that does not depend on the partition."""
    groups = np.maximum(np.arange(n_nodes + 2.0), 1)
    fields = _FAMILIES[model.family](model, n_nodes, n_edges, directed, groups)
    usual = {"diagonal": fields.get("cell", []), "loop_cost": kinds.LN2}
    return Terms(directed=directed, **usual | fields, **_shared_tables())


def _bayesian(model: Model, n_nodes: int, n_edges: int, directed: bool, groups: np.ndarray) -> dict[str, Any]:
    edges = edge_prior(model, special.cell_total(groups, directed), n_edges)
    fields = {
        "size_kind": kinds.SIZE_FACTORIAL,
        "ends_kind": kinds.ENDS_UNIFORM if model.degree_corrected else kinds.ENDS_PLAIN,
        "cell": _on_grid(-special.log_factorial(np.arange(2 * n_edges + 1))),
        "by_group_count": edges + special.log_choose(n_nodes - 1, np.minimum(groups, n_nodes) - 1),
    }
    if model.degree_histograms:
        fields.update(ends_kind=kinds.ENDS_HISTOGRAM, exact_q=special.exact_log_q())
        fields.update(szekeres=special.szekeres_grid().ravel())
    return fields


def _planted(model: Model, n_nodes: int, n_edges: int, directed: bool, groups: np.ndarray) -> dict[str, Any]:
    """Cells between groups cost nothing each. What their total costs is in `extended/planted.py`."""
    fields = _bayesian(model, n_nodes, n_edges, directed, groups)
    return fields | {"diagonal": fields["cell"], "cell": np.zeros(2 * n_edges + 1)}


def _values(model: Model, n_nodes: int, n_edges: int, directed: bool, groups: np.ndarray) -> dict[str, Any]:
    return {
        "size_kind": kinds.SIZE_FACTORIAL,
        "cell": np.zeros(2 * n_edges + 1),
        "loop_cost": 0.0,
        "by_group_count": special.log_choose(n_nodes - 1, np.minimum(groups, n_nodes) - 1),
    }


def _newman_reinert(model: Model, n_nodes: int, n_edges: int, directed: bool, groups: np.ndarray) -> dict[str, Any]:
    return {
        "size_kind": kinds.SIZE_FACTORIAL,
        "ends_kind": kinds.ENDS_NEWMAN_REINERT if model.degree_corrected else kinds.NO_ENDS,
        "cell_kind": kinds.CELL_NEWMAN_REINERT,
        "density": n_edges * (1 if directed else 2) / n_nodes**2,
        "by_group_count": count_prior(model, n_nodes, groups),
    }


def _icl(model: Model, n_nodes: int, n_edges: int, directed: bool, groups: np.ndarray) -> dict[str, Any]:
    weights = groups / 2 if model.jeffreys else groups
    return {
        "size_kind": kinds.SIZE_JEFFREYS if model.jeffreys else kinds.SIZE_FACTORIAL,
        "cell_kind": kinds.CELL_JEFFREYS if model.jeffreys else kinds.CELL_UNIFORM,
        "by_group_count": gammaln(n_nodes + weights) - gammaln(weights),
    }


def _likelihood(model: Model, n_nodes: int, n_edges: int, directed: bool, groups: np.ndarray) -> dict[str, Any]:
    if model.cells_use_sizes:
        return {"cell_kind": kinds.CELL_BINARY, "by_group_count": np.zeros_like(groups)}
    counts = np.arange(2 * n_edges + 1.0)
    return {
        "ends_kind": kinds.ENDS_KARRER_NEWMAN if model.degree_corrected else kinds.ENDS_PLAIN,
        "cell": _on_grid(-xlogy(counts, counts)),
        "by_group_count": np.zeros_like(groups),
    }


_FAMILIES = {
    Family.BAYESIAN: _bayesian,
    Family.NEWMAN_REINERT: _newman_reinert,
    Family.ICL: _icl,
    Family.KARRER_NEWMAN: _likelihood,
    Family.MICROCANONICAL: _likelihood,
    Family.PLANTED: _planted,
    Family.VALUES: _values,
}
