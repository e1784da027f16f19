"""A partition in the form that kernels read and change."""
