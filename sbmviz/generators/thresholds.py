"""The strengths above which planted groups can be found (Peixoto 2014, Sec. IV)."""

import math

from scipy.optimize import brentq
from scipy.special import xlogy

from sbmviz.options.checks import integer, number, one_of

_STRUCTURES = ("planted_partition", "circular_multipartite")


def detectability_threshold(n_groups: int, mean_degree: float, *, structure: str = "planted_partition") -> float | None:
    """The Kesten-Stigum strength c*, below which large planted groups cannot be told from chance.

    Parameters
    ----------
    n_groups : int
        The number of planted groups.
    mean_degree : float
        2E/N.
    structure : str, default "planted_partition"
        Or "circular_multipartite".

    Returns
    -------
    float or None
        None if no strength up to 1 is enough.

    Examples
    --------
    >>> import sbmviz
    >>> round(sbmviz.generators.detectability_threshold(10, 10), 3)
    0.385
    """
    _check(n_groups, mean_degree, structure)
    if not mean_degree:
        return None
    if structure == "planted_partition":
        strength = (1 + (n_groups - 1) / math.sqrt(mean_degree)) / n_groups
    else:
        # The walk between groups has the eigenvalues c cos(2πj / B); the largest in size must reach 1 / √k.
        strength = 1 / math.sqrt(mean_degree) / (math.cos(math.pi / n_groups) if n_groups % 2 else 1)
    return strength if strength <= 1 else None


def mdl_threshold(n_groups: int, mean_degree: float, *, structure: str = "planted_partition") -> float | None:
    """The strength above which the planted groups shorten the description (Peixoto 2014, Eq. 7).

    Parameters
    ----------
    n_groups : int
        The number of planted groups.
    mean_degree : float
        2E/N.
    structure : str, default "planted_partition"
        Or "circular_multipartite".

    Returns
    -------
    float or None
        None if no strength up to 1 is enough.

    Examples
    --------
    >>> import sbmviz
    >>> round(sbmviz.generators.mdl_threshold(10, 10), 3)
    0.477
    """
    _check(n_groups, mean_degree, structure)
    planted = structure == "planted_partition"
    favoured = 1 if planted else min(2, n_groups - 1)

    def saving(strength: float) -> float:
        share = strength if planted else strength + (1 - strength) * favoured / n_groups
        information = xlogy(share, share * n_groups / favoured)
        information += xlogy(1 - share, (1 - share) * n_groups / (n_groups - favoured))
        return mean_degree * information - 2 * math.log(n_groups)

    return float(brentq(saving, 1 / n_groups if planted else 0, 1)) if saving(1) >= 0 else None


def _check(n_groups: int, mean_degree: float, structure: str) -> None:
    integer("n_groups", n_groups, 2)
    number("mean_degree", mean_degree, 0, 1e9)
    one_of("structure", structure, _STRUCTURES)
