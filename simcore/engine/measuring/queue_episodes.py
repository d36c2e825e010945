"""Each spell for which someone queued or was in a dangerous press, and where it ended.

A queue is caused by the place at its front: people queue before a bottleneck and walk freely after it. So a whole
spell is put down to the place at which the person came free, however far back it began.
"""

from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Flags, Floats, Ints, Rows
from simcore.engine.geometry import SceneGeometry
from simcore.people.crowd import ColumnTable, People
from simcore.state import Stateful

_FREE_SPEED = 0.75  # the share of their unimpeded speed from which someone walks freely
_FREE_DENSITY = 1.5  # per m², below which someone who is slower than that only follows a slow walker
_FREE_DISTANCE = 3.0  # m of free walking that end a spell
_GOT_AWAY, _A_MOMENT = 1.0, 1.5  # m and s
_STANDING = 0.2  # m/s
_AHEAD = 0.5  # m before someone, where whatever holds them up is taken to be
_SHORTEST = 1.0  # s of queueing that are worth keeping


class _Spell(NamedTuple):
    """By id: the spell that each person is in."""

    is_open: Ints
    waited: Floats
    in_danger: Floats
    peak_density: Floats
    x: Floats
    y: Floats
    held_for: Floats
    """Seconds without a break."""
    walked: Floats
    walked_freely: Floats
    """Metres since they were at that place."""


class _Ended(NamedTuple):
    id: Ints
    weight: Floats
    waited: Floats
    in_danger: Floats
    peak_density: Floats
    x: Floats
    y: Floats
    """In plan, from the origin of the run."""
    level: Ints


class Episodes(NamedTuple):
    """A row for each spell."""

    id: Ints
    weight: Floats
    waited: Floats
    """Seconds of queueing."""
    in_danger: Floats
    """Seconds at a dangerous density or under more than the tolerable load."""
    peak_density: Floats
    positions: Doubles
    """(n, 2): where it ended or, if it has not, where they are; in the scene's coordinates."""
    levels: np.ndarray
    """The names of the levels."""
    has_ended: Flags


class QueueEpisodes(Stateful):
    """Follows everyone's spells through a run."""

    STATE = ("_spells", "_ended", "_levels")

    def __init__(self, geometry: SceneGeometry) -> None:
        self._geometry, self._origin = geometry, geometry.floor.origin
        self._spells, self._ended = ColumnTable(_Spell), ColumnTable(_Ended)
        self._levels: dict[str, int] = {}

    def set_geometry(self, geometry: SceneGeometry) -> None:
        """Go on in an edited scene."""
        self._geometry = geometry

    def add_people(self, count: int) -> None:
        """Make room for newcomers, who have the next ids."""
        self._spells.add(count)

    def read(
        self, dt: float, people: People, speeds: Floats, queueing: Flags, in_danger: Flags, densities: Floats
    ) -> None:
        """Take in the last `dt` seconds. `speeds` are those at which everyone would walk alone, in m/s."""
        own, is_held = self._spells.columns(_Spell), queueing | in_danger
        if len(rows := np.flatnonzero(is_held)):
            ids = people.id[rows]
            own.is_open[ids] = 1
            own.held_for[ids] += dt
            own.waited[ids] += dt * queueing[rows]
            own.in_danger[ids] += dt * in_danger[rows]
            own.peak_density[ids] = np.maximum(own.peak_density[ids], densities[rows])
            # Someone who has got away, and is then checked for a moment or follows a slow walker, has not met the
            # cause of their whole wait.
            is_new = own.waited[ids] + own.in_danger[ids] <= _A_MOMENT + dt
            is_in_queue = (densities[rows] >= _FREE_DENSITY) | (np.hypot(people.vx[rows], people.vy[rows]) < _STANDING)
            rows = rows[is_new | (is_in_queue & ((own.walked[ids] < _GOT_AWAY) | (own.held_for[ids] >= _A_MOMENT)))]
            ids, dx, dy = people.id[rows], people.desired_x[rows], people.desired_y[rows]
            ahead = _AHEAD / np.maximum(np.hypot(dx, dy), 1e-6)
            own.x[ids], own.y[ids] = people.x[rows] + ahead * dx, people.y[rows] + ahead * dy
            own.walked[ids] = own.walked_freely[ids] = 0
        if len(rows := np.flatnonzero((own.is_open[people.id] > 0) & ~is_held)):
            ids, speed = people.id[rows], np.hypot(people.vx[rows], people.vy[rows])
            is_free = (speed >= _FREE_SPEED * speeds[rows]) | (densities[rows] < _FREE_DENSITY)
            own.held_for[ids] = 0
            own.walked[ids] += dt * speed
            own.walked_freely[ids] += dt * speed * is_free
            self.end(people, rows[own.walked_freely[ids] >= _FREE_DISTANCE])

    def end(self, people: People, rows: Rows) -> None:
        """End the spells of the people in some rows, who have come free or are leaving."""
        own, ids = self._spells.columns(_Spell), people.id[rows]
        if not own.is_open[ids].any():
            return
        if len(kept := self._select_worth_keeping(people, rows)):
            self._ended.add(len(kept), **self._describe(people, kept)._asdict())
        for column in own:
            column[ids] = 0

    def list_all(self, people: People) -> Episodes:
        """Return the spells that have ended, and those that some people are still in."""
        rows = self._select_worth_keeping(people, np.arange(len(people.id)))
        ended, unended = self._ended.columns(_Ended), self._describe(people, rows)
        has_goal = np.array([group.goal is not None for group in self._geometry.scene.all_groups], bool)
        unended.waited[has_goal[people.group[rows]]] = 0  # in the crowd round a goal they have arrived
        both = _Ended._make(map(np.concatenate, zip(ended, unended, strict=True)))
        positions, names = np.column_stack([both.x, both.y]) + self._origin, np.array(list(self._levels), object)
        return Episodes(*both[:5], positions, names[both.level], np.arange(len(both.id)) < len(ended.id))

    def _select_worth_keeping(self, people: People, rows: Rows) -> Rows:
        own, ids = self._spells.columns(_Spell), people.id[rows]
        return rows[(own.waited[ids] >= _SHORTEST) | (own.in_danger[ids] > 0)]

    def _describe(self, people: People, rows: Rows) -> _Ended:
        own, ids, geometry = self._spells.columns(_Spell), people.id[rows], self._geometry
        numbers = np.array([self._levels.setdefault(name, len(self._levels)) for name in geometry.scene.elevations])
        positions, levels = np.column_stack([own.x[ids], own.y[ids]]) + geometry.floor.origin, np.zeros(len(ids), int)
        if geometry.atlas.is_building:
            positions, levels, _, _ = geometry.locator.locate(own.x[ids], own.y[ids])
        x, y = (positions - self._origin).T.astype(np.float32)
        figures = own.waited[ids], own.in_danger[ids], own.peak_density[ids]
        return _Ended(ids, people.weight[rows], *figures, x, y, numbers[levels].astype(np.int32))
