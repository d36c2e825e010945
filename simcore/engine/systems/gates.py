"""Gates: doors that pass no more than so many people a second."""

import numpy as np
import shapely

from simcore.engine.systems.steering import QUEUEING, Steering
from simcore.engine.systems.system import AgentRun, SceneEdit, System
from simcore.measure.crossings import CrossingDetector, PreviousState

_APPROACH = 0.7  # m before a gate within which people time their steps
_SHORT_OF_IT = 0.1  # m
_WALK = 1.3  # m/s
_CREDIT = 0.5  # of an interval: so much that one was late, the next may be early


class GateSystem(System):
    """People slow down for a gate that is not ready. Whoever is pressed over its line all the same is put back."""

    STATE = ("_ready_at", "_last")

    def __init__(self, run: AgentRun) -> None:
        super().__init__(run)
        self._ready_at: dict[str, float] = {}
        self._last: dict[str, int] = {}
        """Who passed each gate last, and may sway over its line without using up a turn."""
        self._find_gates()

    def steer(self, steering: Steering) -> None:
        people, time = steering.people, self.run.time
        for gate, (start, end) in zip(self._gates, self._ends, strict=True):
            if (ready_at := self._ready_at.get(gate.name, 0.0)) <= time:
                continue
            width = float(np.hypot(*end - start))
            (tx, ty), x, y = (end - start) / width, people.x - start[0], people.y - start[1]
            along, off = x * tx + y * ty, y * tx - x * ty
            rows = np.flatnonzero((np.abs(off) < _APPROACH) & (along > 0) & (along < width) & steering.has_direction)
            rows = rows[(steering.direction_y[rows] * tx - steering.direction_x[rows] * ty) * off[rows] < 0]
            in_time = (np.abs(off[rows]) - _SHORT_OF_IT) / (ready_at - time)
            steering.scale_speed(rows, (in_time / _WALK).clip(QUEUEING, 1))

    def after_move(self) -> None:
        if not self._gates:
            return
        people, previous, time = self.run.crowd.people, self.run.crowd.columns(PreviousState), self.run.time
        for row, number, _ in self._lines.crossed(people, previous).tolist():
            gate, person = self._gates[number], int(people.id[row])
            interval, ready_at = 1 / (gate.rate or 1) * float(people.weight[row]), self._ready_at.get(gate.name, 0.0)
            if person == self._last.get(gate.name):
                continue
            if time >= ready_at - 1e-9:
                self._ready_at[gate.name] = max(ready_at, time - _CREDIT * interval) + interval
                self._last[gate.name] = person
            else:
                people.x[row], people.y[row] = previous.last_x[row], previous.last_y[row]
                people.vx[row] = people.vy[row] = 0

    def geometry_changed(self, edit: SceneEdit) -> None:
        self._find_gates()

    def _find_gates(self) -> None:
        geometry = self.run.geometry
        self._gates = [door for door in geometry.scene.doors if door.rate]
        self._ends = [geometry.floor.local_points(shapely.get_coordinates(gate.shape)) for gate in self._gates]
        self._lines = CrossingDetector([shapely.LineString(ends) for ends in self._ends])
