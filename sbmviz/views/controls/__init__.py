"""The views that steer a run."""
