"""Keyed tasks, run on local processes or a Dask cluster, and saved as they end. See `runner`."""
