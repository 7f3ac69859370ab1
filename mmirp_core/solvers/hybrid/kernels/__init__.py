"""The compiled search: simulated annealing on routes, with quantities from a min-cost flow.

records.py has the data and its shapes; anneal.py has the loop, and is the place to start.
entries.py is the way in from Python.
"""
