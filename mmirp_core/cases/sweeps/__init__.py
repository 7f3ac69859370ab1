"""One or two parameters over a range of values, each point solved by the batch runner."""
