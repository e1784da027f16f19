"""Groups in time. A history is a table of labels by snapshot and node, and an item is one of its entries."""
