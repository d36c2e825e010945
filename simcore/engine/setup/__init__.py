"""Turns a scene into what a backend starts from: its geometry and its people."""
