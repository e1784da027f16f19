"""The kernels behind the hooks of `state/extension.py`. They are compiled when a run first needs them."""
