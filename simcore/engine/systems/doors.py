"""Opens and closes doors, by their schedules and by commands."""

import math

from simcore.engine.geometry import door_states
from simcore.engine.setup.live_edit import make_room
from simcore.engine.systems.system import AgentRun, SceneEdit, System


class DoorSystem(System):
    """A door that closes becomes a wall, and a cost in the route graph. Nothing else is built again."""

    def __init__(self, run: AgentRun) -> None:
        super().__init__(run)
        self._doors, self._next_change = run.scene.doors, 0.0

    def start_step(self) -> None:
        if self.run.time >= self._next_change - 1e-6:
            self._update()

    def parameters_changed(self) -> None:
        if self.run.scene.doors != self._doors:
            self._update()

    def geometry_changed(self, edit: SceneEdit) -> None:
        self._doors, self._next_change = self.run.scene.doors, 0.0

    def _update(self) -> None:
        run, old = self.run, self.run.geometry
        rescheduled, self._doors = run.scene.doors != self._doors, run.scene.doors
        self._next_change = min((door.next_change(run.time) for door in self._doors), default=math.inf)
        closed, reopening = door_states(run.scene, run.time)
        if not (rescheduled or (closed, reopening) != (old.closed, old.reopening)):
            return
        run.geometry = old.with_doors(closed, reopening)
        if closed != old.closed:
            if shutting := [leaf.shape for leaf in old.layout.leaves(closed - old.closed)]:
                make_room(run.crowd, old, run.geometry, run.rigid_bodies, near=shutting)
            run.model.set_floor(run.geometry.floor, run.geometry.wall_materials)
            run.model.update_neighbours()
        for system in run.systems:
            system.doors_changed()
