"""Finding places for people to stand."""

import math

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Flags
from simcore.space.floor import get_polygons

_ROW_HEIGHT = math.sqrt(3) / 2  # of a honeycomb with unit spacing
_MOST_SITES = 2_000_000  # in one trial lattice


class NoRoomError(ValueError):
    """Raised when an area cannot hold as many people as were asked for."""

    def __init__(self, fits: int) -> None:
        super().__init__(f"only {fits} fit")
        self.fits = fits


def apart_from(points: Doubles, others: Doubles, distance: float) -> Flags:
    """Return which points have none of the others within a distance."""
    apart = np.ones(len(points), bool)
    if len(points):
        low, high = points.min(axis=0) - distance, points.max(axis=0) + distance
        others = others[((others >= low) & (others <= high)).all(axis=1)]
        if len(others):
            from scipy.spatial import KDTree

            tree = KDTree(others, balanced_tree=False, compact_nodes=False)
            apart = tree.query(points, distance_upper_bound=distance * 0.999)[0] == np.inf
    return apart


def lattice(region: Geometry, spacing: float, *, square: bool = False) -> Doubles:
    """Return the sites of a honeycomb or square lattice, centred on a region, that lie in it."""
    if region.is_empty:
        return np.zeros((0, 2))
    left, bottom, right, top = region.bounds

    def centred(low: float, high: float, pitch: float) -> Doubles:
        count = int((high - low) / pitch + 1e-9) + 1
        return (low + high) / 2 + (np.arange(count) - (count - 1) / 2) * pitch

    x, y = np.meshgrid(centred(left, right, spacing), centred(bottom, top, spacing * (1 if square else _ROW_HEIGHT)))
    if not square:
        x[1::2] += spacing / 2
    shapely.prepare(region)
    inside = shapely.intersects_xy(region, x, y)
    return np.column_stack([x[inside], y[inside]])


def sites(region: Geometry, spacing: float, *, square: bool = False) -> Doubles:
    """Lattice sites in a region, a lattice to each of its parts, no two nearer than the spacing."""
    found = np.zeros((0, 2))
    for part in get_polygons(region):
        new = lattice(part, spacing, square=square)
        if not len(new):
            new = shapely.get_coordinates(part.representative_point())
        found = np.vstack([found, new[apart_from(new, found, spacing)]])
    return found


def tightest_spacing(region: Geometry, diameter: float) -> float:
    """Return a body's width; or more on a site so large that such a lattice would not fit in memory."""
    boxes = sum(part.envelope.area for part in get_polygons(region))
    return max(diameter, math.sqrt(boxes / (_MOST_SITES * _ROW_HEIGHT)))


def spread(
    region: Geometry, count: int, diameter: float, taken: Doubles, rng: np.random.Generator, *, grid: bool
) -> Doubles:
    """Centres for `count` bodies, spread over a region and clear of those at `taken`.

    They take the loosest lattice that has room. Unless a grid is asked for, each then moves at random
    within the space that is theirs alone, so a thin crowd looks scattered and a dense one packed.
    """
    if count == 0:
        return np.zeros((0, 2))

    def free_sites(spacing: float) -> Doubles:
        found = sites(region, spacing, square=grid)
        return found[apart_from(found, taken, diameter)]

    tightest = tightest_spacing(region, diameter)
    spacing = max(tightest, 1.2 * math.sqrt(region.area / count) + region.length / count)
    while len(found := free_sites(spacing)) < count:
        if spacing == tightest:
            raise NoRoomError(len(found))
        spacing = max(tightest, spacing * min(0.99, max(0.7, math.sqrt((len(found) + 1) / count))))
    if grid:
        return found[:count]
    points = found[np.sort(rng.choice(len(found), count, replace=False))]
    reach = (spacing - diameter) / 2 * np.sqrt(rng.random(count))
    angle = rng.uniform(0, 2 * np.pi, count)
    moved = points + reach[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    allowed = shapely.intersects_xy(region, moved) & apart_from(moved, taken, diameter)
    return np.where(allowed[:, None], moved, points)


def nearest_within(region: Geometry, points: Doubles) -> Doubles:
    """Return the nearest point of a region to each of some points."""
    lines = shapely.shortest_line(region, shapely.points(points))
    return shapely.get_coordinates(lines)[::2]


def middle_part(region: Geometry, area: float) -> Geometry:
    """Return the part of a region that lies in a square about its roomiest point, and has some area.

    All of it, if less.
    """
    if area >= region.area:
        return region
    centre = region.centroid
    widest = shapely.maximum_inscribed_circle(region, 0.02)
    if not region.contains(centre.buffer(0.8 * widest.length)):
        centre = shapely.get_point(widest, 0)

    def within(half: float) -> Geometry:
        return shapely.MultiPolygon(get_polygons(region.intersection(centre.buffer(half, cap_style="square"))))

    low, high = math.sqrt(area) / 2, region.envelope.length
    while high - low > 1e-4:
        middle = (low + high) / 2
        low, high = (middle, high) if within(middle).area < area else (low, middle)
    return within(high)
