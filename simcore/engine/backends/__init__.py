"""The three ways of running a scene: agents, a grid and a fluid."""
