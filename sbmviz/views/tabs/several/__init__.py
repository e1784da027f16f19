"""The tabs for overlapping groups and for groups in time."""
