"""Background work: the queue, the jobs and a class's limits."""
