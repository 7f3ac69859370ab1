"""Work that outlives a page: the run database, a plan's records and the workspace file."""
