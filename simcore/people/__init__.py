"""The people in a run: their state arrays, and where they start."""
