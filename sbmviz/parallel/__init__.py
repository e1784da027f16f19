"""Running work on threads, process pools or Dask, and stopping it early."""
