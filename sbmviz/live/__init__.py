"""Inference in the background, published as immutable snapshots. Nothing here knows about Panel."""
