"""Background work: the queue, the worker process and a class's limits."""
