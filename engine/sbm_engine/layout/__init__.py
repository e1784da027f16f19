"""Where to draw nodes and groups. Plain numpy and scipy, so a picture never waits for a compiler."""
