"""The colours of groups, which are the same on screen and in every download."""
