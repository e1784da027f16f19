"""One file for each format. A parser turns bytes or an object into a `Draft`, or into a `Table` for `tables/`."""
