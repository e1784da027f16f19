"""Funke and Becker 2019, on the benchmark runner."""
