"""Solves that outlive a page: the SQLite store, the worker process and its supervisor."""
