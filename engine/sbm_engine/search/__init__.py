"""Kernels and drivers that minimise the entropy."""
