"""Instances as tables: workbooks and CSV files, ours or somebody else's."""
