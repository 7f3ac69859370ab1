"""The Learn page's pictures: ECharts options, and small matrices as HTML."""
