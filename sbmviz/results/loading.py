"""Opening what was saved."""

import os
from typing import IO

import sbmviz
from sbmviz.storage.archive import read_archive
from sbmviz.typing import AnyResult

_KINDS = {"fit": "Fit", "chain": "Chain", "posterior": "Posterior", "overlap": "Overlap", "dynamic": "Dynamic"}


def load(path: str | os.PathLike[str] | bytes | IO[bytes]) -> AnyResult:
    """Open a .sbm file. Loading runs no code from the file.

    Parameters
    ----------
    path : str, path, bytes or binary file
        What `save` wrote, in this release or an earlier one.

    Returns
    -------
    Fit, Chain, Posterior, Overlap or Dynamic
        Whichever was saved, with its network.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> result.save("football.sbm")
    >>> sbmviz.load("football.sbm").n_groups
    10
    """
    archive = read_archive(path)
    if archive.kind not in _KINDS:
        raise ValueError(f"This file holds a {archive.kind!r}, which this sbmviz does not know. Upgrade sbmviz.")
    try:
        return getattr(sbmviz, _KINDS[archive.kind]).from_archive(archive)
    except (LookupError, TypeError, ValueError, OverflowError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise ValueError(f"This saved {archive.kind} is damaged: {cause}. Save or copy it again.") from error
