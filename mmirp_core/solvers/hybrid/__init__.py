"""A genetic algorithm whose offspring are improved by compiled kernels. See docs/method.md."""
