"""Reading networks from files and from other libraries' objects. The entry point is `sources.py`."""
