"""Communities by modularity, made from a block model's groups, and the tests that keep chance and roles out."""
