"""Every setting, declared once. The checks, signatures, docstrings, flags, controls and manual all derive from these.

Nothing here imports numpy, so that `sbmviz --help` answers at once.
"""
