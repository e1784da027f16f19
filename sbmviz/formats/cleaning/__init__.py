"""The rules on direction, weights, repeated edges and similar names that turn any parser's `Draft` into a network."""
