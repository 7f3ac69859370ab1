"""The HTML report: one file with no script and no request, which prints a sheet a trip."""
