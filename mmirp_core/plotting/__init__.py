"""Data in, Plotly figure out, one figure a file."""
