"""The Compare tab: several models or methods on one network."""
