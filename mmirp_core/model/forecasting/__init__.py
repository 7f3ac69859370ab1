"""Forecasts of many series at once. Arrays are series × periods, with NaN for unknown."""
