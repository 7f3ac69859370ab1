"""A generation's four choices: selection, crossover, mutation and survival.

Each file has a protocol and its variants, the default first. A variant's name is the value of the
parameter that chooses it. `own` checks a function that a user gives in place of a name.
"""
