"""The problem: instances, plans, and the one evaluator of cost and rules."""
