"""Overlapping groups, where a node may belong to several at once."""
