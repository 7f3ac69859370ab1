"""Planning period by period: forecasts, new readings and backtests."""
