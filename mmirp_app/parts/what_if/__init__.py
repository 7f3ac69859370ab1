"""The pieces of the Scenarios, Compare and Sweeps pages."""
