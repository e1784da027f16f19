"""The experiments of the four papers: what each one measures, draws and tabulates."""
