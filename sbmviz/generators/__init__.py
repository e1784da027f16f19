"""Random networks with known groups, which each carries in the node attribute "planted"."""

from sbmviz.generators.blocks import block_model, from_fit
from sbmviz.generators.changing import changing_groups
from sbmviz.generators.degree_corrected import karrer_newman
from sbmviz.generators.lfr_benchmark import lfr
from sbmviz.generators.planted import circular_multipartite, girvan_newman, planted_partition
from sbmviz.generators.thresholds import detectability_threshold, mdl_threshold

__all__ = [
    "block_model",
    "changing_groups",
    "circular_multipartite",
    "detectability_threshold",
    "from_fit",
    "girvan_newman",
    "karrer_newman",
    "lfr",
    "mdl_threshold",
    "planted_partition",
]
