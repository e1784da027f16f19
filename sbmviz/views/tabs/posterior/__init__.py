"""The Posterior tab: whether the running chains agree, and what they say together."""
