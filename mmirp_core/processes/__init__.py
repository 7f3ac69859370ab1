"""Child processes: `child` starts one and talks to it, and `worker` is what runs in it."""
