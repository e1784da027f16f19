"""Penalties that choose the number of groups for a bare likelihood."""

import numpy as np
from scipy.special import xlogy

from sbm_engine.models.catalog import Model
from sbm_engine.models.recount import BlockCounts
from sbm_engine.models.special import log_multisets


def penalty(criterion: str, model: Model, edges: np.ndarray, directed: bool, labels: np.ndarray) -> float:
    """What the criterion adds to the entropy, in nats."""
    blocks = BlockCounts(edges, directed, labels)
    cells, groups, nodes = blocks.n_cells, blocks.n_groups, blocks.n_items
    if criterion == "aic":
        return cells + groups * (2 if model.degree_corrected else 1)
    if criterion == "bic":
        return float(1.5 * cells * np.log(nodes))
    if criterion == "mdl-2013":
        # E h(P/E), written so that it holds without edges too.
        both = blocks.n_edges + cells
        matrix = xlogy(both, both) - xlogy(cells, cells) - xlogy(blocks.n_edges, blocks.n_edges)
        return float(matrix + nodes * np.log(groups))
    total = log_multisets(cells, blocks.n_edges) + log_multisets(groups, nodes) + blocks.log_orders()
    if model.degree_corrected:
        total += sum(xlogy(blocks.sizes, blocks.sizes).sum() - xlogy(each, each).sum() for each in blocks.histograms())
    return float(total)
