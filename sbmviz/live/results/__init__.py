"""What is made from a run on request: comparisons, tables of members, and files to download."""
