"""The run behind a dashboard: its settings, its worker thread, and the snapshots that it publishes."""
