"""How tightly a crowd stands."""

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles
from simcore.frame import Frame
from simcore.people.bodies import placed

_EDGE = 0.5  # m


def inner_density(*, positions: Doubles) -> float:
    """People per m² half a metre and more inside the crowd's convex hull; NaN for a crowd with no such part.

    It is the mean over five depths, so that no row of people along the edge decides it.
    """
    hull = shapely.multipoints(positions).convex_hull
    parts = [hull.buffer(-_EDGE - 0.1 * depth) for depth in range(5)]
    if parts[-1].area < 1:
        return float("nan")
    return float(np.mean([shapely.contains_xy(part, positions).sum() / part.area for part in parts]))


def deepest_overlap(*, frame: Frame, floor: Geometry) -> float:
    """Return the largest overlap of two people, or of a person and a wall, in metres. It is 0 if nothing touches."""
    assert frame.bodies is not None
    disks = frame.bodies.disks
    owners, real = np.nonzero(disks[..., 2])[0], disks[..., 2] > 0
    centres, radii = placed(disks, frame.positions, frame.headings.astype(float))[real], disks[real][:, 2]
    points = shapely.points(centres)
    a, b = shapely.STRtree(points).query(points, "dwithin", distance=2 * radii.max(initial=0))
    between = (radii[a] + radii[b] - np.hypot(*(centres[a] - centres[b]).T))[owners[a] != owners[b]]
    with_walls = radii - shapely.distance(floor.boundary, points) * np.where(shapely.contains(floor, points), 1, -1)
    return float(max(between.max(initial=0), with_walls.max(initial=0)))
