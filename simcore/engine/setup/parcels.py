"""A continuum's crowd: parcels that each stand for some people, or for a part of one."""

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Floats
from simcore.errors import InputError
from simcore.limits import MOST_PARCELS
from simcore.scene.schema import ElementRef, Scene
from simcore.space.floor import get_polygons, shrunk

DRAWN = 0.45  # of the spacing: a parcel's radius
DENSEST = 12  # people per m²
_OFF_EDGE = 0.05  # m
_ARRIVING = 1.0  # people per m² at which a source's parcels are cut


def lattice_in(region: Geometry, spacing: float) -> Doubles:
    """Return the centres of the squares that best fill each part of a region; at least one to a part."""
    found = [np.zeros((0, 2))]
    for part in get_polygons(region):
        low, high = np.reshape(part.bounds, (2, 2))
        counts = np.maximum(np.round((high - low) / spacing), 1)
        axes = ((a + b) / 2 + (np.arange(n) - (n - 1) / 2) * spacing for a, b, n in zip(low, high, counts, strict=True))
        points = np.column_stack([each.ravel() for each in np.meshgrid(*axes)])
        shapely.prepare(inner := shrunk(part, _OFF_EDGE))
        points = points[shapely.intersects_xy(inner, points)]
        found.append(points if len(points) else shapely.get_coordinates(part.representative_point()))
    return np.vstack(found)


def parcels_in(scene: Scene, number: int, region: Geometry, spacing: float) -> tuple[Doubles, Floats]:
    """Return the places of a group's parcels, and the people in each: the square of the spacing times the density."""
    if not (size := scene.groups[number].size):
        return np.zeros((0, 2)), np.zeros(0, np.float32)
    if sum(part.envelope.area for part in get_polygons(region)) > MOST_PARCELS * spacing**2:
        raise InputError(
            f"{scene.describe_group(number)}.area: at a spacing of {spacing:g} m it would be cut into over "
            f"{MOST_PARCELS:,} parcels; give a wider model.spacing"
        )
    places = lattice_in(region, spacing)
    return places, np.full(len(places), size / len(places), np.float32)


def cut_arrivals(waiting: int, places: int, spacing: float, *, last: bool) -> tuple[int, Floats]:
    """Return how many whole people come in at so many free places, and their parcels. A large one waits to be full."""
    mass = _ARRIVING * spacing**2
    if mass < 1:
        each = round(1 / mass)
        people = min(waiting, places // each or places > 0)
        count = min(people * each, places)
        return people, np.full(count, people / max(count, 1), np.float32)
    full, rest = divmod(waiting, round(mass))
    shares = ([round(mass)] * min(full, places) + [rest] * bool(rest and last))[:places]
    return sum(shares), np.array(shares, np.float32)


def narrow_places(scene: Scene, floor: Geometry, standing_room: Geometry, exits: list[Geometry]) -> list[str]:
    """Return a warning of the narrowest door, or else of any passage, that the spacing cannot resolve."""
    least = scene.model.narrowest_door()
    doors = sorted((door.shape.length, number) for number, door in enumerate(scene.doors))
    if doors and doors[0][0] < least - 1e-6:
        width, number = doors[0]
        what = f"{ElementRef('doors', number).describe(scene.doors[number].name)} is {width:.2g} m wide"
    else:
        wide = get_polygons(shrunk(floor, least / 2 - 1e-3))
        cut_off = any(not shapely.dwithin(wide, exit, least).any() for exit in exits)
        if not cut_off and len(wide) <= len(get_polygons(standing_room)):
            return []
        what = "The floor has a narrow passage"
    return [
        f"{what}, and a spacing of {scene.model.parcel_spacing():g} m resolves only {least:.2g} m or more. "
        "Its flow may be far off; give a finer spacing."
    ]
