"""The page's look and its building blocks. None of them knows about a run."""
