"""Going back in a run, and playing what was recorded."""
