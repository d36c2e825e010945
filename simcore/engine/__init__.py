"""Runs a scene: arrivals, routes, events, stepping, gauges and frames."""
