"""Links: carries people from a landing on one floor to its twin on another."""

import numpy as np
import shapely

from simcore.arrays import Doubles, Ints
from simcore.engine.geometry import SceneGeometry
from simcore.measure.density import within
from simcore.people.crowd import People
from simcore.people.placement import apart_from, sites

_ROOM = 0.5  # m between centres that someone needs to be set down
_PITCH = 0.2  # m between the places that are tried
_EDGE = 0.1  # m before a landing at which people are on it


class Links:
    """Landings are numbered so that n and n ^ 1 are twins."""

    def __init__(self, geometry: SceneGeometry) -> None:
        self._landings = [geometry.floor.local(landing) for link in geometry.scene.links for landing in link.landings]
        self._edges = [landing.buffer(_EDGE, join_style="mitre") for landing in self._landings]
        self._floors = [edge.intersection(geometry.standing_room) for edge in self._edges]
        self._middles = shapely.get_coordinates(shapely.centroid(self._landings))
        self._spots = [sites(floor, _PITCH) for floor in self._floors]

    def carry(self, people: People, bound_for: Ints) -> tuple[list[int], list[int]]:
        """Move those over who stand on the landing that they are bound for. Returns them, and those who must wait.

        Each keeps their place on the landing if that is free on the other floor, and else takes the nearest that is.
        """
        carried, waiting = [], []
        for end, edge in enumerate(self._edges):
            rows = within(area=edge, x=people.x, y=people.y)
            for row in sorted(rows[bound_for[rows] == end].tolist(), key=lambda row: people.id[row]):
                same = np.array([people.x[row], people.y[row]]) + self._middles[end ^ 1] - self._middles[end]
                if (spot := self._free_spot(people, end ^ 1, same, people.weight[row])) is None:
                    waiting.append(row)
                else:
                    people.x[row], people.y[row] = spot
                    carried.append(row)
        return carried, waiting

    def _free_spot(self, people: People, end: int, wanted: Doubles, share: float) -> Doubles | None:
        spots = self._spots[end]
        if shapely.intersects_xy(self._floors[end], *wanted):
            spots = np.vstack([wanted, spots])
        spots = spots[apart_from(spots, np.column_stack([people.x, people.y]), _ROOM * share**0.5)]
        return spots[np.hypot(*(spots - wanted).T).argmin()] if len(spots) else None
