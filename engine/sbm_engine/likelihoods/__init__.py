"""What weights, layers and node attributes cost, given the groups: each file has one formula, compiled and in numpy."""
