"""Spectral clustering: k-means on the eigenvectors of the Bethe Hessian."""

from sbm_engine.chunked_sweeps import Pass
from sbm_engine.search.estimators.bethe import bethe_clusters, spectrum
from sbm_engine.search.estimators.counting import estimate, most_groups, show
from sbm_engine.search.search_state import SearchState


def spectral(search: SearchState) -> Pass:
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
