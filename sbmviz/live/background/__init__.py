"""Threads for one-off work, and the sharing of cores between everything that runs."""
