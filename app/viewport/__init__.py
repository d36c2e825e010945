"""The VisPy view of the scene."""
