"""Opening what was saved."""

import os
from importlib import import_module
from typing import IO, Any

from sbmviz.formats.archive import read_archive

_KINDS = {"fit": ("result", "Fit"), "chain": ("chain", "Chain"), "posterior": ("posterior", "Posterior")}


def load(path: str | os.PathLike[str] | bytes | IO[bytes]) -> Any:
    """The Fit, Chain or Posterior in a .sbm file. Loading runs no code from the file."""
    archive = read_archive(path)
    if archive.kind not in _KINDS:
        raise ValueError(f"This file holds a {archive.kind!r}, which this sbmviz does not know. Upgrade sbmviz.")
    module, name = _KINDS[archive.kind]
    saved_type = getattr(import_module(f"sbmviz.{module}"), name)
    try:
        return saved_type.from_archive(archive)
    except (LookupError, TypeError, ValueError, OverflowError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise ValueError(f"This saved {archive.kind} is damaged: {cause}. Save or copy it again.") from error
