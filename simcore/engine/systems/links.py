"""Links carry people from a landing on one floor to its twin on another."""

import numpy as np
import shapely

from simcore.arrays import Doubles, Rows
from simcore.engine.systems.routing import RoutingSystem
from simcore.engine.systems.steering import QUEUEING, Steering
from simcore.engine.systems.system import AgentRun, SceneEdit, System
from simcore.measure.density import within
from simcore.people.crowd import BodyState
from simcore.people.placement import apart_from, sites

_ROOM = 0.5  # m between centres that someone needs to be set down
_PITCH = 0.2  # m between the places that are tried
_EDGE = 0.1  # m before a landing at which people are on it


class LinkSystem(System):
    """Sets people down at the same place on the other landing or, if that is taken, at the nearest free one.

    While there is none, they wait. Landings are numbered so that n and n ^ 1 are twins.
    """

    def __init__(self, run: AgentRun) -> None:
        super().__init__(run)
        self._carried: list[int] = []
        """The rows of those who have just come off a link, until they are steered."""
        self._find_landings()

    def steer(self, steering: Steering) -> None:
        for _, rows in self._on_their_landings(steering.first):
            steering.scale_speed(rows - steering.first, QUEUEING)
        if self._carried:  # they walk on as fast as before, whichever way the other floor lies
            crowd, people, rows = self.run.crowd, steering.people, np.array(self._carried)
            angle = np.arctan2(steering.direction_y[rows], steering.direction_x[rows])
            speed = np.hypot(people.vx[rows], people.vy[rows])
            people.vx[rows], people.vy[rows] = speed * np.cos(angle), speed * np.sin(angle)
            if crowd.has(BodyState):
                crowd.columns(BodyState).heading[rows] = angle
            self._carried = []

    def on_tick(self, tick: int) -> None:
        people, carried = self.run.crowd.people, []
        for end, rows in self._on_their_landings(0):
            for row in rows[np.argsort(people.id[rows])].tolist():
                same = np.array([people.x[row], people.y[row]]) + self._middles[end ^ 1] - self._middles[end]
                if (spot := self._free_spot(end ^ 1, same, people.weight[row])) is not None:
                    people.x[row], people.y[row] = spot
                    self.run.system(RoutingSystem).choice.pass_link(int(people.id[row]), float(people.weight[row]))
                    carried.append(row)
        if carried:
            self._carried = carried
            self.run.note_displacement()

    def geometry_changed(self, edit: SceneEdit) -> None:
        self._find_landings()

    def _find_landings(self) -> None:
        geometry = self.run.geometry
        landings = [geometry.floor.local(landing) for link in geometry.scene.links for landing in link.landings]
        self._edges = [landing.buffer(_EDGE, join_style="mitre") for landing in landings]
        self._floors = [edge.intersection(geometry.open_standing_room) for edge in self._edges]
        self._middles = shapely.get_coordinates(shapely.centroid(landings))
        self._spots = [sites(floor, _PITCH) for floor in self._floors]

    def _on_their_landings(self, first: int) -> list[tuple[int, Rows]]:
        """For each landing, the rows from `first` on of those who stand on it and mean to take it."""
        if not self._edges:
            return []
        routing, people, found = self.run.system(RoutingSystem), self.run.crowd.people_from(first), []
        router = routing.choice.router
        ends = router.paths.columns.next_stage[routing.choice.paths[people.id]] - router.graph.first_landing
        ends[routing.journeys.resting(self.run.time, people.id)] = -1
        for end, edge in enumerate(self._edges):
            if len(rows := np.flatnonzero(ends == end)):
                found.append((end, first + rows[within(area=edge, x=people.x[rows], y=people.y[rows])]))
        return found

    def _free_spot(self, end: int, wanted: Doubles, weight: float) -> Doubles | None:
        people, spots = self.run.crowd.people, self._spots[end]
        if shapely.intersects_xy(self._floors[end], *wanted):
            spots = np.vstack([wanted, spots])
        spots = spots[apart_from(spots, np.column_stack([people.x, people.y]), _ROOM * weight**0.5)]
        return spots[np.hypot(*(spots - wanted).T).argmin()] if len(spots) else None
