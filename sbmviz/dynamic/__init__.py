"""Groups in time, where a node may change its group from one snapshot to the next."""
