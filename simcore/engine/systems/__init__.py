"""The features of a run of agents."""
