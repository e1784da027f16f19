"""What weights, layers and node attributes cost, given the groups: one formula a file, with its twin in numpy."""
