"""Many solves that answer one question, and the batch runner that they share."""
