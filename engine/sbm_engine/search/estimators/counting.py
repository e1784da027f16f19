"""Recording an estimate and choosing its number of groups, and the spectral method, which counts them itself."""

from collections.abc import Callable

import numpy as np

from sbm_engine.chunked_sweeps import Pass
from sbm_engine.search.bracket import scan
from sbm_engine.search.catalog import METHODS
from sbm_engine.search.estimators.bethe import bethe_clusters, spectrum
from sbm_engine.search.points import Estimate
from sbm_engine.search.search_state import SearchState


def most_groups(search: SearchState) -> int:
    graph = search.graph
    return METHODS[search.plan.method].most_groups(graph.n_nodes, len(graph.edges), given=False)


def show(search: SearchState, scores: np.ndarray) -> None:
    """Put each node in its best group. At a fixed B, a group that nobody prefers takes the node that suits it most."""
    labels = scores.argmax(axis=1)
    sizes = np.bincount(labels, minlength=scores.shape[1])
    for group in np.flatnonzero(sizes == 0) if search.plan.n_groups else ():
        node = np.where(sizes[labels] > 1, scores[:, group], -np.inf).argmax()
        sizes[labels[node]] -= 1
        labels[node], sizes[group] = group, 1
    search.assign([(np.cumsum(sizes > 0) - 1)[labels]])
    if METHODS[search.plan.method].soft:
        kept = scores[:, sizes > 0].astype(float)
        search.memberships = kept / kept.sum(axis=1, keepdims=True)


def estimate(search: SearchState, with_groups: Callable[[int], Estimate]) -> Pass:
    """At the given number of groups, or else where the model's score leads from the Bethe Hessian's count."""
    search.phase, graph, guess, most = "searching", search.graph, None, most_groups(search)
    if not (search.plan.n_groups or search.plan.start):
        guess = min((yield from spectrum(graph.edges, graph.n_nodes, None, most, search.generator)).n_groups, most)

    def attempt(n_groups: int) -> Pass:
        show(search, np.ones((graph.n_nodes, 1)) if n_groups == 1 else (yield from with_groups(n_groups)))

    yield from scan(search, attempt, most, guess)


def spectral(search: SearchState) -> Pass:
    """Spectral clustering: k-means on the eigenvectors of the Bethe Hessian."""
    graph, generator, most = search.graph, search.generator, most_groups(search)
    if search.plan.fixed:
        yield from estimate(search, lambda n_groups: bethe_clusters(graph, n_groups, generator))
        return
    search.phase = "searching"
    found = yield from spectrum(graph.edges, graph.n_nodes, None, most, generator)
    show(search, (yield from found.clusters(min(found.n_groups, most), generator)))
    # The method's own count is kept, even if the model prefers one group.
    search.best = None
    search.keep()
