"""The places by which exposure is reported: stairs, rooms, the areas of drawn hazards, and what is left of levels."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from simcore.arrays import Flags, Floats, Ints
from simcore.engine.fire.floors import AirGrid, BuildingPoints
from simcore.parameters import quoted
from simcore.people.crowd import by_value
from simcore.scene.editing import free_name
from simcore.scene.elements import GROUND
from simcore.scene.schema import Scene
from simcore.state import Stateful

_UNTENABLE_SHARE = 0.5  # of its floor, from which a place counts as untenable


class PlaceRecord(NamedTuple):
    """What has happened in one place. Times are in seconds."""

    untenable: float | None = None
    caught: int = 0
    """How many were in it then."""
    exposed: int = 0
    """How many first met untenable air in it."""
    first_exposure: float | None = None
    level: str | None = None
    x: float | None = None
    y: float | None = None
    """Where the first of them was."""


def _describe(kind: str, name: str) -> str:
    """Such as "in the west corridor", "in room 12" or "on the east stair"."""
    name = " ".join(name.split())
    is_plain = name.islower() and name.replace(" ", "").replace("-", "").isalpha() and not name.startswith("the ")
    if kind == "hazards":
        return f"in the area of {quoted(name)}"
    if kind == "stairs" and not any(word in name.lower() for word in ("stair", "ramp", "escalator")):
        return f"on the stair {quoted(name)}"
    return f"{'on' if kind == 'stairs' else 'in'} {'the ' if is_plain else ''}{name}"


def _describe_level(scene: Scene, name: str) -> tuple[str, str]:
    if not scene.levels:
        return "main area", "in the main area"
    if name == GROUND:
        return name, "on the ground level"
    return name, f"on {name}" if name.lower().startswith(("level", "floor")) else f"on the level {quoted(name)}"


class ReportedPlaces(Stateful):
    """Where several overlap, a stair counts before a room, and a room before a hazard.

    Args:
        after: The places before an edit. Those of the same name go on.
    """

    STATE = ("records",)

    def __init__(self, grid: AirGrid, after: "ReportedPlaces | None" = None) -> None:
        scene, shapes, owners = grid.scene, [], []
        self.phrases: dict[str, str] = dict(_describe_level(scene, name) for name in grid.levels)
        """How a sentence says that someone is in each, by name."""
        for ref, element in scene.elements(("hazards", "rooms", "stairs")):
            if vars(element).get("grid") is None:
                for level in (number for number, name in enumerate(grid.levels) if element.is_on(name)):
                    shapes.append(element.footprint)
                    owners.append((len(self.phrases), level))
                self.phrases[free_name(element.name, self.phrases)] = _describe(ref.key, element.name)
        self.names = list(self.phrases)
        self._tree, (self._owners, self._levels) = shapely.STRtree(shapes), np.array(owners, np.int32).reshape(-1, 2).T
        self._grid, self._of_cells = grid, self.find(grid.centres)
        self._sizes = np.bincount(self._of_cells, minlength=len(self.names))
        self.records: dict[str, PlaceRecord] = after.records if after else {}
        self.phrases = (after.phrases if after else {}) | self.phrases

    def find(self, points: BuildingPoints) -> Ints:
        """Return the number among the `names` of the place that each point lies in."""
        found = points.levels.copy()
        rows, shapes = self._tree.query(shapely.points(points.positions), "intersects")
        own = self._levels[shapes] == points.levels[rows]
        np.maximum.at(found, rows[own], self._owners[shapes[own]])
        return found

    def note_untenable(self, time: float, is_untenable: Flags, people: BuildingPoints) -> None:
        """Take in which of the grid's `cells` are untenable at a time, and where everyone is."""
        counts = np.bincount(self._of_cells[is_untenable], minlength=len(self.names))
        lost = np.flatnonzero((counts > 0) & (counts >= _UNTENABLE_SHARE * self._sizes)).tolist()
        if new := [number for number in lost if self._get(number).untenable is None]:
            present = np.bincount(self.find(people), minlength=len(self.names))
            for number in new:
                self.records[self.names[number]] = self._get(number)._replace(
                    untenable=time, caught=int(present[number])
                )

    def note_exposed(self, time: float, people: BuildingPoints) -> None:
        """Take in where some people are who meet untenable air for the first time."""
        for number, rows in by_value(self.find(people)):
            record = self._get(number)
            if record.first_exposure is None:
                (x, y), level = people.positions[rows[0]].round(2).tolist(), people.levels[rows[0]]
                record = record._replace(first_exposure=time, level=list(self._grid.levels)[level], x=x, y=y)
            self.records[self.names[number]] = record._replace(exposed=record.exposed + len(rows))

    def summarise(self, aset: Floats, rset: Floats) -> dict[str, dict[str, Any]]:
        """Return the figures of each place that smoke has reached or will reach, given the maps of its grid."""
        aset, rset = aset.take(self._grid.cells), rset.take(self._grid.cells)
        first, last, margin = np.full((3, len(self.names)), np.nan, np.float32)
        rows = np.flatnonzero(np.isfinite(aset))
        np.fmin.at(first, self._of_cells[rows], aset[rows])
        np.fmin.at(margin, self._of_cells[rows], (aset - rset)[rows])
        rows = np.flatnonzero(np.isfinite(rset))
        np.fmax.at(last, self._of_cells[rows], rset[rows])
        times = dict(
            zip(self.names, np.column_stack([first, last, margin]).astype(float).round(1).tolist(), strict=True)
        )
        found = {}
        for name in dict.fromkeys([*self.names, *self.records]):
            record = self.records.get(name, PlaceRecord())
            own = [None if value != value else value for value in times.get(name, [np.nan] * 3)]
            if own[0] is not None or record != PlaceRecord():
                found[name] = record._asdict() | dict(zip(("aset", "rset", "margin"), own, strict=True))
                found[name]["where"] = self.phrases[name]
        return found

    def _get(self, number: int) -> PlaceRecord:
        return self.records.get(self.names[number], PlaceRecord())
