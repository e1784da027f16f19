"""Code that the parsers of several formats share."""
