"""Reading networks from files and from other libraries' objects."""

from sbmviz.formats.reading import FORMATS
from sbmviz.formats.sources import Preview, as_network, preview, read_network

__all__ = ["FORMATS", "Preview", "as_network", "preview", "read_network"]
