"""Exits: who has left, and by which."""

import numpy as np
import shapely

from simcore.arrays import Ints
from simcore.engine.navigation import exits_of
from simcore.engine.site import Site
from simcore.engine.tripwires import Before, Tripwires
from simcore.people.crowd import People

_NOBODY: Ints = np.zeros(0, np.int32)


class Departures:
    def __init__(self, site: Site) -> None:
        self._areas = site.exits
        self._outlines = Tripwires(site.exits)
        self._open_to = np.zeros((len(site.scene.all_groups), len(site.exits)), bool)
        for number, group in enumerate(site.scene.all_groups):
            self._open_to[number, list(exits_of(site, group))] = True
        self.counts = np.zeros(len(site.exits), int)
        """By exit."""
        self.total = 0
        self.last_time = 0.0

    def stepped_out(self, time: float, people: People, before: Before) -> Ints:
        """The places of those who reached one of their exits in the last step."""
        crossings = self._outlines.crossed(people, before)
        return self._leave(time, people, crossings[:, 0], crossings[:, 1]) if len(crossings) else _NOBODY

    def standing_out(self, time: float, people: People) -> Ints:
        """The places of those who stand in one of their exits, as a newcomer may."""
        inside = np.array([shapely.intersects_xy(area, people.x, people.y) for area in self._areas])
        if not inside.any():
            return _NOBODY
        exits, places = np.nonzero(inside)
        return self._leave(time, people, places.astype(np.int32), exits.astype(np.int32))

    def _leave(self, time: float, people: People, places: Ints, exits: Ints) -> Ints:
        own = self._open_to[people.group[places], exits]
        places, first = np.unique(places[own], return_index=True)
        if len(places):
            np.add.at(self.counts, exits[own][first], 1)
            self.total += len(places)
            self.last_time = time
        return places
