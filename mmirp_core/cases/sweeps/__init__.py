"""One or two parameters over a range of values. Each point is a case."""
