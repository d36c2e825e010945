"""Measurements: pure functions of positions, times and frames."""
