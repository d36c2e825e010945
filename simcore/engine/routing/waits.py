"""How long people expect to wait at each stage: for its door to open, and for those ahead of them to get through."""

import math

import numpy as np

from simcore.arrays import Doubles, Ints
from simcore.engine.routing.stages import Stage
from simcore.state import Stateful

_MEMORY = 60.0  # s over which the flow of a stage is remembered
_TRUST = 6.0  # s of watching that count as much as the flow that its width suggests
_AT_THE_FRONT = 2.0  # s of walking from a stage
_SPAN = 1e6  # s: longer than any walk, so that one sorted array holds the arrivals at all stages


class WaitEstimator(Stateful):
    """Treats each stage as a queue that serves people at its capacity, in the order in which they could walk up to it.

    The capacity starts from the stage's width, and follows the flow that is seen while people queue there.
    """

    STATE = ("passed", "_seen_passing", "_seen_seconds", "_last_passed")

    def __init__(self, stages: list[Stage]) -> None:
        self._keys: list[object] = []
        self.passed, self._seen_passing, self._seen_seconds = np.zeros((3, 0))
        """How many people have passed each stage."""
        self._time = 0.0
        self.set_stages(stages)

    @property
    def capacities(self) -> Doubles:
        """The flow that each stage can pass, in people a second."""
        return (_TRUST * self._nominal + self._seen_passing) / (_TRUST + self._seen_seconds)

    def set_stages(self, stages: list[Stage]) -> None:
        """Go on with the stages of an edited scene, and keep what was seen at those that are still the same."""
        old = {key: row for row, key in enumerate(self._keys)}
        self._keys = [(each.name, *each.position.round(2), round(each.capacity, 2)) for each in stages]
        rows = [old.get(key, -1) for key in self._keys]
        seen = self.passed, self._seen_passing, self._seen_seconds
        self.passed, self._seen_passing, self._seen_seconds = (np.append(each, 0)[rows] for each in seen)
        self._nominal, self._last_passed = np.array([each.capacity for each in stages]), self.passed.copy()
        self._queued = np.zeros(len(stages), bool)
        self._order = self._cleared = self._people = np.zeros(0)
        self.typical = np.zeros(len(stages))
        """The mean wait in seconds of those who are heading for each stage."""

    def update(self, time: float, stages: Ints, arrivals: Doubles, weights: Doubles, opens_in: Doubles) -> None:
        """Take in where everyone is heading.

        Args:
            stages: A row for each stage that each person is still to pass.
            arrivals: In how many seconds they would be there at the usual walking speed.
            weights: How many people each row stands for.
            opens_in: For each stage, the seconds until it is open.
        """
        self._watch_flows(time)
        count, capacities = len(self._nominal), self.capacities
        at_front = np.bincount(stages, weights * (arrivals < _AT_THE_FRONT), count)
        self._queued = (at_front >= 2 * capacities + 3) & (opens_in == 0)
        keys = stages * _SPAN + arrivals.clip(0, _SPAN / 4)
        order = np.argsort(keys, kind="stable")
        self._order, stages, weights = keys[order], stages[order], weights[order]
        service = weights / capacities[stages]
        served = service.cumsum()
        served -= np.append(0, served)[np.searchsorted(stages, stages)]
        # Each is through when the stage has served all who came since it was last idle.
        idle_until = np.maximum(self._order, stages * _SPAN + opens_in.clip(max=_SPAN / 4)[stages]) - (served - service)
        self._cleared = np.maximum.accumulate(idle_until) + served
        waits = (self._cleared - service - self._order - opens_in[stages]).clip(min=0)
        self.typical = np.bincount(stages, weights * waits, count) / np.bincount(stages, weights, count).clip(min=1)

    def estimate(self, stages: Ints, arrivals: Doubles) -> Doubles:
        """Return in how many seconds those will be through some stages who would arrive there before some times."""
        if not len(self._order):
            return np.zeros(arrivals.shape)
        ahead = np.searchsorted(self._order, stages * _SPAN + np.minimum(arrivals, _SPAN / 4) - 0.01) - 1
        return np.maximum((self._cleared[ahead] - stages * _SPAN) * (ahead >= 0), 0)

    def _watch_flows(self, time: float) -> None:
        seconds, self._time = time - self._time, time
        fading = math.exp(-seconds / _MEMORY)
        self._seen_passing = fading * self._seen_passing + self._queued * (self.passed - self._last_passed)
        self._seen_seconds = fading * self._seen_seconds + self._queued * seconds
        self._last_passed = self.passed.copy()
