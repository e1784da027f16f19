"""The views that draw a run. Each can stand alone in a notebook."""
