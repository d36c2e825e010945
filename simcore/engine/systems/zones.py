"""Zones change the speed at which people want to walk."""

from simcore.engine.routing.zones import Zones
from simcore.engine.systems.steering import Steering
from simcore.engine.systems.system import AgentRun, SceneEdit, System
from simcore.people.crowd import RouteState


class ZoneSystem(System):
    """Slows people down in zones, and tells a model that asks for it who is on stairs."""

    def __init__(self, run: AgentRun) -> None:
        super().__init__(run)
        self._zones = Zones(run.geometry)

    def steer(self, steering: Steering) -> None:
        if not self._zones.areas:
            return
        people, crowd = steering.people, self.run.crowd
        factors, on_stairs = self._zones.look_up(people.x, people.y, steering.direction_x, steering.direction_y)
        steering.scale_speed(slice(None), factors)
        if crowd.has(RouteState):
            crowd.columns_from(RouteState, steering.first).on_stairs[:] = on_stairs

    def geometry_changed(self, edit: SceneEdit) -> None:
        self._zones = Zones(self.run.geometry)
        if self.run.crowd.has(RouteState):
            self.run.crowd.columns(RouteState).on_stairs[:] = 0
