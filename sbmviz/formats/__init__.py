"""Reading networks from files and from other libraries' objects. `sources.py` is the way in."""

from sbmviz.formats.catalog import FORMATS

__all__ = ["FORMATS"]
