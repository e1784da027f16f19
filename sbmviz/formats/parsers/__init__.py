"""One parser for each kind of source. Each turns bytes or an object into a `Draft`, or into a `Table` to be read."""
