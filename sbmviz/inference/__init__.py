"""`fit`, `Chain` and `entropy`. All input is checked here, because the engine checks nothing."""
