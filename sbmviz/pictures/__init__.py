"""Each picture of a result, defined once for notebooks, exports and the dashboard."""
