"""What people know of the queues at exits and links: how many are ahead, and how fast they get through."""

import math
from collections import defaultdict

import numpy as np

from simcore.arrays import Doubles, Floats, Ints
from simcore.state import Stateful

_MEMORY = 15.0  # s over which a flow is judged
_LEAST_FLOW = 1.5  # people a second that a way out is trusted to pass, however few use it


class Queues(Stateful):
    STATE = ("_flows", "_sorted")

    def __init__(self) -> None:
        self._flows: dict[int, float] = defaultdict(float)
        self._time = 0.0
        self.look(0.0, np.zeros(0, np.int32), np.zeros(0, np.float32))

    def note_through(self, courses: Ints) -> None:
        for course in courses.tolist():
            self._flows[course] += 1 / _MEMORY

    def look(self, time: float, courses: Ints, left: Floats) -> None:
        """Take in everyone's course, and how far they have left on it."""
        for course in self._flows:
            self._flows[course] *= math.exp((self._time - time) / _MEMORY)
        self._time, self._courses, self._left = time, courses, left
        self._sorted: dict[int, Floats] = {}

    def wait(self, course: int, distances: Floats) -> Doubles:
        if course not in self._sorted:
            self._sorted[course] = np.sort(self._left[self._courses == course])
        return np.searchsorted(self._sorted[course], distances) / max(self._flows[course], _LEAST_FLOW)
