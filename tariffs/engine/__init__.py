"""Prices any rate schedule from data, in exact arithmetic. Plain Python: nothing here imports Django."""
