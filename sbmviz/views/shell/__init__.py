"""What surrounds the tabs: the header, the drawing loop, and the ties to a browser or a notebook."""
