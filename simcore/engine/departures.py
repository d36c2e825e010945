"""Exits: who has left, and by which."""

import numpy as np
import shapely

from simcore.arrays import Ints
from simcore.engine.legs import legs_of
from simcore.engine.site import Site
from simcore.engine.tripwires import Before, Tripwires
from simcore.people.crowd import People

_NOBODY: Ints = np.zeros(0, np.int32)


class Departures:
    """People are given as `on_legs` shows them."""

    def __init__(self, site: Site) -> None:
        self._areas = site.exits
        self._outlines = Tripwires(site.exits)
        legs = legs_of(site)
        self._open_to = np.zeros((len(legs), len(site.exits)), bool)
        for number, leg in enumerate(legs):
            self._open_to[number, list(leg.target.areas if leg.last else ())] = True
        self._names = [exit.name for exit in site.layout.exits]
        self.counts = dict.fromkeys(self._names, 0)
        """By exit."""
        self.total = 0
        self.last_time = 0.0

    def take_over(self, before: "Departures") -> None:
        self.counts |= {name: count for name, count in before.counts.items() if count}
        self.total, self.last_time = before.total, before.last_time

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
            for exit in exits[own][first].tolist():
                self.counts[self._names[exit]] += 1
            self.total += len(places)
            self.last_time = time
        return places
