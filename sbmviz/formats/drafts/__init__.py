"""A network as a parser found it, and the rules on direction, weights and repeats that finish it."""
