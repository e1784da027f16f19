"""Text that the package shows: wording, progress bars and a notebook's summary cards."""
