"""Reading networks from files and from other libraries' objects. `sources.py` is the way in."""
