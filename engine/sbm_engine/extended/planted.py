"""The assortative model's one term that is not a sum over groups: it depends on B and on the edges within groups."""

from sbm_engine.jit import inline, routine
from sbm_engine.models.terms import log_choose, log_factorial, log_of
from sbm_engine.state.bundle import Bundle, edges_to
from sbm_engine.state.level import Level


@routine
def planted_cost(level: Level, n_groups: int, inner: int) -> float:
    if n_groups == 1:
        return 0.0
    terms, outer = level.terms, level.extension.n_edges - inner
    between = log_of(terms, n_groups * (n_groups - 1) >> 1 - level.shift)
    cost = log_of(terms, inner + outer + 1) + outer * between - log_factorial(terms, outer)
    return cost + log_choose(terms, n_groups + inner - 1, inner)


@inline
def inner_gain(level: Level, bundle: Bundle, target: int) -> int:
    """How many more edges lie within groups after the move."""
    outs, ins = edges_to(bundle, target, level.shift)
    return outs - bundle.own_out + level.shift * (ins - bundle.own_in)
