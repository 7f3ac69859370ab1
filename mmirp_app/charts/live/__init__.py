"""Data in, ECharts option out. These update in place, where a Plotly chart would flicker."""
