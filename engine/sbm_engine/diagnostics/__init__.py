"""Statistics of traces and partitions."""
