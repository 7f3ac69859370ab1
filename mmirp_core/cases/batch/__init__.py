"""Keyed tasks, run on local processes or a Dask cluster. See `runner`."""
