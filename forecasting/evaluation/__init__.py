"""Metrics, backtests and intervals."""
