"""The paper's modified adaptive genetic algorithm. docs/method.md lists our readings of it."""
