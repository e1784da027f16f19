"""Stand-ins for log and exp, read off the bits of a double. They are used only where the chain stays exact."""

import numpy as np

from sbm_engine.jit import inline
from sbm_engine.models.terms import LN2


@inline
def log_floor(value: float) -> float:
    """At most ln(value), and less than ln 2 below it."""
    return float((np.float64(value).view(np.int64) >> 52) - 1023) * LN2


@inline
def rough_exp(value: float) -> float:
    """Within 0.4% of exp(value), for |value| < 700."""
    bits = np.int64(value * (2.0**52 / LN2) + 1023 * 2.0**52)
    fraction = float(bits & 2**52 - 1) * 2.0**-52
    power = np.int64(bits >> 52 << 52).view(np.float64)
    return float(power * (1 + fraction * (0.6565 + 0.3435 * fraction)))
