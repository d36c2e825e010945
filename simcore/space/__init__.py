"""Geometry for kernels: the floor, its walls, neighbour cells and routes, all in a local frame."""
