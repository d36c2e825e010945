"""Keeps simulated time in step with real time."""

import math
import time
from collections import deque

_MOST_DEBT = 0.25  # real seconds that a slow stretch may be made up for
_PACE_WINDOW = 1.5  # real seconds


class Clock:
    """Says how much simulated time is due, at the chosen playback speed."""

    def __init__(self) -> None:
        self.speed = 1.0
        """Simulated seconds per real second; infinite for flat out."""
        self.restart(0.0)

    def restart(self, simulated: float) -> None:
        self._due, self._read_at = simulated, time.perf_counter()
        self._history = deque([(self._read_at, simulated)])

    def due(self, simulated: float) -> float:
        """Return the simulated time that should be on show now, given how far the simulation has come."""
        if self.speed == math.inf:
            return math.inf
        now = time.perf_counter()
        self._due = min(self._due + (now - self._read_at) * self.speed, simulated + _MOST_DEBT * self.speed)
        self._read_at = now
        return self._due

    def real_time_factor(self, shown: float) -> float | None:
        """Return the speed really achieved of late, once there is enough to go on."""
        now = time.perf_counter()
        self._history.append((now, shown))
        while len(self._history) > 2 and now - self._history[1][0] > _PACE_WINDOW:
            self._history.popleft()
        then, earlier = self._history[0]
        return (shown - earlier) / (now - then) if now - then > 0.3 else None
