"""Reading a column of times, and cutting it into snapshots."""
