"""Scenarios and sweeps as words and tables, for the dashboard and the command line alike."""
