"""The worker thread that owns the simulation."""
