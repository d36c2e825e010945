"""A plan as layers of shapes, before anyone has said what they are."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.errors import InputError
from simcore.limits import FARTHEST, MOST_POINTS, WIDEST_SITE, check_count
from simcore.scene.schema import Scene

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
ROLES = {
    "floor": "Floor",
    "walls": "Walls",
    "obstacles": "Obstacles",
    "exits": "Exits",
    "crowds": "Crowds",
    "waypoints": "Waypoints",
    "routes": "Routes",
    "stairs": "Stairs",
    "gauges": "Gauges",
    "notes": "Head counts",
    "ignore": "Leave out",
}
_WORDS = {
    "notes": "parameters",
    "ignore": "defpoints|dimension|^dims?$|[-_ ]dims?$|text|anno|hatch|grid|title|viewport|door|tür|tuer|porte",
    "floor": "walkable|^floors?$|^ground$",
    "obstacles": "obstacle|column|pillar|furn",
    "exits": "exit|ausgang|sortie",
    "crowds": "distribution|crowd|people|group|source",
    "waypoints": "waypoint|checkpoint",
    "routes": "journey|route",
    "stairs": "stair|treppe",
    "gauges": "gauge|measur",
    "walls": "wall|wand|wände|mur",
}
FEWER_LAYERS = "save the layers that matter on their own"
_BELIEVABLE = (2.0, 3000.0)  # m across


class Imported(NamedTuple):
    """A scene made from a file, with notes on what was assumed or left out."""

    scene: Scene
    notes: list[str]
    """What was guessed, mended or left out."""


class Shape(NamedTuple):
    """A point may bear text. A closed line is given as a polygon, which may be invalid."""

    geometry: Geometry
    text: str = ""


def check_coordinates(layer: str, points: np.ndarray) -> None:
    """Raise InputError for coordinates that no plan could have, even in millimetres."""
    if not (np.abs(points) <= 1000 * FARTHEST).all():
        raise InputError(f'layer "{layer}" has a coordinate that is not a number within ±{1000 * FARTHEST:.0e}')


@dataclass
class Drawing:
    """The shapes of a plan by layer, in the file's own unit."""

    title: str
    layers: dict[str, list[Shape]] = field(default_factory=dict)
    declared: str | None = None
    """One of `UNITS`, if the file names one."""
    switched_off: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    _points: int = field(default=0, init=False, compare=False)

    def add(self, layer: str, geometry: Geometry, text: str = "") -> None:
        check_coordinates(layer, shapely.get_coordinates(geometry))
        if geometry.geom_type.startswith(("Multi", "Geometry")):
            for part in geometry.geoms:
                self.add(layer, part, text)
        elif not geometry.is_empty:
            self._points += shapely.count_coordinates(geometry)
            check_count(self._points, MOST_POINTS, "points or more", FEWER_LAYERS)
            layer, text = (unicodedata.normalize("NFC", each) for each in (layer, text))
            self.layers.setdefault(layer, []).append(Shape(shapely.force_2d(geometry), text))

    def usual_roles(self) -> dict[str, str]:
        """Guess each layer's role from its name. If none is called a floor or walls, the unknown ones are walls."""
        known = {
            name: next((role for role, words in _WORDS.items() if re.search(words, name.casefold())), None)
            for name in self.layers
        }
        known |= {name: "ignore" for name in self.switched_off & known.keys() if known[name] in (None, "walls")}
        rest = "ignore" if {"floor", "walls"} & set(known.values()) else "walls"
        return {name: role or rest for name, role in known.items()}

    def size(self, roles: dict[str, str]) -> tuple[float, float]:
        """Return the width and the depth of the plan, in the file's own unit."""
        for wanted in (("floor",), ("walls", "obstacles"), ROLES):
            shapes = [each.geometry for name, layer in self.layers.items() if roles[name] in wanted for each in layer]
            if shapes:
                left, bottom, right, top = shapely.total_bounds(shapes)
                return right - left, top - bottom
        return 0.0, 0.0

    def likely_unit(self, roles: dict[str, str]) -> str:
        """Return the declared one, or metres, unless that would make the place tiny or vast."""
        across, usual = max(self.size(roles)), self.declared or "m"
        if usual == "m" and self.declared is None and 0.5 <= across <= WIDEST_SITE / 2:
            return usual
        believable = (
            unit for unit in (usual, "m", "mm", "cm") if _BELIEVABLE[0] <= across * UNITS[unit] <= _BELIEVABLE[1]
        )
        return next(believable, usual)

    def unit_note(self, roles: dict[str, str], unit: str) -> list[str]:
        """Says so, if the unit in use is not the file's or the place's size is hard to believe."""
        usual, size = self.declared or "m", np.array(self.size(roles))

        def measures(unit: str) -> str:
            return "{:,.5g} by {:,.5g} m".format(*size * UNITS[unit])

        if unit != usual:
            says = f"The file says that it is in {usual}, which" if self.declared else "The file names no unit. Metres"
            return [f"{says} would make it {measures(usual)}. It is read in {unit}, as {measures(unit)}."]
        if (likely := self.likely_unit(roles)) != unit:
            return [f"In {unit} it measures {measures(unit)}. Is it in {likely}, and so {measures(likely)}?"]
        return []
