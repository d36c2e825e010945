"""What makes people prefer one exit to another besides time: knowing it, having come in by it, and seeing others go."""

import numpy as np

from simcore.arrays import Doubles, Ints, Rows
from simcore.engine.geometry import SceneGeometry
from simcore.engine.routing.router import UNKNOWN
from simcore.people.crowd import People
from simcore.people.random import Purpose, uniform

_SIGHT = 15.0  # m within which people in the same room notice where others are going
_MOST_NOTICED = 8


class ExitPreferences:
    """The keys of each group that bear on its choice of exit, as seconds for each exit.

    How strongly one person feels is spread evenly from nothing to twice their group's value.
    """

    def __init__(self, geometry: SceneGeometry) -> None:
        groups, names = geometry.scene.all_groups, [exit.name for exit in geometry.layout.exits]
        self._seed, shape = geometry.scene.seed, (len(groups), len(names))
        known = np.array([[name in each.known_exits for name in names] for each in groups], bool).reshape(shape)
        entrances = np.array([[name == each.entrance for name in names] for each in groups], bool).reshape(shape)
        self._unknown = known.any(axis=1, keepdims=True) & ~known & ~entrances
        self._for_entrance = entrances * np.array([each.entrance_preference for each in groups]).reshape(-1, 1)
        self._following = np.array([each.follow_others for each in groups])
        self._matter = self._unknown.any(axis=1) | entrances.any(axis=1) | (self._following > 0)
        self.anyone_follows = bool(self._following.any())

    def exit_costs(self, people: People, rows: Rows, seen: Doubles | None) -> Doubles | None:
        """Return the seconds that some people add for each exit, or None if they have no preference.

        Args:
            seen: What `look_around` gave for the same rows.
        """
        groups, ids = people.group[rows], people.id[rows]
        if not self._matter[groups].any():
            return None
        costs = -2 * uniform(self._seed, Purpose.ENTRANCE, ids)[:, None] * self._for_entrance[groups]
        if seen is None:
            return costs + UNKNOWN * self._unknown[groups]
        pull = (2 * uniform(self._seed, Purpose.FOLLOWING, ids) * self._following[groups])[:, None] * seen
        return costs - pull + UNKNOWN * (self._unknown[groups] & (pull == 0))

    def look_around(self, people: People, rows: Rows, rooms: Ints, exits: Ints) -> Doubles:
        """Return, for some people and each exit, the share of their nearest neighbours who are walking to it.

        Args:
            rooms: Everyone's room.
            exits: The stage that everyone is walking to, or -1.
        """
        from scipy.spatial import KDTree

        count = self._unknown.shape[1]
        shares, walking = np.zeros((len(rows), count + 1)), np.flatnonzero((exits >= 0) & (exits < count))
        if len(walking):
            points = np.column_stack([people.x, people.y, 2 * _SIGHT * rooms])  # so other rooms are out of sight
            _, found = KDTree(points[walking]).query(points[rows], _MOST_NOTICED + 1, distance_upper_bound=_SIGHT)
            others = np.append(walking, -1)[found]
            noticed = np.where((others < 0) | (others == rows[:, None]), count, exits[others])
            np.add.at(shares, (np.arange(len(rows))[:, None], noticed), 1)
        return shares[:, :count] / shares[:, :count].sum(axis=1, keepdims=True).clip(min=1)
