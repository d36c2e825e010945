"""Learning a crowd from footage, in the window."""
