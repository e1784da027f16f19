"""Overlapping groups (Ball, Karrer and Newman 2011): each edge has one group, and a node has those of its edges."""
