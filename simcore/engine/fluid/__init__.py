"""The run of a fluid: its scene laid out, its gauges and its frames."""
