"""Communities by modularity, made from a block model's groups, with tests that rule out noise and roles."""
