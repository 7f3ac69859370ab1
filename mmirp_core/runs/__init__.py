"""Work that outlives a page: the SQLite store, the queue of worker processes and the workers."""
