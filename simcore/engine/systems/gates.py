"""Gates: doors that pass no more than so many people a second."""

import numpy as np
import shapely

from simcore.arrays import Flags
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.people.crowd import People
from simcore.space.crossings import CrossingDetector, PreviousState

QUEUEING = 0.02
"""The pace of someone who waits their turn. Unlike 0, it keeps their direction, so that others queue behind."""
_APPROACH = 0.7  # m before a gate within which people time their steps
_SHORT_OF_IT = 0.1  # m
_WALK = 1.3  # m/s
_CREDIT = 0.5  # of an interval: so much that one was late, the next may be early


class Gates:
    """People slow down for a gate that is not ready. Whoever is pressed over its line all the same is put back."""

    def __init__(self, prepared: PreparedScene) -> None:
        doors = [door for door in prepared.scene.doors if door.rate and door.name not in prepared.closed]
        self._names, self._intervals = [door.name for door in doors], [1 / (door.rate or 1) for door in doors]
        self._ends = [prepared.floor.local_points(shapely.get_coordinates(door.shape)) for door in doors]
        self._wires = CrossingDetector([shapely.LineString(ends) for ends in self._ends])
        self._ready_at = [0.0] * len(doors)
        self._last = [-1] * len(doors)
        """Who passed last, and may sway over the line without using up a turn."""

    def take_over(self, before: "Gates") -> None:
        ready = dict(zip(before._names, before._ready_at, strict=True))
        self._ready_at = [ready.get(name, 0.0) for name in self._names]

    def slow_down(self, time: float, people: People, steered: Flags) -> None:
        for (start, end), ready_at in zip(self._ends, self._ready_at, strict=True):
            if ready_at <= time:
                continue
            width = float(np.hypot(*end - start))
            (tx, ty), x, y = (end - start) / width, people.x - start[0], people.y - start[1]
            along, off = x * tx + y * ty, y * tx - x * ty
            rows = np.flatnonzero((np.abs(off) < _APPROACH) & (along > 0) & (along < width) & steered)
            rows = rows[(people.desired_y[rows] * tx - people.desired_x[rows] * ty) * off[rows] < 0]
            pace = ((np.abs(off[rows]) - _SHORT_OF_IT) / (ready_at - time) / _WALK).clip(QUEUEING, 1)
            people.desired_x[rows] *= pace
            people.desired_y[rows] *= pace

    def hold_back(self, time: float, people: People, before: PreviousState) -> None:
        for place, gate, _ in self._wires.crossed(people, before).tolist():
            interval, person = self._intervals[gate] * float(people.weight[place]), int(people.id[place])
            if person == self._last[gate]:
                continue
            if time >= self._ready_at[gate] - 1e-9:
                self._ready_at[gate] = max(self._ready_at[gate], time - _CREDIT * interval) + interval
                self._last[gate] = person
            else:
                people.x[place], people.y[place] = before.last_x[place], before.last_y[place]
                people.vx[place] = people.vy[place] = 0
