"""MAGA taken apart on a small instance, with the solver's own code."""
