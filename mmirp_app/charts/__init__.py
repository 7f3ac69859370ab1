"""Charts that only the dashboard draws: the live ones, in ECharts, and those of the Learn page."""
