"""Deciding what a table holds: its header, whether it is a matrix or a list of edges, and its columns' roles."""
