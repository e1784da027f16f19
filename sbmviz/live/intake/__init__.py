"""How a network reaches the dashboard: uploads, generators, and a note of where each came from."""
