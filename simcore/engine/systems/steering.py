"""What systems say about where people want to go, and how that becomes the one vector that a model is given."""

import numpy as np

from simcore.arrays import Floats, Rows
from simcore.people.crowd import People

QUEUEING = 0.02
"""The speed factor of someone who waits their turn. Unlike 0, it keeps their direction, so that others queue behind."""


class Steering:
    def __init__(self, people: People, first: int) -> None:
        self.people, self.first = people, first
        self.direction_x, self.direction_y = people.desired_x, people.desired_y
        self.has_direction = np.zeros(len(people.id), bool)
        self.on_stairs = np.zeros(len(people.id), bool)

    def scale_speed(self, rows: Rows, factors: np.ndarray | float) -> None:
        self.direction_x[rows] *= factors
        self.direction_y[rows] *= factors

    def combine(self, mean_speeds: Floats) -> None:
        pass
