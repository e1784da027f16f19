"""Whether a column of weights or layers says anything about the groups.

One that does not still costs each pair of groups its own distribution, and so would merge groups that the edges show.
"""

import math
from typing import Any

import numpy as np

from sbm_engine.models.catalog import DEFAULT_MODEL
from sbm_engine.models.extras import Term
from sbmviz.inference.uses import Uses
from sbmviz.network import Network
from sbmviz.options import WorkOptions, checked

# Odds of 20 to 1. A smaller difference is also within what two searches differ by.
CLEAR_NATS = 3.0
# Each of the two searches may take this share of a run's time limit.
_TIME_SHARE = 1 / 8


def is_informative(network: Network, option: str, title: str, **work: Any) -> bool:
    """Unless a fit that ignores the column is clearly better. Most real columns pass before any search."""
    # `fit` imports this file, through the rule for defaults.
    from sbmviz.inference.fitting import fit_within

    sides, directed = {"types": network.recognised.sides}, network.directed
    uses = Uses(network, DEFAULT_MODEL, sides | {option: title})
    (term,), types = uses.extras.terms, uses.rules.types
    if not term.sheets:
        return False
    blind = term.recount(types, directed)
    if blind - term.recount(2 * types + _high_nodes(term, network.n_nodes), directed) > network.n_nodes * math.log(2):
        return True
    limit = checked(WorkOptions, work)["time_limit"]
    common: dict[str, Any] = sides | {"seed": 0, "threads": work["threads"]}

    def search(**column: Any) -> tuple[float, float]:
        """The entropy found, and what the column saves under those groups."""
        found = fit_within(network, DEFAULT_MODEL, limit and limit * _TIME_SHARE, **common, **column)
        if found.interrupted and limit is None:
            raise KeyboardInterrupt
        return found.entropy, blind - term.recount(found.labels, directed)

    without, saving = search()
    if saving > -CLEAR_NATS:
        return True
    entropy, saving = search(**{option: title})
    return saving > 0 and entropy < without + blind + CLEAR_NATS


def _high_nodes(term: Term, n_nodes: int) -> np.ndarray:
    """1 for the nodes whose values are above the mean. Naming them costs at most ln 2 a node."""
    signal = term.signals[0] - term.signals[0].mean()
    return (np.bincount(term.sheets[0].pairs.ravel(), signal.repeat(2), n_nodes) > 0).astype(np.int32)
