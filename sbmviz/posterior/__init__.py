"""Several chains, whether to believe them, and what they say together."""
