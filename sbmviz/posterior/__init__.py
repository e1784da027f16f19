"""Several chains, whether to believe them, and what they say together."""

from sbmviz.posterior.modes import Mode
from sbmviz.posterior.pooled import Posterior
from sbmviz.posterior.sampling import sample

__all__ = ["Mode", "Posterior", "sample"]
