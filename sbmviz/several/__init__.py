"""Models in which a node may have several groups: at once, or one after another."""
