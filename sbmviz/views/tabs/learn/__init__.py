"""The Learn tab, which plays the lessons of `sbmviz.lessons`."""
