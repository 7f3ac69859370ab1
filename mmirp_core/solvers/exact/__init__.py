"""The exact method and lower bounds. docs/exact.md gives the mathematics."""
