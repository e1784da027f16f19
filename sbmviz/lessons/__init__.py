"""Guided lessons on the real engine. Each is a generator of frames, and knows nothing of how they are drawn."""
