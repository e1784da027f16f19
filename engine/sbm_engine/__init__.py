"""Stochastic block model inference on arrays: compiled samplers, searches and diagnostics."""
