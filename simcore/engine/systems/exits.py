"""Exits: who has left, and by which."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from simcore.arrays import Ints
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.people.crowd import People
from simcore.space.crossings import CrossingDetector, PreviousState

MayLeave = Callable[[int, int], bool]
"""Whether someone, by id, is heading for an exit."""


class Departed(NamedTuple):
    places: Ints
    exits: list[str]


class Departures:
    def __init__(self, prepared: PreparedScene) -> None:
        self._areas = prepared.exits
        self._outlines = CrossingDetector(prepared.exits)
        self._names = [exit.name for exit in prepared.layout.exits]
        self.counts = dict.fromkeys(self._names, 0.0)
        """By exit."""
        self.total = 0.0
        self.last_time = 0.0

    def take_over(self, before: "Departures") -> None:
        self.counts |= {name: count for name, count in before.counts.items() if count}
        self.total, self.last_time = before.total, before.last_time

    def stepped_out(self, time: float, people: People, before: PreviousState, may_leave: MayLeave) -> Departed:
        """Those who reached one of their exits in the last step."""
        return self._leave(time, people, self._outlines.crossed(people, before)[:, :2].tolist(), may_leave)

    def standing_out(self, time: float, people: People, may_leave: MayLeave) -> Departed:
        """Those who stand in one of their exits, as a newcomer may."""
        inside = np.array([shapely.intersects_xy(area, people.x, people.y) for area in self._areas], bool)
        return self._leave(time, people, np.argwhere(inside.T).tolist(), may_leave)

    def _leave(self, time: float, people: People, found: list[list[int]], may_leave: MayLeave) -> Departed:
        exits: dict[int, str] = {}
        for place, exit in found:
            if place not in exits and may_leave(int(people.id[place]), exit):
                exits[place] = self._names[exit]
                self.counts[exits[place]] += (share := float(people.weight[place]))
                self.total, self.last_time = self.total + share, time
        return Departed(np.array(list(exits), np.int32), list(exits.values()))
